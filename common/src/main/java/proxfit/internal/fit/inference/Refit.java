package proxfit.internal.fit.inference;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import proxfit.internal.fit.collinearity.Basis;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Posterior;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.auto.AutoMethod;
import proxfit.internal.solver.convex.ConvexFit;

/**
 * Solves for the freely estimated terms of a fit with no penalty again, to rounding error, in
 * well-conditioned columns.
 *
 * <p>With one score the unknown is the correction to the fit, whose scores move into the labels or
 * offsets. So terms at a bound stay where they are, and the correction has all of its own digits.
 */
final class Refit {
  /** Errors change in the first order of a coefficient's, and the objective only in the second. */
  private static final double TOLERANCE = 1e-14;

  /** A step that promises more than this share of the objective is no last step. */
  private static final double LAST_STEP = 1e-10;

  /** Stands in for a curvature that has vanished, as a share of the largest; its error is huge. */
  private static final double LEAST_CURVATURE = 1e-15;

  private final FitTable table;
  private final Aliasing aliasing;
  private final Regularizer full;
  private final Basis basis;
  private final Coordinates narrow;
  private final double[] base;
  private final Problem problem;

  /** The coordinates with an error: the intercept first, and none for the last class. */
  final int[] order;

  private Solution solution;

  Refit(FitTable table, Aliasing aliasing, Rows rows) {
    this.table = table;
    this.aliasing = aliasing;
    full = aliasing.outcome.problem().regularizer();
    basis = aliasing.collinearity.basis();
    int[] columns = aliasing.columns;
    narrow = table.problem.coordinates().restrict(columns);
    Solution first = aliasing.outcome.solution();
    boolean corrects = full.outputs() == 1;
    base = corrects ? first.point() : new double[full.size()];
    Rows rebased =
        corrects
            ? rows.then(
                rebasing(
                    table.problem.coordinates().toData(base),
                    table.problem.loss(),
                    aliasing.collinearity.illConditioned()))
            : rows;
    Coordinates coordinates = basis.of(narrow);
    IntStream.range(0, columns.length)
        .filter(c -> !aliasing.estimated.get(c))
        .forEach(c -> coordinates.inverseScales()[c] = 0);
    Rows narrowRows = basis.of(aliasing.narrow(rebased, columns));
    Regularizer none = Regularizer.none(columns.length, full.outputs());
    problem =
        new Problem(narrowRows, table.problem.loss(), coordinates, none, table.problem.seed());
    int width = columns.length + 1;
    IntFunction<IntStream> ofOutput =
        k ->
            IntStream.concat(
                    narrow.intercept() ? IntStream.of(columns.length) : IntStream.empty(),
                    aliasing.estimated.stream())
                .map(c -> k * width + c);
    order = IntStream.range(0, Math.max(1, full.outputs() - 1)).flatMap(ofOutput).toArray();
    // A term that runs away shows itself only on the way out.
    boolean afresh = aliasing.collinearity.illConditioned() && table.problem.loss().hasAsymptote();
    int[] places = full.coordinatesOf(columns);
    double[] origin = afresh ? table.origin(full.withoutConstraints()) : first.point();
    IntToDoubleFunction away =
        i ->
            i % width == columns.length || aliasing.estimated.get(i % width)
                ? origin[places[i]] - base[places[i]]
                : 0;
    double[] start = Vec.generate(places.length, away);
    double[] reduced =
        byOutput(start, own -> coordinates.toPoint(basis.reduce(narrow.toData(own))));
    solution = first.at(reduced, new double[0]);
  }

  /** The fit's problem, made convex by holding the terms that a sparse model left out at zero. */
  static Problem onSupport(Outcome given, Rows rows) {
    Regularizer full = given.problem().regularizer();
    Regularizer face =
        full.region().isConvex() ? full : full.face(i -> given.solution().point()[i] != 0);
    return given.problem().with(rows).with(face);
  }

  /** The fit to rounding error in its own columns, for a model that cannot be solved freely. */
  static Outcome polished(FitTable table, Outcome given, Rows rows) {
    Solution first = given.solution();
    Solution finer =
        first.runaway().length > 0
            ? first
            : AutoMethod.solve(
                onSupport(given, rows),
                new ConvexFit(TOLERANCE, table.nullModel.objective()),
                first.point(),
                first.point(),
                false);
    return given.with(
        new Solution(finer.point(), finer.objective(), first.stop(), first.gap(), first.runaway()));
  }

