package proxfit.internal.solver.factor;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.predictor.QuadraticForm;
import proxfit.internal.objective.set.LowRank;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.Problem;

/**
 * Starts for a score that is a quadratic form xᵀ Q x.
 *
 * <p>The leading eigenvectors of Σ T(label) Q point towards the signal, and a bounded T keeps
 * outliers from turning them. The gradient of Σ T(label) score is the product with that matrix, so
 * each step of a block Krylov method is one ordinary pass.
 */
public final class SpectralStart {
  private static final int SAMPLE_ROWS = 2000;

  private final Problem problem;
  private final QuadraticForm form;
  private final Block sample;
  private final double typicalLabel;
  private final SplittableRandom random;

  public SpectralStart(Problem problem, QuadraticForm form) {
    this.problem = problem;
    this.form = form;
    sample = problem.rows().sampleBlock(SAMPLE_ROWS, problem.seed());
    typicalLabel = typical(Vec.generate(sample.rows(), sample::label));
    random = new SplittableRandom(problem.seed());
  }

  /** The median magnitude of those that are not zero. */
  private static double typical(double[] values) {
    double[] sizes =
        Arrays.stream(values).map(Math::abs).filter(size -> size > 0).sorted().toArray();
    return sizes.length == 0 ? 1 : sizes[sizes.length / 2];
  }

  /** T(label) times the score. */
  private record Weighting(double typical, boolean signed) implements Loss {
    @Override
    public Labels labels() {
      return Labels.REAL;
    }

    @Override
    public double evaluate(double label, double[] scores, double[] slopes) {
      // An intensity near zero says most: the signal is orthogonal to its row.
      slopes[0] =
          signed ? Vec.clip(label / typical, -3, 3) : 1 - 2 * typical / (Math.abs(label) + typical);
      return slopes[0] * scores[0];
    }

    @Override
    public void curvature(double label, double[] scores, double slack, double[] out) {
      out[0] = 0;
    }

    @Override
    public void prox(double label, double[] scores, double step, double[] out) {
      evaluate(label, scores, out);
      out[0] = scores[0] - step * out[0];
    }
  }

  private double[] gradient(double[] point) {
    PassSums sums =
        problem.with(new Weighting(typicalLabel, form.isSaddle())).pass(point, true, 1, null);
    return problem
        .coordinates()
        .convertSum(sums.gradient(), problem.coordinates().centers(), 1 / sums.weight());
  }

  public double[] start() {
    int rank = problem.outputs();
    int stride = problem.regularizer().stride();
    int dimension = stride - (problem.coordinates().intercept() ? 0 : 1);
    int steps = (int) Vec.clip(Math.min(200.0 / rank, 1e9 / problem.passCost()), 4, 40);
    // An offset inside a square adds the same vector to every product.
    double[] constant =
        form.isSaddle() ? new double[problem.size()] : gradient(new double[problem.size()]);
    List<double[]> basis = new ArrayList<>();
    List<double[]> images = new ArrayList<>();
    for (int step = 0; step < steps && basis.size() < dimension; step++) {
      int first = basis.size();
      double[] point = new double[problem.size()];
      for (int k = 0; k < rank && basis.size() < dimension; k++) {
        basis.add(
            orthonormal(
                step == 0 ? new double[stride] : images.get(first - rank + k), basis, dimension));
        System.arraycopy(basis.get(first + k), 0, point, k * stride, stride);
      }
      double[] product = Vec.minus(gradient(point), constant);
      IntStream.range(0, basis.size() - first)
          .forEach(k -> images.add(Arrays.copyOfRange(product, k * stride, (k + 1) * stride)));
    }
    return scaled(leading(basis.toArray(double[][]::new), images));
  }

  /** A random direction replaces one that the basis already spans. */
  private double[] orthonormal(double[] wanted, List<double[]> basis, int dimension) {
    double[] vector = wanted.clone();
    for (int repeat = 0; repeat < 2; repeat++) {
      basis.forEach(other -> Vec.axpy(-Vec.dot(other, vector), other, vector));
    }
    double squaredNorm = Vec.dot(vector, vector);
    return squaredNorm > 1e-20 * Vec.dot(wanted, wanted)
        ? Vec.scale(1 / Math.sqrt(squaredNorm), vector)
        : orthonormal(
            Vec.generate(wanted.length, j -> j < dimension ? random.nextGaussian() : 0),
            basis,
            dimension);
  }

  /**
   * The Ritz vectors of the largest values. A saddle's are weighted as the factors of a singular
   * value decomposition.
   */
  private double[] leading(double[][] basis, List<double[]> images) {
    double[][] projected = new double[basis.length][basis.length];
    for (int i = 0; i < basis.length; i++) {
      for (int j = 0; j <= i; j++) {
        projected[i][j] = Vec.dot(basis[i], images.get(j));
        projected[j][i] = projected[i][j];
      }
    }
    EigenDecomposition eigen = new EigenDecomposition(MatrixUtils.createRealMatrix(projected));
    double[] point = new double[problem.size()];
    for (int k = 0; k < problem.outputs(); k++) {
      double weight =
          form.isSaddle() && eigen.getRealEigenvalue(0) > 0
              ? Math.sqrt(Math.max(0.01, eigen.getRealEigenvalue(k) / eigen.getRealEigenvalue(0)))
              : 1;
      double[] direction = LowRank.combine(eigen.getEigenvector(k).toArray(), basis);
      System.arraycopy(
          Vec.scale(weight, direction), 0, point, k * basis[0].length, basis[0].length);
    }
    return point;
  }

  /** A random direction, at the scale of the labels. */
  double[] randomStart() {
    int stride = problem.regularizer().stride();
    return scaled(
        Vec.generate(problem.size(), i -> (i + 1) % stride == 0 ? 0 : random.nextGaussian()));
  }

  /** Scaled so that a typical score is a typical label. */
  private double[] scaled(double[] point) {
    int stride = problem.regularizer().stride();
    double[] inverseScales = problem.coordinates().inverseScales();
    Arrays.setAll(
        point,
        i -> i % stride < inverseScales.length && inverseScales[i % stride] == 0 ? 0 : point[i]);
    double[] scores = new double[sample.rows()];
    form.at(problem.coordinates().toData(point)).scores(sample, 0, scores.length, scores);
    double[] own =
        Vec.generate(scores.length, i -> scores[i] - (form.isSaddle() ? sample.offset(i) : 0));
    return problem.regularizer().project(Vec.scale(Math.sqrt(typicalLabel / typical(own)), point));
  }
}
