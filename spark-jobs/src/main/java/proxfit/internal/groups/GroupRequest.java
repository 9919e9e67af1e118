package proxfit.internal.groups;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import proxfit.Setting;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.Batches;
import proxfit.internal.model.StateFile;
import proxfit.internal.objective.Purpose;

/**
 * All that an executor needs to fit a group as the whole table was asked to be.
 *
 * @param forget the share of their weight that a group's earlier rows lose
 */
record GroupRequest(Schema table, Stored stored, Missing missing, double forget)
    implements Serializable {
  /**
   * What an update needs for a group that is new. This record is part of the saved format.
   *
   * @param settings the given ones, by name
   * @param withWords the scanned columns that have words in the whole table
   */
  record Stored(
      ColumnRequest.Columns columns,
      ObjectNode settings,
      Purpose purpose,
      List<Integer> withWords,
      Batches batches)
      implements Serializable {
    Stored with(Batches taken) {
      return new Stored(columns, settings, purpose, withWords, taken);
    }
  }

  /** The first line of the groups' curvatures. */
  record Head(long groups, Stored request) {}

  /** Without these settings. */
  FitPlan plan(Setting<?>... dropped) {
    ObjectNode kept = stored.settings.deepCopy();
    Arrays.stream(dropped).forEach(setting -> kept.remove(setting.name()));
    return FitPlan.of(StateFile.settings(kept, Setting::name), stored.purpose);
  }

  Preparer preparer() {
    return new Preparer(
            table, plan().request(stored.columns.with(stored.columns.features(), missing)))
        .forPart(stored.withWords);
  }
}
