package proxfit.internal.fit.selection;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.auto.AutoMethod;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.Descent;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.convex.Parametrization;
import proxfit.internal.solver.convex.SupportFace;
import proxfit.internal.solver.named.CorrectedMethod;
import proxfit.internal.solver.named.Steps;

/** Solves a series of problems on the same rows, each from the solution of the one before. */
public final class PathSolver {
  private final ConvexFit fit;
  private final Optional<CorrectedMethod> corrected;
  private double @Nullable [] point;
  private @Nullable Descent descent;

  public PathSolver(FitTable table, ConvexFit fit) {
    Function<Steps, CorrectedMethod> correct =
        steps -> new CorrectedMethod(steps, table.problem, fit, table.nullModel.curvature());
    corrected = table.plan.steps().map(correct);
    this.fit = fit;
  }

  /** By the plan's method, and with no regard to the earlier problems. */
  Solution solve(Problem problem, double[] start, double[] origin, boolean cold) {
    return corrected
        .map(method -> method.solve(problem, start, origin))
        .orElseGet(() -> AutoMethod.solve(problem, fit, start, origin, cold));
  }

  /** The origin is feasible. */
  public Solution next(Problem problem, double[] origin) {
    Regularizer regularizer = problem.regularizer();
    double[] start =
        point == null
            ? origin
            : regularizer.region().isConvex() ? point : regularizer.project(point);
    Solution solution;
    // Only the lasso changes then, so the last gradient and curvature still hold.
    if (corrected.isEmpty()
        && regularizer.ridge() == 0
        && regularizer.smoothing().isNone()
        && !regularizer.isConcave()
        && regularizer.region().isConvex()
        && !problem.loss().hasFlatParts()
        && problem.hasRoomForMatrix()) {
      descent =
          descent == null
              ? new Descent(
                  problem,
                  new Parametrization.Identity(regularizer),
                  MeanLoss.Anchor.NONE,
                  false,
                  0)
              : descent.under(problem);
      solution = descent.run(start, origin, fit.tolerance(), fit.baseline());
    } else {
      solution = solve(problem, start, origin, point == null);
    }
    point = solution.point();
    return solution;
  }

  /**
   * The best fit in which only these columns differ from zero; empty if the constraints allow none.
   */
  public Optional<Solution> only(Problem problem, int[] columns, double[] origin) {
    BitSet support = supportOf(problem, columns).orElse(null);
    if (support == null) {
      return Optional.empty();
    }
    SupportFace face = new SupportFace(problem.regularizer(), support);
    return face.feasiblePointNear(origin)
        .map(
            start ->
                fit.solve(problem.restrict(columns).with(face.regularizer()), start, start, false)
                    .embed(face.coordinates(), problem.size()));
  }

  /** Their coordinates, unless the bounds keep another column from zero. */
  static Optional<BitSet> supportOf(Problem problem, int[] columns) {
    BitSet support = new BitSet();
    Arrays.stream(problem.regularizer().coordinatesOf(columns)).forEach(support::set);
    Region region = problem.regularizer().region();
    IntStream all = IntStream.range(0, problem.regularizer().columns());
    boolean allowed = all.allMatch(j -> support.get(j) || region.allowsZero(j));
    return allowed ? Optional.of(support) : Optional.empty();
  }

  /**
   * The weakest lasso that keeps every penalised coefficient at zero, where the constraints allow
   * that.
   */
  public double emptyingLasso(Problem problem, double[] origin) {
    // At a kink, the slopes of a narrow envelope stand in for the optimal subgradients.
    Loss envelope = problem.loss().envelope(1e-3 * fit.firstWidth(problem)).orElse(problem.loss());
    Problem smooth = problem.with(problem.regularizer().times(0)).with(envelope);
    Regularizer regularizer = problem.regularizer();
    IntPredicate isFree =
        j -> regularizer.weights()[j] == 0 && problem.coordinates().inverseScales()[j] != 0;
    int[] free = Vec.indicesWhere(regularizer.columns(), isFree);
    double[] gradient =
        MeanLoss.slope(smooth, only(smooth, free, origin).map(Solution::point).orElse(origin))
            .gradient();
    IntToDoubleFunction pull =
        i -> {
          int column = i % regularizer.stride();
          boolean blocked =
              regularizer.region().isBox()
                  && (gradient[i] > 0 ? regularizer.lowerAt(i) >= 0 : regularizer.upperAt(i) <= 0);
          boolean isExempt =
              column == regularizer.columns() || regularizer.weights()[column] == 0 || blocked;
          return isExempt ? 0 : gradient[i] / regularizer.weights()[column];
        };
    double[] pulls = Vec.generate(gradient.length, pull);
    IntToDoubleFunction holding =
        k ->
            regularizer
                .shrinkage()
                .holding(
                    Arrays.copyOfRange(
                        pulls, k * regularizer.stride(), (k + 1) * regularizer.stride()));
    double steepest = Vec.maxAbs(regularizer.outputs(), holding);
    return steepest * (problem.loss().isSmooth() ? 1.001 : 1.02);
  }
}
