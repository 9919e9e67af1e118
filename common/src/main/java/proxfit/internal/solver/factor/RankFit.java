package proxfit.internal.solver.factor;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.LowRank;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.convex.Descent;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.convex.Parametrization;
import proxfit.internal.solver.newton.SmoothFunction;

/**
 * A coefficient matrix of low rank as U V. The unknowns are the rows of V, then the columns of U,
 * then the intercepts.
 *
 * <p>Its curvature is the Hessian in V and the one in U, each with the other fixed, and secants
 * supply what lies between them. The Gauss–Newton matrix has that wrong, because the gradient in U
 * V does not vanish at the solution.
 */
public record RankFit(int outputs, int columns, int rank) implements Parametrization {
  /** Keeps the curvature definite where a component has died out. */
  private static final double DAMPING = 1e-7;

  /** Fits with a little more ridge and no bound, truncates, and descends from there. */
  public static Solution solve(Problem problem, ConvexFit fit, double[] start) {
    Regularizer bounded = problem.regularizer();
    Problem free = problem.with(bounded.withoutConstraints());
    double ridge = Math.max(bounded.ridge(), 1e-3);
    List<Region> regions = free.regularizer().regions();
    Regularizer firm = new Regularizer(bounded.scales(), bounded.weights(), 0, ridge, regions);
    double[] full =
        new ConvexFit(1e-3, fit.baseline()).solve(problem.with(firm), start, start, true).point();
    RankFit factors = new RankFit(problem.outputs(), bounded.columns(), bounded.region().rank());
    double[] unknowns = factors.truncate(full);
    Solution found =
        new Descent(free, factors, MeanLoss.Anchor.NONE, false, fit.firstWidth(problem))
            .run(unknowns, unknowns, fit.tolerance(), fit.baseline());
    double[] point = factors.point(found.point());
    return new Solution(point, found.objective(), found.stop(), found.gap(), found.runaway())
        .local();
  }

  private int size() {
    return rank * (columns + outputs) + outputs;
  }

  private int left(int output, int component) {
    return rank * columns + component * outputs + output;
  }

  private int intercept(int output) {
    return size() - outputs + output;
  }

  private double[] truncate(double[] point) {
    double[][] rows = new double[outputs][];
    Arrays.setAll(
        rows, k -> Arrays.copyOfRange(point, k * (columns + 1), k * (columns + 1) + columns));
    double[][] basis = LowRank.basis(rows, rank);
    double[] unknowns = new double[size()];
    for (int r = 0; r < rank; r++) {
      System.arraycopy(LowRank.combine(basis[r], rows), 0, unknowns, r * columns, columns);
      System.arraycopy(basis[r], 0, unknowns, left(0, r), outputs);
    }
    for (int k = 0; k < outputs; k++) {
      unknowns[intercept(k)] = point[k * (columns + 1) + columns];
    }
    return unknowns;
  }

  @Override
  public double[] point(double[] unknowns) {
    double[] point = new double[outputs * (columns + 1)];
    for (int k = 0; k < outputs; k++) {
      for (int r = 0; r < rank; r++) {
        Kernels.ACTIVE.axpy(
            unknowns[left(k, r)], unknowns, r * columns, point, k * (columns + 1), columns);
      }
      point[k * (columns + 1) + columns] = unknowns[intercept(k)];
    }
    return point;
  }

  /** Jᵀ v. */
  private double[] pull(double[] unknowns, double[] vector) {
    double[] pulled = new double[size()];
    for (int k = 0; k < outputs; k++) {
      for (int r = 0; r < rank; r++) {
        Kernels.ACTIVE.axpy(
            unknowns[left(k, r)], vector, k * (columns + 1), pulled, r * columns, columns);
        pulled[left(k, r)] =
            Kernels.ACTIVE.dot(unknowns, r * columns, vector, k * (columns + 1), columns);
      }
      pulled[intercept(k)] = vector[k * (columns + 1) + columns];
    }
    return pulled;
  }

  private Curvature pull(double[] unknowns, Curvature curvature) {
    if (curvature.matrix().isEmpty()) {
      double[] diagonal =
          pull(Vec.generate(size(), i -> unknowns[i] * unknowns[i]), curvature.diagonal());
      double floor = DAMPING * Vec.sum(diagonal) / size();
      return new Curvature.Centred(
          Vec.generate(size(), i -> diagonal[i] + floor), new double[size()], 1);
    }
    Stream<double[]> lines = Arrays.stream(curvature.matrix().orElseThrow());
    double[][] half = lines.map(row -> pull(unknowns, row)).toArray(double[][]::new);
    double[][] matrix = new double[size()][];
    for (int i = 0; i < size(); i++) {
      int column = i;
      matrix[i] = pull(unknowns, Vec.generate(half.length, row -> half[row][column]));
      int end = i < rank * columns ? size() : rank * columns;
      Arrays.fill(matrix[i], i < rank * columns ? rank * columns : 0, end, 0);
      matrix[i][i] *= 1 + DAMPING;
    }
    return new Curvature.Blocks(List.<double[][]>of(matrix));
  }

  @Override
  public SmoothFunction pullBack(SmoothFunction function) {
    return (unknowns, withCurvature) -> {
      SmoothFunction.Evaluation inner = function.evaluate(point(unknowns), withCurvature);
      Curvature curvature = inner.curvature();
      double[] gradient = pull(unknowns, inner.gradient());
      Curvature pulled = curvature == null ? null : pull(unknowns, curvature);
      return new SmoothFunction.Evaluation(
          unknowns, inner.value(), gradient, inner.dualityGap(), inner.curvedRows(), pulled);
    };
  }

  @Override
  public Regularizer regularizer() {
    return Regularizer.none(size() - 1);
  }

  @Override
  public boolean isLinear() {
    return false;
  }
}
