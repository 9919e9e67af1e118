package proxfit.internal.rounds.pass;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** A positive definite model of a Hessian. */
public interface Curvature {
  /** Returns H⁻¹ v. */
  double[] solve(double[] vector);

  double[] diagonal();

  /** The whole matrix, if the model is one. */
  default Optional<double[][]> matrix() {
    return Optional.empty();
  }

  /** Dense blocks along the diagonal. */
  final class Blocks implements Curvature {
    private final List<double[][]> blocks;
    private List<Cholesky> factors = List.of();

    public Blocks(List<double[][]> blocks) {
      this.blocks = blocks;
    }

    @Override
    public double[] solve(double[] vector) {
      if (factors.isEmpty()) {
        Stream<double[][]> all = blocks.size() > 1 ? blocks.parallelStream() : blocks.stream();
        factors = all.map(Cholesky::new).toList();
      }
      int size = vector.length / factors.size();
      double[] result = new double[vector.length];
      for (int b = 0; b < factors.size(); b++) {
        double[] part = Arrays.copyOfRange(vector, b * size, (b + 1) * size);
        System.arraycopy(factors.get(b).solve(part), 0, result, b * size, size);
      }
      return result;
    }

    @Override
    public double[] diagonal() {
      int size = blocks.get(0).length;
      return Vec.generate(size * blocks.size(), i -> blocks.get(i / size)[i % size][i % size]);
    }

    @Override
    public Optional<double[][]> matrix() {
      return blocks.size() == 1 ? Optional.of(blocks.get(0)) : Optional.empty();
    }
  }

  /**
   * Corrects a model that ignores the entries between classes. Adding one vector to every class
   * changes no loss, so only the penalty curves that direction; without this, it would be the
   * slowest.
   *
   * @param shared the penalty's curvature for one class
   */
  record AcrossClasses(Curvature byClass, double[] shared) implements Curvature {
    @Override
    public double[] solve(double[] vector) {
      double[] mean = meanOf(vector);
      double[] result =
          byClass.solve(Vec.generate(vector.length, i -> vector[i] - mean[i % mean.length]));
      double[] drift = meanOf(result);
      double[] common =
          Vec.generate(mean.length, j -> (shared[j] > 0 ? mean[j] / shared[j] : 0) - drift[j]);
      for (int at = 0; at < result.length; at += mean.length) {
        Kernels.ACTIVE.axpy(1, common, 0, result, at, common.length);
      }
      return result;
    }

    private double[] meanOf(double[] vector) {
      double[] mean = new double[shared.length];
      for (int at = 0; at < vector.length; at += mean.length) {
        Kernels.ACTIVE.axpy((double) mean.length / vector.length, vector, at, mean, 0, mean.length);
      }
      return mean;
    }

    @Override
    public double[] diagonal() {
      return byClass.diagonal();
    }
  }

  /**
   * For each output, a matrix that is diagonal once the columns are centred at these means. The
   * last coordinate of each is the intercept, with a mean of 0.
   */
  record Centred(double[] variances, double[] means, int outputs) implements Curvature {
    @Override
    public double[] solve(double[] vector) {
      int stride = vector.length / outputs;
      double[] result = new double[vector.length];
      for (int at = 0; at < vector.length; at += stride) {
        double total = vector[at + stride - 1];
        for (int i = at; i < at + stride; i++) {
          result[i] = (vector[i] - means[i] * total) / variances[i];
        }
        result[at + stride - 1] -= Kernels.ACTIVE.dot(means, at, result, at, stride);
      }
      return result;
    }

    @Override
    public double[] diagonal() {
      int stride = variances.length / outputs;
      return Vec.generate(
          variances.length,
          i -> variances[i] + means[i] * means[i] * variances[(i / stride + 1) * stride - 1]);
    }
  }
}
