package proxfit.internal.rounds.pass;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** A positive definite model of a Hessian. */
public interface Curvature extends Serializable {
  /** Returns H⁻¹ v. */
  double[] solve(double[] vector);

  double[] diagonal();

  /** Whether it knows more than a diagonal, and tells that only by its solves and products. */
  default boolean isOperator() {
    return false;
  }

  /** Whether it is so close that older secants would only spoil it. */
  default boolean outdatesSecants() {
    return false;
  }

  /** Returns H v, for an operator. */
  default double[] times(double[] vector) {
    throw new IllegalStateException("This model is no operator.");
  }

  /** The whole matrix, if the model is one. */
  default Optional<double[][]> matrix() {
    return Optional.empty();
  }

  /** Dense blocks along the diagonal. */
  final class Blocks implements Curvature {
    private static final long serialVersionUID = 1;

    @SuppressWarnings("serial") // The JDK's lists are serialisable.
    private final List<double[][]> blocks;

    private transient @Nullable List<Cholesky> factors;

    public Blocks(List<double[][]> blocks) {
      this.blocks = blocks;
    }

    @Override
    public double[] solve(double[] vector) {
      if (factors == null) {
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
   * @param shares of each class in its column's curvature, for an operator
   */
  record AcrossClasses(Curvature byClass, double[] shared, double[] shares) implements Curvature {
    AcrossClasses(Curvature byClass, double[] shared) {
      this(
          byClass,
          shared,
          byClass.isOperator() ? sharesOf(byClass.diagonal(), shared.length) : new double[0]);
    }

    private static double[] sharesOf(double[] diagonal, int stride) {
      double[] totals = sumOf(diagonal, stride);
      return Vec.generate(diagonal.length, i -> diagonal[i] / totals[i % stride]);
    }

    @Override
    public boolean isOperator() {
      return byClass.isOperator();
    }

    /** A move counts from the common move that costs least, as far as the diagonal tells that. */
    @Override
    public double[] times(double[] vector) {
      int stride = shared.length;
      double[] common = sumOf(Vec.generate(vector.length, i -> shares[i] * vector[i]), stride);
      double[] image = byClass.times(addToEach(-1, common, vector.clone()));
      double[] total = sumOf(image, stride);
      double[] mean = meanOf(vector);
      for (int at = 0; at < image.length; at += stride) {
        for (int j = 0; j < stride; j++) {
          image[at + j] += shared[j] * mean[j] - shares[at + j] * total[j];
        }
      }
      return image;
    }

    @Override
    public double[] solve(double[] vector) {
      double[] mean = meanOf(vector);
      double[] result = byClass.solve(addToEach(-1, mean, vector.clone()));
      double[] drift = meanOf(result);
      double[] common =
          Vec.generate(mean.length, j -> (shared[j] > 0 ? mean[j] / shared[j] : 0) - drift[j]);
      return addToEach(1, common, result);
    }

    private static double[] addToEach(double scale, double[] common, double[] vector) {
      for (int at = 0; at < vector.length; at += common.length) {
        Kernels.ACTIVE.axpy(scale, common, 0, vector, at, common.length);
      }
      return vector;
    }

    private double[] meanOf(double[] vector) {
      return Vec.scale((double) shared.length / vector.length, sumOf(vector, shared.length));
    }

    private static double[] sumOf(double[] vector, int stride) {
      double[] sum = new double[stride];
      for (int at = 0; at < vector.length; at += stride) {
        Kernels.ACTIVE.axpy(1, vector, at, sum, 0, stride);
      }
      return sum;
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
      return solve(
          vector,
          centred -> {
            for (int i = 0; i < centred.length; i++) {
              centred[i] /= variances[i];
            }
          });
    }

    /** With another matrix in place of the variances, which solves in place. */
    double[] solve(double[] vector, Consumer<double[]> inverse) {
      int stride = vector.length / outputs;
      double[] result = vector.clone();
      for (int at = 0; at < vector.length; at += stride) {
        Kernels.ACTIVE.axpy(-vector[at + stride - 1], means, at, result, at, stride);
      }
      inverse.accept(result);
      for (int at = 0; at < vector.length; at += stride) {
        result[at + stride - 1] -= Kernels.ACTIVE.dot(means, at, result, at, stride);
      }
      return result;
    }

    /** Adds what the means and the intercepts give a vector's image, and returns that. */
    double[] addMeans(double[] vector, double[] image) {
      int stride = vector.length / outputs;
      for (int at = 0, last = stride - 1; at < vector.length; at += stride, last += stride) {
        double level =
            variances[last] * (vector[last] + Kernels.ACTIVE.dot(means, at, vector, at, stride));
        Kernels.ACTIVE.axpy(level, means, at, image, at, stride);
        image[last] += level;
      }
      return image;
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