  /** A loss of any real label depends on the residual alone, which is then rounded only once. */
  private static RowFilter rebasing(double[] coefficients, Loss loss, boolean exactly) {
    boolean residuals = loss.labels() == Loss.Labels.REAL;
    return partition ->
        block -> {
          RowView row = new RowView();
          double[] score = new double[1];
          double[] sums = new double[block.rows()];
          for (int i = 0; i < sums.length; i++) {
            double label = residuals ? block.label(i) : 0;
            block.row(i, row).scores(coefficients, block.offset(i), score);
            sums[i] =
                exactly
                    ? row.exactScore(coefficients).add(block.offset(i)).add(-label).value()
                    : score[0] - label;
          }
          Block.Targets own = block.targets();
          return block.with(own.rebased(residuals ? new double[sums.length] : own.labels(), sums));
        };
  }

  private double[] byOutput(double[] point, UnaryOperator<double[]> map) {
    int width = narrow.columns() + 1;
    return IntStream.range(0, full.outputs())
        .mapToObj(k -> map.apply(Arrays.copyOfRange(point, k * width, (k + 1) * width)))
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }

  /** A change of the refit's point as one of the fit's; this map is linear. */
  double[] toFull(double[] change) {
    double[] expanded =
        byOutput(change, own -> narrow.toPoint(basis.expand(problem.coordinates().toData(own))));
    return Vec.scatter(expanded, full.coordinatesOf(aliasing.columns), new double[full.size()]);
  }

  /** Returns whether the constraints leave room for the result. */
  boolean solve() {
    problem.monitor().take(Route.REFIT);
    // In the stored columns, the first solver could judge neither its gap nor a runaway.
    if (aliasing.collinearity.illConditioned()) {
      solution = solveTo(table.tolerance);
    }
    if (problem.loss().isSmooth() && solution.stop().converged() && runaway().length == 0) {
      Solution finer = solveTo(TOLERANCE);
      solution = new Solution(finer.point(), finer.objective(), solution.stop(), solution.gap());
    }
    return full.surrounds(Vec.plus(base, 1, toFull(solution.point())));
  }

  private Solution solveTo(double tolerance) {
    ConvexFit fit = new ConvexFit(tolerance, table.nullModel.objective());
    return AutoMethod.solve(problem, fit, solution.point(), solution.point(), false);
  }

  /** In the fit's coordinates. */
  private double[] runaway() {
    return !aliasing.collinearity.illConditioned()
        ? aliasing.outcome.solution().runaway()
        : solution.runaway().length == 0 ? solution.runaway() : toFull(solution.runaway());
  }

  /**
   * One pass for the exact sums. They also give a last Newton step, whose gain is too small for the
   * solver to see in the objective.
   */
  Posterior measure() {
    Expansion model = MatrixErrors.model(table, problem, solution.point());
    Posterior posterior = new Posterior(problem, model, order, false, Refit::factored);
    double[] gradient = posterior.gradient(solution.point());
    double[] step = posterior.solve(gradient);
    double total = Math.max(solution.objective(), TOLERANCE * table.nullModel.objective());
    if (Vec.dot(gradient, step) <= LAST_STEP * total && runaway().length == 0) {
      solution = solution.at(Vec.minus(solution.point(), step), solution.runaway());
    }
    return posterior;
  }

  /** With no dependent row. */
  private static Cholesky factored(double[][] curvature) {
    int size = curvature.length;
    Cholesky factor = new Cholesky(curvature);
    if (factor.rank() == size) {
      return factor;
    }
    double largest = Vec.maxAbs(size, e -> curvature[e][e]);
    IntStream.range(0, size).forEach(e -> curvature[e][e] += size * LEAST_CURVATURE * largest);
    return new Cholesky(curvature, 0);
  }

  Outcome outcome() {
    double[] correction = toFull(solution.point());
    double[] point = full.isConstrained() ? full.project(Vec.plus(base, 1, correction)) : base;
    Solution refined =
        new Solution(point, solution.objective(), solution.stop(), solution.gap(), runaway());
    boolean isGlobal =
        full.region().isConvex() || aliasing.outcome.solution().stop() == Solution.Stop.OPTIMAL;
    double[] rest = full.isConstrained() ? new double[0] : correction;
    return aliasing.outcome.with(isGlobal ? refined : refined.local()).corrected(rest);
  }

  MatrixErrors errors(Posterior posterior) {
    ErrorRules rules = new ErrorRules(table, outcome(), order.length);
    int[] columns = aliasing.estimated.stream().map(c -> aliasing.columns[c]).toArray();
    return new MatrixErrors(rules, problem, solution.point(), posterior, this::toFull, columns);
  }
}
