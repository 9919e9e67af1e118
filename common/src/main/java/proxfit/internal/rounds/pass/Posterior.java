package proxfit.internal.rounds.pass;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;

/**
 * An {@link Expansion}'s mean curvature plus the quadratic penalties, ready to be solved with: a
 * full matrix exactly, and a sparse one by conjugate gradients. Its inverse is the covariance of a
 * normal posterior, but for a factor. All is in working coordinates, and threads may share it.
 */
public final class Posterior {
  /**
   * Of a solve's gain. Each starts from the last update's solution, so what is left shrinks
   * further.
   */
  private static final double SOLVED_SHARE = 1e-5;

  /** About the products with a sparse matrix in one solve. */
  private static final double SPARSE_PRODUCTS = 200;

  /**
   * A trace is exact if it takes no more multiplications than this, or has no more rows than that;
   * otherwise it has at least so many probes.
   */
  private static final double TRACE_BUDGET = 1e8;

  private static final int FEW_ROWS = 64;
  private static final int LEAST_PROBES = 4;

  public final Expansion model;

  /**
   * The coordinates that are solved for; the others are held. Of two that repeat each other, the
   * first stays.
   */
  public final int[] order;

  private final Problem problem;
  private final Coordinates frame;
  private final @Nullable SplitMatrix sparse;
  private final @Nullable Cholesky factor;

  /**
   * @param order increasing, if there is no room for a full matrix
   * @param damped whether a full matrix is kept regular, as for a step
   * @param factoring may change the matrix of those coordinates first
   */
  public Posterior(
      Problem problem,
      Expansion model,
      int[] order,
      boolean damped,
      Function<double[][], Cholesky> factoring) {
    this.problem = problem;
    this.model = model;
    this.order = order;
    frame = Expansion.frame(problem);
    Curvature curvature = CurvatureConverter.of(problem, model, damped);
    sparse =
        curvature instanceof SparseCurvature wide ? wide.among(Vec.indices(frame.columns())) : null;
    factor =
        curvature.matrix().map(matrix -> factoring.apply(Vec.gather(matrix, order))).orElse(null);
  }

  /** Of a full matrix, in the order of its coordinates. */
  public Cholesky factor() {
    return requireNonNull(factor);
  }

  public double[] solve(double[] vector) {
    return sparse == null
        ? inPoint(factor().solve(Vec.gather(vector, order)))
        : sparse.solve(order, vector, SOLVED_SHARE, SparseCurvature.MAX_STEPS).solution();
  }

  /** From a guess, which may be empty. */
  public double[] solve(double[] vector, double[] guess) {
    return sparse == null || guess.length == 0
        ? solve(vector)
        : Vec.plus(guess, 1, solve(Vec.minus(vector, sparse.times(guess))));
  }

  /** From the first few of the ordered coordinates. */
  public double[] inPoint(double[] ordered) {
    return Vec.scatter(Arrays.copyOf(ordered, order.length), order, new double[problem.size()]);
  }

  /**
   * For a coordinate that depends on earlier ones, the direction with 1 there that changes nothing.
   */
  public double[] flatDirection(int place) {
    double[] direction = Arrays.copyOf(Vec.scale(-1, factor().regression(place)), place + 1);
    direction[place] = 1;
    return inPoint(direction);
  }

  /** The rows' summed loss at a point, as the model has it. */
  public Expansion at(double[] point) {
    return model.at(frame.toData(point));
  }

  /** Of the model's mean and the penalties. */
  public double[] gradient(double[] point) {
    double[] gradient = mean(at(point).gradient().clone());
    problem.regularizer().addQuadraticSlope(point, gradient);
    return gradient;
  }

  /** The product with the mean of some sums in the model's frame. */
  public double[] times(Products sums, double[] vector) {
    return mean(sums.times(frame.toData(vector)));
  }

  private double[] mean(double[] sum) {
    return frame.convertSum(sum, frame.centers(), 1 / model.weight());
  }

  /** The trace of the inverse times a matrix. */
  public double trace(UnaryOperator<double[]> matrix) {
    int probes = probes(problem.size());
    IntToDoubleFunction probed =
        p -> {
          double[] probe =
              Vec.generate(problem.size(), i -> i % probes == p ? sign(problem.seed(), i) : 0);
          return Vec.dot(probe, solve(matrix.apply(probe)));
        };
    return Vec.sum(IntStream.range(0, probes).parallel().mapToDouble(probed).toArray());
  }

  /**
   * For a trace over so many rows. Each probe sums every so-manieth row with a fixed random sign,
   * so with a probe for each row it is exact.
   */
  public int probes(int rows) {
    double size = problem.size();
    double cost =
        sparse == null ? size * size : SPARSE_PRODUCTS * (model.curvature().entries() + size);
    return rows <= FEW_ROWS ? rows : (int) Vec.clip(TRACE_BUDGET / cost, LEAST_PROBES, rows);
  }

  public static int sign(long seed, int row) {
    return Seeds.mix(seed, row) < 0 ? -1 : 1;
  }
}
