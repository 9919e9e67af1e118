package proxfit.internal.objective.predictor;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.ColumnBlock;
import proxfit.internal.math.block.RowTile;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Padded;
import proxfit.internal.math.kernel.Vec;

/**
 * Multiplies rows by several outputs' coefficients, in the way that suits each block. It serves one
 * thread, and makes each way's buffers when they are first needed.
 */
final class LinearProducts {
  /** One way. Each does what its namesakes in {@link Block} do. */
  private interface Way {
    void multiply(Block block, int from, int to, double[] scores);

    void addRows(Block block, int from, int to, double[] slopes);

    /** Adds what was gathered to a gradient in the order of a point, and forgets it. */
    void flush(double[] gradient);
  }

  /** So many outputs repay gathering a row from its columns. */
  private static final int GATHERED_OUTPUTS = 32;

  private final double[] coefficients;
  private final int outputs;
  private final int stride;
  private @Nullable Way tiled;
  private @Nullable Way byColumn;
  private long entriesSeen;

  LinearProducts(double[] coefficients, int outputs) {
    this.coefficients = coefficients;
    this.outputs = outputs;
    stride = coefficients.length / outputs;
  }

  /** Null where the block's own kernels are the quickest. */
  private @Nullable Way wayFor(Block block) {
    if (RowTile.pays(block, outputs)) {
      tiled = tiled == null ? new Tiled(block.columns()) : tiled;
      return tiled;
    }
    // A minibatch would not repay the transposes.
    if (!RowTile.pays(outputs)
        || (block instanceof ColumnBlock && outputs < GATHERED_OUTPUTS)
        || entriesSeen + block.entries() < stride) {
      return null;
    }
    byColumn = byColumn == null ? new ByColumn() : byColumn;
    return byColumn;
  }

  void multiply(Block block, int from, int to, double[] scores) {
    Way way = wayFor(block);
    if (way == null) {
      block.multiply(from, to, coefficients, outputs, scores);
    } else {
      way.multiply(block, from, to, scores);
    }
    entriesSeen += from == 0 ? block.entries() : 0;
  }

  /** The gradient is whole only after {@link #flush}. */
  void addRows(Block block, int from, int to, double[] slopes, double[] gradient) {
    Way way = wayFor(block);
    if (way == null) {
      block.addRows(from, to, slopes, outputs, gradient);
    } else {
      way.addRows(block, from, to, slopes);
    }
  }

  void flush(double[] gradient) {
    Stream.of(tiled, byColumn).filter(Objects::nonNull).forEach(way -> way.flush(gradient));
  }

  /** Dense rows, as a blocked matrix product. */
  private final class Tiled implements Way {
    private final RowTile tile;
    private final Padded transposed;
    private final Padded products;
    private final Padded sums;

    Tiled(int columns) {
      tile = new RowTile(columns);
      transposed = Padded.zero(columns, outputs);
      Vec.transpose(
          coefficients, outputs, columns, stride, transposed.values(), transposed.stride());
      products = Padded.zero(tile.capacity(), outputs);
      sums = Padded.zero(outputs, columns);
    }

    @Override
    public void multiply(Block block, int from, int to, double[] scores) {
      Arrays.fill(scores, 0, (to - from) * outputs, 0);
      for (int first = from; first < to; first += tile.capacity()) {
        int rows = tile.load(block, first, to);
        Arrays.fill(products.values(), 0);
        tile.multiply(transposed, products);
        products.addTo(rows, scores, (first - from) * outputs, outputs);
      }
    }

    @Override
    public void addRows(Block block, int from, int to, double[] slopes) {
      // Backwards, since the last rows are still loaded.
      int last = from + (to - from - 1) / tile.capacity() * tile.capacity();
      for (int first = last; first >= from; first -= tile.capacity()) {
        tile.load(block, first, to);
        tile.addTo(slopes, (first - from) * outputs, sums);
      }
    }

    @Override
    public void flush(double[] gradient) {
      sums.addTo(outputs, gradient, 0, stride);
      Arrays.fill(sums.values(), 0);
    }
  }

  /**
   * Sparse rows, with all outputs of a column side by side, so that an entry misses the cache once.
   */
  private final class ByColumn implements Way {
    private final RowView row = new RowView();
    private final double[] transposed =
        Vec.transpose(
            coefficients, outputs, stride, stride, new double[coefficients.length], outputs);
    private final double[] sums = new double[coefficients.length];

    @Override
    public void multiply(Block block, int from, int to, double[] scores) {
      for (int i = from; i < to; i++) {
        block.row(i, row).multiply(transposed, outputs, scores, (i - from) * outputs);
      }
    }

    @Override
    public void addRows(Block block, int from, int to, double[] slopes) {
      for (int i = from; i < to; i++) {
        block.row(i, row).addTo(slopes, (i - from) * outputs, outputs, sums);
      }
    }

    @Override
    public void flush(double[] gradient) {
      for (int j = 0; j < stride; j++) {
        for (int k = 0; k < outputs; k++) {
          gradient[k * stride + j] += sums[j * outputs + k];
        }
      }
      Arrays.fill(sums, 0);
    }
  }
}
