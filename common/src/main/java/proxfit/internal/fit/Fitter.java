package proxfit.internal.fit;

import java.util.List;
import java.util.Optional;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.absorbed.AbsorbedModel;
import proxfit.internal.fit.inference.Draws;
import proxfit.internal.fit.inference.Refinement;
import proxfit.internal.fit.inference.Replicates;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.selection.PathFit;
import proxfit.internal.fit.setup.DataCheck;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.OrdinalFit;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.setup.ParitySums;
import proxfit.internal.fit.tuning.Tuner;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.joint.ProportionalOdds;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.BlockHash;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.solver.subset.SubsetProof;
import proxfit.internal.text.Text;

/** Fits a model to partitions. Every way in ends here. */
public final class Fitter {
  private Fitter() {}

  public static Fit fit(Partitions partitions, Design design, FitPlan plan) {
    return fit(partitions, design, plan, Journal.Source.NONE);
  }

  public static Fit fit(
      Partitions partitions, Design design, FitPlan plan, Journal.Source journal) {
    if (plan.objective().hasBars()) {
      return absorbing(partitions, design, plan, journal);
    }
    if (!plan.objective().levels().isEmpty()) {
      return QuantileFits.of(table(partitions, design, plan.ofLevel(0), journal), plan);
    }
    return plan.isFrozen()
        ? FrozenFit.of(partitions, design, plan, journal)
        : fit(table(partitions, design, plan, journal));
  }

  private static Fit absorbing(
      Partitions partitions, Design design, FitPlan plan, Journal.Source journal) {
    TableSummary summary = summary(partitions, design, plan, journal);
    Moments instruments = summary.cutAfter(design.width());
    DataCheck.requireFinite(instruments, j -> "An instrument");
    FitTable table = new FitTable(partitions, summary, design, plan, journal, Optional.empty());
    if (!plan.isBootstrap()) {
      AbsorbedModel model = absorbed(table, instruments);
      return Results.of(model, model.outcome);
    }
    Replicates found = resampled(table);
    AbsorbedModel model = absorbed(table, instruments);
    return Results.of(model, found.addedTo(model.outcome, model.table.vectors(model.outcome)));
  }

  private static AbsorbedModel absorbed(FitTable table, Moments instruments) {
    return new AbsorbedModel(
        table,
        instruments,
        few -> Refinement.withoutErrors(few, proved(few, new SingleFit(few).finish())));
  }

  /**
   * Weights change what the effects leave of every column, so each replicate is a whole fit of its
   * own.
   */
  private static Replicates resampled(FitTable table) {
    Monitor monitor = table.problem.monitor();
    monitor.take(Route.BOOTSTRAP);
    Replicates found = new Replicates(table, j -> true);
    Draws draws = Draws.of(table);
    for (int replicate = 0; replicate < found.count(); replicate++) {
      Partitions rows =
          table
              .problem
              .rows()
              .partitions()
              .sample(
                  draws.view(replicate).then(RowFilter.less(Vec.scale(-1, table.shifts.clone()))));
      try {
        Fit fit = absorbing(rows, table.design, table.plan.withoutErrors(), Journal.Source.NONE);
        if (fit.converged()) {
          found.add(replicate, fit.vectors(), false);
        }
        monitor.countRounds(fit.rounds(), fit.passes());
      } catch (UnusableDataException unlucky) {
        // It drew no rows, or only separated ones, and the warnings count it.
      } finally {
        rows.release();
      }
    }
    return found;
  }

  static Fit fit(FitTable given) {
    FitTable table = Tuner.tuned(given);
    FitPlan plan = table.plan;
    Outcome outcome =
        plan.selection().isPresent() ? new PathFit(table).run() : new SingleFit(table).finish();
    return Results.of(
        table,
        plan.objective().isLinear() ? Refinement.of(table, proved(table, outcome)) : outcome);
  }

  private static Outcome proved(FitTable table, Outcome outcome) {
    boolean isEmpty =
        outcome.trace().path().stream().anyMatch(point -> point.chosen() && point.size() == 0);
    if (!table.plan.proves() || isEmpty) {
      return outcome;
    }
    SubsetProof proof =
        SubsetProof.of(outcome.problem(), table.convexFit(), outcome.solution(), SubsetProof.WORK);
    return outcome
        .with(proof)
        .noting(
            proof.solution().stop() != Solution.Stop.LOCAL_OPTIMUM
                ? List.of()
                : List.of(
                    Text.format(
                        "The proof reached its limit of work: a model of this size may have an"
                            + " objective up to %.2g%% lower. Fewer terms, a smaller K or a ridge"
                            + " shorten it.",
                        100 * proof.solution().gap())));
  }

  /** Sets a named method up, to be stepped from outside. */
  public static SteppedFit stepped(Partitions partitions, Design design, FitPlan plan) {
    return new SingleFit(table(partitions, design, plan.uncorrected(), Journal.Source.NONE))
        .stepped();
  }

  private static FitTable table(
      Partitions partitions, Design design, FitPlan plan, Journal.Source journal) {
    TableSummary summary = summary(partitions, design, plan, journal);
    FitPlan whole =
        plan.objective().constraints().parityColumns().isEmpty()
            ? plan
            : plan.completed(own -> ParitySums.added(own, partitions, design, 0));
    Design sized = design.sized(summary.columns());
    if (!whole.objective().isOrdinal()) {
      return new FitTable(partitions, summary, sized, whole, journal, Optional.empty());
    }
    Design wider = sized.withCuts(OrdinalFit.cutsOf(summary.labels(), sized, whole.objective()));
    Partitions widened =
        partitions.rewritten(
            ProportionalOdds.of(sized.width(), wider.cuts().size() + 1).widening());
    return new FitTable(
        widened, summary(widened, wider, plan, journal), wider, whole, journal, Optional.empty());
  }

  private static TableSummary summary(
      Partitions partitions, Design design, FitPlan plan, Journal.Source journal) {
    if (design.table().isEmpty()) {
      plan.columns().requireNone();
    }
    design.requireRoomFor(plan.objective());
    BlockHash hash = journal.equals(Journal.Source.NONE) ? null : BlockHash.CONTENT;
    return TableSummary.of(partitions, design.width(), hash);
  }
}
