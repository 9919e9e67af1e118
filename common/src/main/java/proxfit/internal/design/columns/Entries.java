package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;

/**
 * A cell that holds a vector.
 *
 * @param indices of a sparse vector's values; null for a dense one
 */
public record Entries(int size, int @Nullable [] indices, double[] values) implements Serializable {
  public static Entries dense(double[] values) {
    return new Entries(values.length, null, values);
  }

  public RowView view(RowView view) {
    return indices == null
        ? view.dense(values, 0, size)
        : view.sparse(indices, 0, values, 0, indices.length);
  }

  boolean isFinite() {
    return Double.isFinite(Vec.maxAbs(values));
  }

  @Override
  public String toString() {
    return Arrays.toString(values).replace(" ", "");
  }
}
