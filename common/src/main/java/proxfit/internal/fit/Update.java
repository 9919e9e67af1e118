package proxfit.internal.fit;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.Batches;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.setup.ParitySums;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.text.Faults;

/**
 * Brings a model up to date with new rows, and without its earlier ones. That is an ordinary fit,
 * in which those count by their expansion.
 *
 * @param earlier with a column for each of the new rows' features
 * @param vectors the model as it stands
 * @param forget the share of their weight that the earlier rows lose
 * @param name by which the model knows a repeat of these rows; without one it goes by their content
 */
public record Update(
    StoredCurvature earlier, double[][] vectors, double forget, Optional<String> name) {
  public static final String NO_ROWS =
      "All new rows have missing values or the weight 0, so nothing changed.";

  public Update {
    require(forget, name);
  }

  public static void require(double forget, Optional<String> name) {
    if (!(forget >= 0 && forget < 1)) {
      throw new InvalidSettingsException(
          "forget is the share of their weight that the earlier rows lose, from 0 to below 1, but"
              + " is "
              + forget
              + ".");
    }
    if (name.filter(String::isBlank).isPresent()) {
      throw new InvalidSettingsException("A batch's name is empty.");
    }
  }

  public Fit with(Partitions table, Design design) {
    if (design.table().filter(own -> !own.hasWeight()).isPresent()) {
      return withoutRows(design);
    }
    TableSummary summary = TableSummary.of(table, design.width(), earlier.hash());
    if (summary.columns() != earlier.births().length) {
      throw Faults.unusable(
          "The model has %s features, but the new rows have %s.",
          earlier.births().length, summary.columns());
    }
    Batches taken = earlier.batches();
    return taken
        .repeat(summary.contentHash(), name)
        .map(reason -> unchanged(design, summary.rows(), reason))
        .orElseGet(
            () -> {
              StoredCurvature faded =
                  earlier
                      .faded(1 - forget, taken.with(summary.contentHash(), name))
                      .with(ParitySums.added(earlier.settings(), table, design, 1 - forget));
              return Fitter.fit(
                  new FitTable(
                      table,
                      summary,
                      design.sized(summary.columns()),
                      faded.plan(),
                      Journal.Source.NONE,
                      Optional.of(faded)));
            });
  }

  /** The result of a table none of whose rows count. */
  public Fit withoutRows(Design design) {
    return unchanged(design, 0, NO_ROWS);
  }

  private Fit unchanged(Design design, long rows, String reason) {
    FitPlan plan = earlier.plan();
    int width = earlier.births().length;
    return new Fit(
        design.sized(width).terms(),
        vectors,
        earlier.objective(),
        Solution.Stop.OPTIMAL,
        OptionalDouble.empty(),
        rows,
        0,
        0,
        0,
        Kernels.ACTIVE.name(),
        List.of(),
        plan,
        plan.settings(),
        List.of(reason),
        List.of(),
        new Outcome.Trace(List.of(), List.of(), Map.of()),
        Vec.generate(width, earlier.features()::deviation),
        new Binding(plan.objective().kind().spec().text(), width, vectors.length),
        OptionalDouble.empty(),
        OptionalDouble.empty(),
        design.table(),
        Optional.of(earlier),
        Statistics.NONE,
        List.of());
  }

  /** Whether this is the result of no rows, or of rows that the model had taken before. */
  public static boolean changedNothing(Fit result) {
    return result.rounds() == 0;
  }
}
