package proxfit.internal.solver.subset;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Sparsity;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.solver.convex.CurvaturePlan;
import proxfit.internal.solver.newton.SmoothFunction;

/** The promising columns, among which a quadratic model looks for a support. */
final class ColumnPool {
  /** A pool has this many candidates for each place, and no fewer unknowns than a tiny matrix. */
  private static final long CANDIDATES_PER_PLACE = 3;

  private static final int LEAST_UNKNOWNS = 64;

  /** A matrix of all columns is free up to this side and these modelled nanoseconds. */
  private static final int FREE_SIDE = 1024;

  private static final double FREE_COST = 1e8;

  private final Problem problem;
  private double[] firstScores = {};

  ColumnPool(Problem problem) {
    this.problem = problem;
  }

  private int groups() {
    int limit = problem.regularizer().region().sparsity().orElseThrow().limit();
    long wanted = Math.max(LEAST_UNKNOWNS / problem.outputs(), CANDIDATES_PER_PLACE * limit);
    return (int) Math.min(problem.regularizer().columns(), wanted);
  }

  /** Whether a matrix of all columns is affordable. */
  boolean takesAll() {
    double side = problem.size();
    double rows = Math.min((double) problem.rows().count(), CurvaturePlan.ROWS_PER_UNKNOWN * side);
    double matrixCost = Costs.MATRIX_ENTRY / 2 * side * side * rows;
    return 2 * groups() >= problem.regularizer().columns()
        || (problem.size() <= FREE_SIDE && matrixCost <= FREE_COST);
  }

  /**
   * The columns in use, and those with the steepest gradient here or at the start. All columns, if
   * there is no gradient.
   */
  int[] at(SmoothFunction.@Nullable Evaluation at) {
    Regularizer regularizer = problem.regularizer();
    if (at == null) {
      return IntStream.range(0, regularizer.columns()).toArray();
    }
    Sparsity sparsity = regularizer.region().sparsity().orElseThrow();
    int groups = groups();
    double[] gradient = at.gradient();
    double[] scores = new double[regularizer.columns()];
    for (int i = 0; i < gradient.length; i++) {
      int column = i % regularizer.stride();
      boolean blocked = gradient[i] > 0 ? regularizer.lowerAt(i) >= 0 : regularizer.upperAt(i) <= 0;
      if (column < scores.length) {
        scores[column] +=
            at.point()[i] != 0
                ? Double.POSITIVE_INFINITY
                : blocked ? 0 : gradient[i] * gradient[i] / (1 + regularizer.ridgeAt(i));
      }
    }
    firstScores = firstScores.length == 0 ? scores : firstScores;
    int inUse = (int) Arrays.stream(scores).filter(Double::isInfinite).count();
    int[] best = sparsity.bestColumns(scores, Math.max(groups, inUse + groups / 2));
    IntStream first = Arrays.stream(sparsity.bestColumns(firstScores, groups / 2));
    return IntStream.concat(Arrays.stream(best), first).distinct().sorted().toArray();
  }
}
