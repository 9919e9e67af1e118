package proxfit.internal.fit.inference;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import proxfit.internal.fit.selection.Lockstep;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.ManyFitsTask;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.solver.auto.AutoMethod;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.CurvaturePlan;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.newton.SecantDescent;

/**
 * Solves a fit's problem again for each replicate of a bootstrap, from the fit's own point and in
 * shared passes.
 */
final class Refits {
  /** Each search starts at a good support, so it gets this share of the usual budget. */
  private static final double EFFORT = 0.02;

  /** The most replicates in one pass, and the entries of the matrices that they may keep. */
  private static final int MOST_AT_ONCE = 256;

  private static final double MATRIX_ENTRIES = 3e7;

  /** A replicate that needs more passes is left to a fit of its own. */
  private static final int MOST_SHARED_PASSES = 30;

  private final FitTable table;
  private final Problem problem;
  private final double[] start;
  private final Draws draws;
  private final Replicates found;

  Refits(FitTable table, Problem problem, double[] start, Replicates found) {
    this.table = table;
    this.problem = problem;
    this.start = start;
    this.found = found;
    draws = Draws.of(table);
  }

  void run() {
    problem.monitor().take(Route.BOOTSTRAP);
    int[] open = Vec.indices(found.count());
    if (problem.monitor().take(Routes.replicates(problem)) == Route.MODELLED_REPLICATES) {
      Curvature shared =
          requireNonNull(
              MeanLoss.modelled(problem, start, Expansion.of(problem, start, Expansion.Spread.NONE))
                  .curvature());
      double room =
          problem.regularizer().withoutRidge().isZero()
              ? MOST_AT_ONCE
              : MATRIX_ENTRIES / Math.pow(problem.size(), 2);
      int atOnce = (int) Vec.clip(room, 1, MOST_AT_ONCE);
      open =
          IntStream.iterate(0, first -> first < found.count(), first -> first + atOnce)
              .flatMap(
                  first ->
                      Arrays.stream(
                          modelled(shared, first, Math.min(atOnce, found.count() - first))))
              .toArray();
      if (open.length > 0) {
        problem.monitor().take(Route.FALLBACK_FROM_MODELLED_REPLICATES);
      }
    }
    fitted(open);
  }

  private void keep(int replicate, double[] point, boolean runsAway) {
    found.add(
        replicate,
        table.units(problem.regularizer()).ofPoint(point, problem.regularizer()),
        runsAway);
  }

  /**
   * All steps use the curvature of the whole table. Returns the replicates that this leaves
   * unsolved.
   */
  private int[] modelled(Curvature shared, int first, int count) {
    Regularizer rest = problem.regularizer().withoutRidge();
    List<SecantDescent> descents =
        Lists.generate(count, k -> new SecantDescent(rest, shared, start));
    MeanLoss loss = new MeanLoss(problem, new CurvaturePlan(problem), MeanLoss.Anchor.NONE);
    int size = problem.size();
    int[] open = Vec.indices(count);
    for (int pass = 0; pass < MOST_SHARED_PASSES && open.length > 0; pass++) {
      List<SecantDescent> moving = Arrays.stream(open).mapToObj(descents::get).toList();
      double[] coefficients =
          moving.stream()
              .flatMapToDouble(own -> Arrays.stream(problem.coordinates().toData(own.next())))
              .toArray();
      double[][] sums =
          problem.fits(
              new ManyFitsTask(
                  problem.loss(),
                  Vec.indices(size - 1),
                  coefficients,
                  draws.weighing(Arrays.stream(open).map(k -> first + k).toArray()),
                  size - 1));

      IntStream.range(0, open.length)
          .parallel()
          .forEach(
              m ->
                  moving
                      .get(m)
                      .take(
                          loss.summed(
                              moving.get(m).next(),
                              sums[0][m],
                              sums[3][m],
                              Arrays.copyOfRange(sums[2], m * size, (m + 1) * size))));
      open = Vec.indicesWhere(count, k -> !descents.get(k).isSolved());
    }
    IntStream.range(0, count)
        .filter(k -> descents.get(k).isSolved())
        .forEach(k -> keep(first + k, descents.get(k).next(), false));
    return Arrays.stream(open).map(k -> first + k).toArray();
  }

  /**
   * In memory a round has no fixed cost to share, so each replicate gets a copy of its rows and a
   * core.
   */
  private void fitted(int[] replicates) {
    Partitions shared = problem.rows().partitions();
    Monitor monitor = problem.monitor();
    if (!shared.isRemote()) {
      monitor.absorb(
          Arrays.stream(replicates)
              .parallel()
              .mapToObj(own -> solve(own, shared.sample(draws.view(own))))
              .toList());
      return;
    }
    int width = Math.min(MOST_AT_ONCE, Lockstep.room(problem));
    Lockstep lockstep = new Lockstep(shared, monitor.lendJournal(), width);
    for (int first = 0; first < replicates.length; first += width) {
      monitor.absorb(
          lockstep.run(
              Arrays.stream(replicates)
                  .skip(first)
                  .limit(width)
                  .<Supplier<Monitor>>mapToObj(
                      own -> () -> solve(own, lockstep.lane(draws.view(own))))
                  .toList()));
    }
  }

  /** Returns what it counted. A replicate that has no rows, or does not converge, is left out. */
  private Monitor solve(int replicate, Partitions rows) {
    Monitor counted = problem.monitor().lane();
    counted.countRound();
    rows.round(TableSummary.task(table.names.size()))
        .ifPresent(
            summary -> {
              ConvexFit fit = new ConvexFit(table.tolerance, table.nullModel.objective(), EFFORT);
              Solution solution =
                  AutoMethod.solve(
                      problem.with(Rows.of(rows, summary, counted)),
                      fit,
                      start,
                      table.origin(problem.regularizer()),
                      false);
              if (solution.stop().converged()) {
                keep(replicate, solution.point(), solution.runaway().length > 0);
              }
            });
    return counted;
  }
}
