package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;

/**
 * Σ weight a aᵀ over sparse rows a, in some of their columns, with its sums of weight a and of
 * weight.
 */
public record SparseGram(SplitMatrix.Lower lower, double[] diagonal, double[] sums, double weight) {
  /** Columns are dealt to so many tasks, in turn, which evens their work out. */
  private static final int TASKS = 8;

  /** The rows in those columns, and the same entries by column. */
  private static final class Index {
    final int[] rowStarts;
    final double[] weights;
    final int[] columns;
    final double[] values;
    final int[] columnStarts;
    final int[] rows;

    Index(List<Block> blocks, int[] places, double[] scales) {
      weights = new double[blocks.stream().mapToInt(Block::rows).sum()];
      rowStarts = new int[weights.length + 1];
      columns = new int[blocks.stream().mapToInt(Block::entries).sum()];
      values = new double[columns.length];
      columnStarts = new int[scales.length + 2];
      int row = 0;
      RowView view = new RowView();
      for (Block block : blocks) {
        for (int i = 0; i < block.rows(); i++, row++) {
          weights[row] = block.weight(i);
          rowStarts[row + 1] = copy(block.row(i, view), places, scales, rowStarts[row]);
        }
      }
      Arrays.parallelPrefix(columnStarts, Integer::sum);
      rows = new int[rowStarts[row]];
      for (int i = 0; i < row; i++) {
        for (int e = rowStarts[i]; e < rowStarts[i + 1]; e++) {
          rows[columnStarts[columns[e] + 1]++] = i;
        }
      }
    }

    private int copy(RowView row, int[] places, double[] scales, int at) {
      for (int e = 0; e < row.length(); e++) {
        int place = places[row.index(e)];
        if (place >= 0) {
          columns[at] = place;
          values[at++] = row.value(e) * scales[place];
          columnStarts[place + 2]++;
        }
      }
      return at;
    }
  }

  /**
   * Empty if the matrix would have too many entries.
   *
   * @param columns increasing, among the width that the rows have
   * @param scales a factor for each of those
   */
  public static Optional<SparseGram> of(
      List<Block> blocks, int width, int[] columns, double[] scales, long mostEntries) {
    int[] places = new int[width];
    Arrays.fill(places, -1);
    IntStream.range(0, columns.length).forEach(c -> places[columns[c]] = c);
    Index index = new Index(blocks, places, scales);
    int size = columns.length;
    Pieces gram =
        new Pieces(new int[size][], new double[size][], new double[size], new double[size]);
    AtomicLong entries = new AtomicLong();
    IntStream.range(0, TASKS)
        .parallel()
        .forEach(
            task -> {
              double[] products = new double[size];
              int[] seenIn = new int[size];
              int[] found = new int[size + 1];
              for (int j = task; j < size && entries.get() <= mostEntries; j += TASKS) {
                entries.addAndGet(gram.fillRow(j, index, products, seenIn, found));
              }
            });
    return entries.get() > mostEntries
        ? Optional.empty()
        : Optional.of(
            new SparseGram(
                gram.joined(entries.intValue()), gram.diagonal, gram.sums, Vec.sum(index.weights)));
  }

  /**
   * The matrix of the rows less these centres, with a 1 appended.
   *
   * @param whole the diagonal to use, with a last entry that is added to the intercept's
   * @param root that of the total weight, by which the scales were divided
   */
  public SplitMatrix withIntercept(double[] whole, double root, double[] centers) {
    // The products about the rows' own means, and then those means about the centres.
    double[] means = Vec.generate(whole.length, c -> c < sums.length ? sums[c] * root / weight : 0);
    double[] drift = Vec.generate(whole.length, c -> c < sums.length ? means[c] - centers[c] : 1);
    return new SplitMatrix(lower, whole)
        .plus(-weight / root / root, means)
        .plus(weight / root / root, drift);
  }

  /** The matrix while its rows are formed side by side. */
  private record Pieces(int[][] columns, double[][] values, double[] diagonal, double[] sums) {
    /** In one run of memory, a sweep waits for no row. */
    SplitMatrix.Lower joined(int entries) {
      SplitMatrix.Lower lower =
          new SplitMatrix.Lower(new int[columns.length + 1], new int[entries], new double[entries]);
      for (int j = 0; j < columns.length; j++) {
        int at = lower.starts()[j];
        System.arraycopy(columns[j], 0, lower.columns(), at, columns[j].length);
        System.arraycopy(values[j], 0, lower.values(), at, values[j].length);
        lower.starts()[j + 1] = at + columns[j].length;
      }
      return lower;
    }

    /** Gustavson's (1978) product. Returns the row's entries, and leaves the products zero. */
    int fillRow(int j, Index index, double[] products, int[] seenIn, int[] found) {
      int count = 0;
      double sum = 0;
      double squares = 0;
      for (int k = index.columnStarts[j]; k < index.columnStarts[j + 1]; k++) {
        int row = index.rows[k];
        int own = index.rowStarts[row];
        while (index.columns[own] < j) {
          own++;
        }
        double weighted = index.weights[row] * index.values[own];
        sum += weighted;
        squares += weighted * index.values[own];
        for (int e = index.rowStarts[row]; e < own; e++) {
          int column = index.columns[e];
          found[count] = column;
          count += Math.min(1, seenIn[column] ^ (j + 1));
          seenIn[column] = j + 1;
          products[column] += weighted * index.values[e];
        }
      }
      sums[j] = sum;
      diagonal[j] = squares;
      columns[j] = Arrays.copyOf(found, count);
      values[j] = Vec.gather(products, columns[j]);
      for (int e = 0; e < count; e++) {
        products[found[e]] = 0;
      }
      return count;
    }
  }
}
