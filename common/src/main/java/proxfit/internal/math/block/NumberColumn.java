package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** One term's values. Floats stay floats, and are widened a tile at a time. */
public final class NumberColumn extends StoredColumn {
  private final double[] doubles;
  private final float[] floats;

  /** One of the arrays is empty. Neither is copied. */
  public NumberColumn(int term, double[] doubles, float[] floats) {
    super(term);
    this.doubles = doubles;
    this.floats = floats;
  }

  double value(int row) {
    return floats.length > 0 ? floats[row] : doubles[row];
  }

  /** Holds the tile's values, from {@link #first} on. */
  private double[] values(Tile tile) {
    if (floats.length == 0) {
      return doubles;
    }
    tile.forStatistics.widen(floats, tile.from, tile.numbers(), 0, tile.rows);
    return tile.numbers();
  }

  private int first(Tile tile) {
    return floats.length == 0 ? tile.from : 0;
  }

  @Override
  int entries() {
    return doubles.length + floats.length;
  }

  @Override
  long bytes() {
    return 8L * doubles.length + 4L * floats.length;
  }

  @Override
  int put(int row, int[] indices, double[] values, int at) {
    indices[at] = start;
    values[at] = value(row);
    return at + 1;
  }

  @Override
  void addScores(Tile tile, double[] coefficients, int at, double[] scores) {
    double scale = coefficients[at + start];
    if (scale != 0 && floats.length > 0) {
      Kernels.ACTIVE.axpy(scale, floats, tile.from, scores, 0, tile.rows);
    } else if (scale != 0) {
      Kernels.ACTIVE.axpy(scale, doubles, tile.from, scores, 0, tile.rows);
    }
  }

  @Override
  void addGradient(Tile tile, double[] slopes, double[] gradient, int at) {
    gradient[at + start] +=
        floats.length > 0
            ? Kernels.ACTIVE.dot(floats, tile.from, slopes, 0, tile.rows)
            : Kernels.ACTIVE.dot(doubles, tile.from, slopes, 0, tile.rows);
  }

  /**
   * Adds the gradients of the next four columns, if they all hold floats. Four streams keep the
   * memory busier than one.
   */
  static boolean addsFourGradients(
      StoredColumn[] stored, int first, Tile tile, double[] slopes, double[] gradient, int at) {
    for (int k = 0; k < tile.four.length; k++) {
      if (!(first + k < stored.length
          && stored[first + k] instanceof NumberColumn own
          && own.floats.length > 0)) {
        return false;
      }
      tile.four[k] = own.floats;
    }
    Kernels.ACTIVE.addFourDots(
        tile.four, tile.from, slopes, tile.rows, gradient, at + stored[first].start);
    return true;
  }

  @Override
  void addMoments(Tile tile, double[] weights, Origin origin, double[] first, double[] second) {
    double center = origin.center()[start];
    tile.forStatistics.addColumnMoments(
        values(tile), first(tile), center, weights, tile.rows, first, second, start);
  }

  @Override
  void addSquares(Tile tile, Origin origin, double[] precision, double[] out) {
    tile.forStatistics.addSquares(
        values(tile), first(tile), origin.center()[start], precision[start], out, tile.rows);
  }

  @Override
  void summarise(Tile tile, double[] weights, Moments.Accumulator sums, long[] hashes) {
    double[] values = values(tile);
    int first = first(tile);
    sums.addNumbers(tile.forStatistics, start, values, first, weights, tile.rows);
    for (int i = 0; i < tile.rows; i++) {
      hashes[i] += Kernels.hash(values[first + i], start);
    }
  }

  @Override
  StoredColumn select(int[] rows) {
    DenseValues picked = new DenseValues(doubles, floats).gather(rows);
    return new NumberColumn(start, picked.doubles(), picked.floats());
  }

  @Override
  void copyTo(Tile tile, double[] out, int stride) {
    for (int i = 0; i < tile.rows; i++) {
      out[i * stride + start] = value(tile.from + i);
    }
  }

  @Override
  Optional<StoredColumn> restrict(int[] columns) {
    int place = Arrays.binarySearch(columns, start);
    return place < 0 ? Optional.empty() : Optional.of(new NumberColumn(place, doubles, floats));
  }

  NumberColumn less(double shift) {
    return new NumberColumn(start, Vec.generate(entries(), i -> value(i) - shift), new float[0]);
  }

  @Override
  void addHashes(IntUnaryOperator names, long[] hashes) {
    for (int i = 0; i < hashes.length; i++) {
      hashes[i] += RowView.strongHash(value(i), names.applyAsInt(start));
    }
  }

  static NumberColumn joined(List<NumberColumn> parts) {
    int rows = parts.stream().mapToInt(NumberColumn::entries).sum();
    boolean narrow = parts.stream().allMatch(part -> part.doubles.length == 0);
    NumberColumn all =
        new NumberColumn(
            parts.get(0).start, new double[narrow ? 0 : rows], new float[narrow ? rows : 0]);
    int at = 0;
    for (NumberColumn part : parts) {
      if (narrow) {
        System.arraycopy(part.floats, 0, all.floats, at, part.floats.length);
      } else {
        new DenseValues(part.doubles, part.floats).copyTo(all.doubles, at);
      }
      at += part.entries();
    }
    return all;
  }
}
