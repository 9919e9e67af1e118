package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/**
 * A category, as one small integer a row: 0 for no term, and otherwise the term's number from 1.
 *
 * <p>A branch on a common reference level would be mispredicted. So the loops go through a table
 * with a place for it, or, where that would be longer than a tile, mask its rows out.
 */
public final class LevelColumn extends StoredColumn {
  final int width;
  private final int rows;
  private final int entries;

  // Only the narrowest of these that holds the codes is filled.
  private final byte[] bytes;
  private final char[] chars;
  private final int[] ints;

  /** The width, which is at least 1, is the number of terms. */
  public LevelColumn(int start, int width, int[] codes) {
    super(start);
    this.width = width;
    rows = codes.length;
    bytes = new byte[width <= 0xff ? rows : 0];
    chars = new char[width > 0xff && width <= Character.MAX_VALUE ? rows : 0];
    ints = width > Character.MAX_VALUE ? codes : new int[0];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) codes[i];
    }
    for (int i = 0; i < chars.length; i++) {
      chars[i] = (char) codes[i];
    }
    int present = 0;
    for (int code : codes) {
      present -= mask(code);
    }
    entries = present;
  }

  /** All ones if the row has a term, and otherwise 0. */
  private static int mask(int code) {
    return -code >> 31;
  }

  private static double masked(double value, int mask) {
    return Double.longBitsToDouble(Double.doubleToRawLongBits(value) & mask);
  }

  int code(int row) {
    return bytes.length > 0 ? bytes[row] & 0xff : chars.length > 0 ? chars[row] : ints[row];
  }

  private int[] codes(Tile tile) {
    int[] codes = tile.codes();
    if (bytes.length > 0) {
      for (int i = 0; i < tile.rows; i++) {
        codes[i] = bytes[tile.from + i] & 0xff;
      }
    } else if (chars.length > 0) {
      for (int i = 0; i < tile.rows; i++) {
        codes[i] = chars[tile.from + i];
      }
    } else {
      System.arraycopy(ints, tile.from, codes, 0, tile.rows);
    }
    return codes;
  }

  @Override
  int entries() {
    return entries;
  }

  @Override
  long bytes() {
    return bytes.length + 2L * chars.length + 4L * ints.length;
  }

  @Override
  int put(int row, int[] indices, double[] values, int at) {
    int code = code(row);
    indices[at] = start + code - 1;
    values[at] = 1;
    return at - mask(code);
  }

  @Override
  void addScores(Tile tile, double[] coefficients, int at, double[] scores) {
    int[] codes = codes(tile);
    if (width < tile.rows) {
      double[] byCode = new double[width + 1];
      System.arraycopy(coefficients, at + start, byCode, 1, width);
      for (int i = 0; i < tile.rows; i++) {
        scores[i] += byCode[codes[i]];
      }
      return;
    }
    for (int i = 0; i < tile.rows; i++) {
      int mask = mask(codes[i]);
      scores[i] += masked(coefficients[at + start + codes[i] + mask], mask);
    }
  }

  @Override
  void addGradient(Tile tile, double[] slopes, double[] gradient, int at) {
    int[] codes = codes(tile);
    if (width < tile.rows) {
      double[] byCode = new double[width + 1];
      for (int i = 0; i < tile.rows; i++) {
        byCode[codes[i]] += slopes[i];
      }
      Kernels.ACTIVE.axpy(1, byCode, 1, gradient, at + start, width);
      return;
    }
    for (int i = 0; i < tile.rows; i++) {
      int mask = mask(codes[i]);
      gradient[at + start + codes[i] + mask] += masked(slopes[i], mask);
    }
  }

  @Override
  void addMoments(Tile tile, double[] weights, Origin origin, double[] first, double[] second) {
    if (origin.sparse() && width > tile.rows) {
      addGradient(tile, weights, first, 0);
      addGradient(tile, weights, second, 0);
      return;
    }
    double[] present = new double[width];
    addGradient(tile, weights, present, -start);
    double total = origin.sparse() ? 0 : Arrays.stream(weights, 0, tile.rows).sum();
    for (int level = 0; level < width; level++) {
      double center = origin.center()[start + level];
      first[start + level] += present[level] - center * total;
      second[start + level] += present[level] * (1 - 2 * center) + center * center * total;
    }
  }

  @Override
  void addSquares(Tile tile, Origin origin, double[] precision, double[] out) {
    if (origin.sparse()) {
      addScores(tile, precision, 0, out);
      return;
    }
    double[] center = origin.center();
    IntToDoubleFunction square =
        level -> precision[start + level] * center[start + level] * center[start + level];
    double absent = Vec.sum(width, square);
    double[] own =
        Vec.generate(width, level -> precision[start + level] * (1 - 2 * center[start + level]));
    addScores(tile, own, -start, out);
    for (int i = 0; i < tile.rows; i++) {
      out[i] += absent;
    }
  }

  @Override
  void summarise(Tile tile, double[] weights, Moments.Accumulator sums, long[] hashes) {
    int[] codes = codes(tile);
    sums.addLevels(start, width, codes, weights, tile.rows);
    for (int i = 0; i < tile.rows; i++) {
      hashes[i] += Kernels.hash(masked(1, mask(codes[i])), start + codes[i] - 1);
    }
  }

  @Override
  StoredColumn select(int[] picked) {
    int[] codes = new int[picked.length];
    Arrays.setAll(codes, i -> code(picked[i]));
    return new LevelColumn(start, width, codes);
  }

  @Override
  Optional<StoredColumn> restrict(int[] columns) {
    int first = placeOf(columns, start);
    int kept = placeOf(columns, start + width) - first;
    if (kept == 0) {
      return Optional.empty();
    }
    int[] renumbered = new int[width + 1];
    for (int k = 0; k < kept; k++) {
      renumbered[columns[first + k] - start + 1] = k + 1;
    }
    int[] codes = new int[rows];
    Arrays.setAll(codes, i -> renumbered[code(i)]);
    return Optional.of(new LevelColumn(first, kept, codes));
  }

  @Override
  void addHashes(int[] names, long[] hashes) {
    int[] codes = codes(new Tile(0, rows));
    for (int i = 0; i < rows; i++) {
      int mask = mask(codes[i]);
      hashes[i] += mask & RowView.strongHash(1, names[start + codes[i] + mask]);
    }
  }
}
