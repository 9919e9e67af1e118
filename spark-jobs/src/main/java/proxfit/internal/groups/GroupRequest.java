package proxfit.internal.groups;

import java.io.Serializable;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.design.terms.Target;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.objective.Purpose;
import proxfit.internal.objective.Settings;

/**
 * All that an executor needs to fit a group as the whole table was asked to be.
 *
 * @param settings the given ones, by name
 * @param withWords which subjects have words in the whole table
 * @param label that of the whole table
 */
record GroupRequest(
    Schema table,
    ColumnRequest.Columns columns,
    Map<String, Serializable> settings,
    Purpose purpose,
    BitSet withWords,
    Target label)
    implements Serializable {

  /** Without these settings. A group keeps no curvature, since none can be updated. */
  FitPlan plan(Setting<?>... dropped) {
    FitSettings given = Settings.restored(settings, setting -> !List.of(dropped).contains(setting));
    return FitPlan.of(given.with(Setting.CURVATURE, "none"), purpose);
  }

  Preparer preparer() {
    FitPlan plan = plan();
    return new Preparer(table, columns.with(plan.objective(), plan.columns(), purpose))
        .forPart(withWords);
  }
}
