package proxfit.internal.fit;

import java.util.List;
import java.util.function.IntFunction;
import proxfit.internal.fit.inference.Refinement;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.selection.PathFit;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.tuning.Tuner;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.TableSummary;

/** Fits a model to partitions. Every way in ends here. */
public final class Fitter {
  /**
   * What is known of the features before the rows are read.
   *
   * @param count the number of features, or 0 if unknown
   * @param names gives the names for the number that the rows have
   */
  public record Features(int count, IntFunction<List<String>> names) {
    public static Features named(List<String> names) {
      return new Features(names.size(), columns -> names);
    }

    public static Features numbered(String prefix, int first, int count) {
      return new Features(count, columns -> new NumberedNames(prefix, first, columns));
    }
  }

  private Fitter() {}

  /** Throws if the constraints cannot work for these features, whatever the rows are. */
  public static void checkBeforeReading(Features features, Objective objective) {
    if (features.count > 0 && objective.has(ProblemKind.Trait.COLUMNWISE)) {
      objective
          .constraints()
          .region(new TermNames(features.names.apply(features.count), objective.exempt()));
    }
  }

  public static Fit fit(Partitions partitions, Features features, FitPlan plan) {
    return fit(partitions, features, plan, Journal.Source.NONE);
  }

  public static Fit fit(
      Partitions partitions, Features features, FitPlan plan, Journal.Source journal) {
    FitTable table = Tuner.tuned(table(partitions, features, plan, journal));
    Outcome outcome =
        plan.selection().isPresent()
            ? new PathFit(table).run()
            : table.plan.isCorrected()
                ? new CorrectedFit(table).finish()
                : new SingleFit(table).finish();
    return Results.of(table, plan.objective().isLinear() ? Refinement.of(table, outcome) : outcome);
  }

  /** Sets a named method up, to be stepped from outside. */
  public static SteppedFit stepped(Partitions partitions, Features features, FitPlan plan) {
    return new SingleFit(table(partitions, features, plan.uncorrected(), Journal.Source.NONE))
        .stepped();
  }

  private static FitTable table(
      Partitions partitions, Features features, FitPlan plan, Journal.Source journal) {
    if (!(features.names.apply(features.count) instanceof TermGroup.Source)) {
      plan.columns().requireNone();
    }
    checkBeforeReading(features, plan.objective());
    TableSummary summary =
        TableSummary.of(partitions, features.count, !journal.equals(Journal.Source.NONE));
    return new FitTable(
        partitions, summary, features.names.apply(summary.columns()), plan, journal);
  }
}
