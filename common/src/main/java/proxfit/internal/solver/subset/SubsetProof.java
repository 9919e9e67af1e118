package proxfit.internal.solver.subset;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Sparsity;
import proxfit.internal.rounds.pass.CurvatureConverter;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.convex.SupportFace;
import proxfit.internal.solver.newton.Quadratic;
import proxfit.internal.solver.newton.SmoothFunction;
import proxfit.internal.text.Faults;

/**
 * The best subset for least squares with any ridge, and a bound on its objective. One pass gives
 * the matrix, so the rows do not count.
 */
public record SubsetProof(Solution solution, double lowerBound) {
  /** Its name in summary.json. */
  public static final String LOWER_BOUND = "lowerBound";

  /**
   * Multiplications, which take a minute or so. A count keeps the result the same on any machine.
   */
  public static final double WORK = 1e11;

  /** Of the empty model's objective: the rounding of the matrix. */
  private static final double ROUNDING = 1e-12;

  /** From the best fit that a search found, with at most so much work. */
  public static SubsetProof of(Problem problem, ConvexFit fit, Solution found, double work) {
    Regularizer penalty = problem.regularizer();
    Sparsity limit = penalty.region().sparsity().orElseThrow();
    int[] counted = Vec.indicesWhere(penalty.columns(), j -> limit.groups()[j] != Sparsity.EXEMPT);
    if (!problem.hasRoomForMatrix()) {
      throw Faults.unusable(
          "prove needs the matrix of all terms, and so at most %,d of them.",
          problem.limits().matrixSide() - 1);
    }
    if (limit.groupCount() < counted.length) {
      throw Faults.invalid(
          "prove branches on single terms, and some of these groups have several; give sparse:K.");
    }
    Expansion sums = Expansion.of(problem, found.point(), Expansion.Spread.NONE);
    SmoothFunction.Evaluation at = MeanLoss.modelled(problem, found.point(), sums);
    Quadratic model =
        new Quadratic(
            CurvatureConverter.full(sums, Expansion.frame(problem), penalty, false),
            at.point(),
            at.gradient());
    int[] free = Vec.indicesWhere(problem.size(), i -> Arrays.binarySearch(counted, i) < 0);
    BranchAndBound search =
        new BranchAndBound(
            root(model, at.value(), counted, free),
            limit.limit(),
            at.value(),
            ROUNDING * fit.baseline(),
            work);
    Solution best = found;
    if (search.support != null) {
      BitSet support = new BitSet();
      IntStream.concat(Arrays.stream(search.support), Arrays.stream(free)).forEach(support::set);
      SupportFace face = new SupportFace(penalty, support);
      double[] start = face.feasiblePointNear(found.point()).orElseThrow();
      best =
          fit.solve(problem.restrict(face.columns()).with(face.regularizer()), start, start, false)
              .embed(face.coordinates(), problem.size());
    }
    double bound = Vec.clip(search.lowerBound, 0, best.objective());
    double gap =
        best.objective() - bound <= ROUNDING * fit.baseline() ? 0 : 1 - bound / best.objective();
    Solution.Stop stop =
        !best.stop().converged()
            ? best.stop()
            : gap <= fit.tolerance() ? Solution.Stop.OPTIMAL : Solution.Stop.LOCAL_OPTIMUM;
    return new SubsetProof(new Solution(best.point(), best.objective(), stop, gap), bound);
  }

  private static BranchAndBound.Node root(
      Quadratic model, double value, int[] counted, int[] free) {
    double[] zero = new double[model.size()];
    double[][] matrix = model.hessian();
    double[] units =
        Vec.generate(zero.length, i -> matrix[i][i] > 0 ? 1 / Math.sqrt(matrix[i][i]) : 0);
    double[] slope = model.gradientAt(zero);
    BranchAndBound.Node node =
        new BranchAndBound.Node(
                Vec.rows(
                    zero.length, i -> Vec.generate(i + 1, j -> matrix[i][j] * units[i] * units[j])),
                Vec.generate(zero.length, i -> -slope[i] * units[i]),
                value + model.valueAt(zero),
                Vec.indices(zero.length))
            .among(IntStream.concat(Arrays.stream(counted), Arrays.stream(free)).toArray());
    for (int last = zero.length - 1; last >= counted.length; last--) {
      node = node.choosing(last);
    }
    return node;
  }
}
