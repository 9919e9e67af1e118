package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.DenseValues;
import proxfit.internal.math.block.RowView;

/**
 * A cell that holds a vector.
 *
 * @param indices of a sparse vector's values; null for a dense one
 */
public record Entries(int size, int @Nullable [] indices, DenseValues stored)
    implements Serializable {
  public Entries(int size, int @Nullable [] indices, double[] values) {
    this(size, indices, DenseValues.of(values));
  }

  public static Entries dense(double[] values) {
    return dense(DenseValues.of(values));
  }

  public static Entries dense(DenseValues values) {
    return new Entries(values.length(), null, values);
  }

  public double[] values() {
    return stored.toDoubles();
  }

  public RowView view(RowView view) {
    return indices == null
        ? view.dense(values(), 0, size)
        : view.sparse(indices, 0, values(), 0, indices.length);
  }

  long bytes() {
    return stored.bytes() + (indices == null ? 0 : 4L * indices.length);
  }

  @Override
  public String toString() {
    return Arrays.toString(values()).replace(" ", "");
  }
}
