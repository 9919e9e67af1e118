package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Padded;
import proxfit.internal.math.kernel.Vec;

/**
 * A positive semidefinite matrix as far as a {@link Sketch} tells it: Nyström's approximation UᵀU
 * from the directions, plus what that leaves of the bands. The first finds what many columns share,
 * and the second what neighbours do.
 */
public final class SketchedMatrix implements Serializable {
  private static final long serialVersionUID = 1;

  /** A direction of which the earlier ones leave less than this share adds only rounding error. */
  private static final double DEPENDENT = 1e-9;

  /** Of each diagonal entry, what the bands keep in any case, so that they can be inverted. */
  private static final double LEAST_RESIDUAL = 1e-7;

  private final SketchPlan plan;
  private final double[][] factors;
  private final Padded[] bands;
  private final double[] diagonal;

  /** The matrix that has the packed sums, with each row and column times its scale. */
  public SketchedMatrix(SketchPlan plan, double[] packed, double[] loadings, double[] scales) {
    this.plan = plan;
    factors = factors(packed, loadings);
    bands = new Padded[plan.bands()];
    diagonal = new double[plan.columns()];
    RowView view = new RowView();
    for (int b = 0, at = 0; b < bands.length; b++) {
      int size = plan.bandSize(b);
      int first = b * plan.band();
      Gram explained = new Gram(size);
      Arrays.stream(factors).forEach(factor -> explained.add(1, view.dense(factor, first, size)));
      double[] taken = explained.packed();
      bands[b] = Padded.zero(size, size);
      double[] band = bands[b].values();
      int stride = bands[b].stride();
      for (int i = 0, e = 0; i < size; i++) {
        for (int j = 0; j <= i; j++, e++) {
          band[i * stride + j] =
              (packed[at + e] - taken[e]) * scales[first + i] * scales[first + j];
          band[j * stride + i] = band[i * stride + j];
        }
        double square = scales[first + i] * scales[first + i];
        band[i * stride + i] =
            Math.max(0, band[i * stride + i])
                + LEAST_RESIDUAL * Math.abs(packed[at + e - 1]) * square;
        diagonal[first + i] = band[i * stride + i] + taken[e - 1] * square;
      }
      at += taken.length;
    }
    Arrays.stream(factors).forEach(factor -> Arrays.setAll(factor, j -> factor[j] * scales[j]));
  }

  /** The rows of U, by Cholesky's steps on the directions. */
  private double[][] factors(double[] packed, double[] loadings) {
    List<double[]> found = new ArrayList<>();
    int columns = plan.columns();
    for (int d = 0, at = packed.length - plan.rank() * columns;
        d < plan.rank();
        d++, at += columns) {
      double[] factor = Arrays.copyOfRange(packed, at, at + columns);
      double whole = along(d, factor, loadings);
      for (double[] earlier : found) {
        Vec.axpy(-along(d, earlier, loadings), earlier, factor);
      }
      double left = along(d, factor, loadings);
      if (left > DEPENDENT * Math.abs(whole)) {
        found.add(Vec.scale(1 / Math.sqrt(left), factor));
      }
    }
    return found.toArray(double[][]::new);
  }

  private double along(int direction, double[] vector, double[] loadings) {
    double sum = 0;
    for (int j = direction; j < vector.length; j += plan.rank()) {
      sum += loadings[j] * vector[j];
    }
    return sum;
  }

  public double[] diagonal() {
    return diagonal;
  }

  /** Its products with some vectors, which lie one after the other and a stride apart. */
  public double[] times(double[] vectors, int stride) {
    int count = vectors.length / stride;
    double[] images = new double[vectors.length];
    for (int b = 0; b < bands.length; b++) {
      int size = plan.bandSize(b);
      int first = b * plan.band();
      if (RowTile.pays(count)) {
        Padded image = Padded.zero(count, size);
        Kernels.ACTIVE.addProduct(
            new Kernels.Strided(vectors, first, stride, 1), bands[b], size, image, count);
        image.addTo(count, images, first, stride);
        continue;
      }
      for (int at = first; at < vectors.length; at += stride) {
        for (int i = 0; i < size; i++) {
          images[at + i] =
              Kernels.ACTIVE.dot(bands[b].values(), i * bands[b].stride(), vectors, at, size);
        }
      }
    }
    for (double[] factor : factors) {
      for (int at = 0; at < vectors.length; at += stride) {
        double share = Kernels.ACTIVE.dot(factor, 0, vectors, at, factor.length);
        Kernels.ACTIVE.axpy(share, factor, 0, images, at, factor.length);
      }
    }
    return images;
  }

  /**
   * Solves with this matrix plus a positive diagonal, by Woodbury's identity. Threads may share it.
   */
  public UnaryOperator<double[]> inversePlus(double[] extra) {
    List<Cholesky> byBand =
        Lists.generate(
            bands.length,
            b -> {
              int stride = bands[b].stride();
              double[][] lower =
                  Vec.rows(
                      plan.bandSize(b),
                      i -> Arrays.copyOfRange(bands[b].values(), i * stride, i * stride + i + 1));
              IntStream.range(0, lower.length)
                  .forEach(i -> lower[i][i] += extra[b * plan.band() + i]);
              return new Cholesky(lower);
            });
    double[][] solved = new double[factors.length][plan.columns()];
    IntStream.range(0, bands.length)
        .parallel()
        .forEach(
            b ->
                IntStream.range(0, solved.length)
                    .forEach(d -> solveBand(byBand, b, factors[d], solved[d])));
    Cholesky small =
        new Cholesky(
            IntStream.range(0, factors.length)
                .parallel()
                .mapToObj(
                    d ->
                        Vec.generate(d + 1, e -> Vec.dot(factors[d], solved[e]) + (d == e ? 1 : 0)))
                .toArray(double[][]::new));
    return vector -> {
      double[] result = new double[vector.length];
      IntStream.range(0, bands.length).forEach(b -> solveBand(byBand, b, vector, result));
      double[] shares = small.solve(Vec.times(factors, result));
      IntStream.range(0, shares.length).forEach(d -> Vec.axpy(-shares[d], solved[d], result));
      return result;
    };
  }

  private void solveBand(List<Cholesky> byBand, int band, double[] vector, double[] result) {
    int first = band * plan.band();
    double[] part = Arrays.copyOfRange(vector, first, first + plan.bandSize(band));
    System.arraycopy(byBand.get(band).solve(part), 0, result, first, part.length);
  }
}
