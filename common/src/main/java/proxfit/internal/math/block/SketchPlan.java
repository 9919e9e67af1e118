package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Optional;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * What is kept of a matrix of products that is too large to keep whole: the square bands along its
 * diagonal, and its products with a few random directions.
 *
 * @param band the columns of a band; the last may have fewer
 * @param rank the number of directions. Column j belongs to direction j modulo this, and to no
 *     other.
 */
public record SketchPlan(int columns, int band, int rank) implements Serializable {
  /** Twice as many would save a fifth of the passes, and cost more than those. */
  private static final int USUAL_SIDE = 256;

  /** With fewer, the sketch would be little better than a diagonal. */
  private static final int LEAST_SIDE = 16;

  /** The whole matrix as one band. */
  public static SketchPlan whole(int columns) {
    return new SketchPlan(columns, columns, 0);
  }

  /** One that takes no more room than a full matrix of this side, if there is a useful one. */
  public static Optional<SketchPlan> within(int columns, int matrixSide) {
    int side = (int) Math.min(USUAL_SIDE, (long) matrixSide * matrixSide / 3 / columns);
    return side < LEAST_SIDE ? Optional.empty() : Optional.of(new SketchPlan(columns, side, side));
  }

  public int bands() {
    return (columns + band - 1) / band;
  }

  public int bandSize(int index) {
    return Math.min(band, columns - index * band);
  }

  /** About the numbers in it, and the multiply-adds that a row takes. */
  public long entries() {
    return (long) columns * (band / 2 + rank);
  }

  /** Each column's entry in its direction, for columns with these inverse variances. */
  public double[] loadings(double[] precision) {
    return Vec.generate(columns, j -> Math.sqrt(precision[j]) * (Seeds.mix(j, rank) < 0 ? -1 : 1));
  }
}
