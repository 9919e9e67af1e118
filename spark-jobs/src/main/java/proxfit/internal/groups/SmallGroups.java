package proxfit.internal.groups;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.spark.TaskContext;
import proxfit.ProxfitException;
import proxfit.Setting;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.RowPiles;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.MemoryTable;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.scoring.GroupRecord;
import proxfit.internal.scoring.Scorer;

/** Fits the groups of one partition one after another, each in memory. */
final class SmallGroups {
  private final GroupRequest recipe;
  private final Preparer preparer;
  private final FitPlan plan;
  private final GroupResults fitted;

  SmallGroups(GroupRequest recipe) {
    this.recipe = recipe;
    preparer = recipe.preparer();
    plan = recipe.plan(Setting.ENGINE, Setting.PARTITIONS);
    fitted = new GroupResults(plan.objective().lossName());
  }

  /** The rows of any other group are passed over. */
  GroupResults fit(Iterator<Batch.Marked> pieces, Predicate<String> wanted) {

    Map<String, Integer> seen = new HashMap<>();
    RowPiles piles =
        new RowPiles(
            preparer.columns().subjects().get(preparer.groupPlace()).cells(),
            group ->
                wanted.test(group)
                    ? seen.computeIfAbsent(group, fresh -> seen.size())
                    : RowPiles.NONE);
    pieces.forEachRemaining(piles::add);
    Map<Integer, Batch.Marked> rows = piles.take();
    new TreeMap<>(seen).forEach((group, number) -> fit(group, requireNonNull(rows.remove(number))));
    return fitted;
  }

  private void fit(String group, Batch.Marked rows) {
    // A cancelled job ends at the next group.
    TaskContext.get().killTaskIfInterrupted();
    try {
      MemoryTable table = MemoryTable.of(preparer, List.of(rows), plan.layout());

      Fit fit =
          Fitter.fit(
              new MemoryPartitions(List.of(table.blocks())), Design.of(table.prepared()), plan);
      fitted.add(
          group,
          fit,
          GroupMetrics.of(
              new GroupModel(Scorer.of(fit), recipe.label()),
              table.encoder(),
              List.of(rows).iterator()));
    } catch (ProxfitException e) {
      fitted.add(GroupRecord.failed(group, rows.batch().rows(), e));
    }
  }
}
