package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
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
  private final int entries;
  final Codes stored;

  /** The width, which is at least 1, is the number of terms. */
  public LevelColumn(int start, int width, int[] codes) {
    super(start);
    this.width = width;
    stored = new Codes(codes, codes.length, 0, width);
    int present = 0;
    for (int code : codes) {
      present -= mask(code);
    }
    entries = present;
  }

  /** All ones if the row has a term, and otherwise 0. */
  static int mask(int code) {
    return -code >> 31;
  }

  private static double masked(double value, int mask) {
    return Double.longBitsToDouble(Double.doubleToRawLongBits(value) & mask);
  }

  int code(int row) {
    return stored.at(row);
  }

  private int[] codes(Tile tile) {
    return stored.copy(tile.from, tile.rows, 0, tile.codes());
  }

  @Override
  int entries() {
    return entries;
  }

  @Override
  long bytes() {
    return stored.bytes();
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
    if (width < tile.rows) {
      stored.addLookups(tile, coefficients, at + start, width, scores);
      return;
    }
    int[] codes = codes(tile);
    for (int i = 0; i < tile.rows; i++) {
      int mask = mask(codes[i]);
      scores[i] += masked(coefficients[at + start + codes[i] + mask], mask);
    }
  }

  @Override
  void addGradient(Tile tile, double[] slopes, double[] gradient, int at) {
    if (width < tile.rows) {
      Kernels.ACTIVE.axpy(1, stored.sums(tile, slopes, width), 1, gradient, at + start, width);
      return;
    }
    int[] codes = codes(tile);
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
    if (width < tile.rows) {
      double[] byCode = stored.sums(tile, weights, width);
      sums.addLevels(start, width, Vec.indices(width + 1), byCode, width + 1);
    } else {
      sums.addLevels(start, width, codes, weights, tile.rows);
    }
    for (int i = 0; i < tile.rows; i++) {
      hashes[i] += mask(codes[i]) & Kernels.hash(1, start + codes[i] - 1);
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
    int[] codes = codes(new Tile(0, stored.rows(), 1));
    for (int i = 0; i < codes.length; i++) {
      codes[i] = renumbered[codes[i]];
    }
    return Optional.of(new LevelColumn(first, kept, codes));
  }

  @Override
  void addHashes(IntUnaryOperator names, long[] hashes) {
    int[] codes = codes(new Tile(0, hashes.length, 1));
    if (width < codes.length) {
      long[] byCode = new long[width + 1];
      Arrays.setAll(
          byCode, c -> c == 0 ? 0 : RowView.strongHash(1, names.applyAsInt(start + c - 1)));
      for (int i = 0; i < codes.length; i++) {
        hashes[i] += byCode[codes[i]];
      }
      return;
    }
    for (int i = 0; i < codes.length; i++) {
      int mask = mask(codes[i]);
      hashes[i] += mask & RowView.strongHash(1, names.applyAsInt(start + codes[i] + mask));
    }
  }

  @Override
  void copyTo(Tile tile, double[] out, int stride) {
    for (int i = 0; i < tile.rows; i++) {
      int at = i * stride + start;
      Arrays.fill(out, at, at + width, 0);
      int code = code(tile.from + i);
      if (code > 0) {
        out[at + code - 1] = 1;
      }
    }
  }

  static LevelColumn joined(List<LevelColumn> parts) {
    return new LevelColumn(
        parts.get(0).start,
        parts.get(0).width,
        parts.stream()
            .flatMapToInt(part -> IntStream.range(0, part.stored.rows()).map(part::code))
            .toArray());
  }
}
