package proxfit.internal.math.block;

import java.io.Serializable;

/**
 * The point about which rows are summed.
 *
 * @param sparse whether it is zero, so that only a row's stored entries count
 */
public record Origin(double[] center, boolean sparse) implements Serializable {
  /** Sparse rows are not centred, and so stay sparse. */
  public static Origin of(double[] centers, boolean sparse) {
    return new Origin(sparse ? new double[centers.length] : centers, sparse);
  }

  public int columns() {
    return center.length;
  }
}
