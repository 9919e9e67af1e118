package proxfit.internal.fit.absorbed;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.LevelEffects;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.absorbed.EffectsTask;
import proxfit.internal.solver.absorbed.Panel;
import proxfit.internal.solver.absorbed.Scoring;

/**
 * Fetches a fitted model's effects. Each factor's are centred over the rows, so that a new level,
 * which has none, is an average one.
 */
final class FoundEffects {
  /** A level takes the driver, and each task that scores, the room of about so many numbers. */
  private static final int ENTRIES_OF_A_LEVEL = 4;

  final EffectsTask.Found sums;
  final List<FactorEffects> factors;

  /** What the centring has taken from them, for the intercept. */
  final double mean;

  FoundEffects(Panel panel, RowTags.Keys keys, Scoring model) {
    Grouping local = panel.factors().local();
    Rows rows = panel.rows();
    boolean apart =
        !local.isEmpty()
            && rows.partitions().isRemote()
            && ENTRIES_OF_A_LEVEL * panel.levels(local) > rows.monitor().limits().driverEntries();
    sums = rows.round(new EffectsTask(model, !local.isEmpty() && !apart));
    rows.monitor().countRows(rows.count());
    List<Grouping> shared = Lists.where(keys.factors(), own -> !own.equals(local));
    mean = IntStream.range(-1, shared.size()).mapToDouble(sums::meanEffect).sum();
    factors =
        Lists.map(
            keys.factors(),
            factor -> {
              double centre = sums.meanEffect(shared.indexOf(factor));
              boolean isApart = apart && factor.equals(local);
              Supplier<LevelEffects> whole =
                  () ->
                      factor.equals(local)
                          ? LevelEffects.joined(sums.local())
                          : new LevelEffects(
                              panel.levelsInUse(factor),
                              Vec.gather(model.shared(), panel.numbersInUse(factor)));
              Iterable<LevelEffects> pieces =
                  isApart
                      ? rows.partitions().keep(block -> model.localEffects(block).less(centre))
                      : List.of(whole.get().less(centre).sorted());
              return new FactorEffects(
                  keys.namesOf(factor),
                  panel.levels(factor),
                  panel.separatedLevels(factor),
                  pieces,
                  isApart);
            });
  }
}
