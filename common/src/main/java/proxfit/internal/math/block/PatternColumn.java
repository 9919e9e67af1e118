package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.KeyTable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * The terms of a spline or an interaction, as the number of each row's {@link Patterns pattern}.
 * Where those are few, sums go by pattern first, as in mgcv's bam (Li and Wood, 2020).
 */
public final class PatternColumn extends StoredColumn {
  final int width;
  final Patterns patterns;
  final Codes codes;
  private final int entries;

  private PatternColumn(int start, int width, Patterns patterns, int[] codes) {
    super(start);
    this.width = width;
    this.patterns = patterns;
    this.codes = new Codes(codes, codes.length, 0, patterns.count() - 1);
    long[] lengths = patterns.hashes((value, term) -> 1);
    int total = 0;
    for (int code : codes) {
      total += (int) lengths[code];
    }
    entries = total;
  }

  /** Gathers one feature's different rows, and chooses how they are stored. */
  public static final class Builder {
    private final int start;
    private final int width;
    private final int span;
    private int[] terms;
    private double[] values;
    private int count = 1;
    private boolean isIndicator = true;

    /** No row has more than span entries. */
    public Builder(int start, int width, int span) {
      this.start = start;
      this.width = width;
      this.span = span;
      terms = new int[16 * span];
      values = new double[terms.length];
    }

    /** The next pattern, which is numbered from 1, as a row of the whole table. */
    public void add(RowView row) {
      if ((count + 1) * span > terms.length) {
        terms = Arrays.copyOf(terms, 2 * terms.length);
        values = Arrays.copyOf(values, terms.length);
      }
      for (int e = 0; e < row.length(); e++) {
        terms[count * span + e] = row.index(e) - start;
        values[count * span + e] = row.value(e);
        isIndicator &= e == 0 && row.value(e) == 1;
      }
      count++;
    }

    /**
     * For rows of these patterns: as numbers if they may have every term, and as levels if they are
     * those.
     */
    public List<StoredColumn> build(int[] codes) {
      Patterns all =
          new Patterns(
              span, Arrays.copyOf(terms, count * span), Arrays.copyOf(values, count * span));
      if (span == 1 && isIndicator) {
        return List.of(
            new LevelColumn(
                start,
                width,
                Vec.indices(codes.length, i -> values[codes[i]] == 0 ? 0 : 1 + terms[codes[i]])));
      }
      if (span < width) {
        return List.of(new PatternColumn(start, width, all, codes));
      }
      double[][] byPattern = new double[count][width];
      IntStream.range(0, count).forEach(pattern -> all.addTo(pattern, 1, byPattern[pattern], 0));
      return Lists.generate(
          width,
          j ->
              new NumberColumn(
                  start + j,
                  Vec.generate(codes.length, i -> byPattern[codes[i]][j]),
                  new float[0]));
    }
  }

  private boolean hasFewPatterns(Tile tile) {
    return 2 * patterns.count() < tile.rows;
  }

  private int[] codes(Tile tile) {
    return codes.copy(tile.from, tile.rows, 0, tile.codes());
  }

  @Override
  int rowLength() {
    return patterns.span();
  }

  @Override
  int entries() {
    return entries;
  }

  @Override
  long bytes() {
    return codes.bytes() + 12L * patterns.terms().length;
  }

  @Override
  int put(int row, int[] indices, double[] values, int at) {
    int first = codes.at(row) * patterns.span();
    for (int e = first; e < first + patterns.span(); e++) {
      indices[at] = start + patterns.terms()[e];
      values[at] = patterns.values()[e];
      at += values[at] == 0 ? 0 : 1;
    }
    return at;
  }

  @Override
  void copyTo(Tile tile, double[] out, int stride) {
    for (int i = 0; i < tile.rows; i++) {
      Arrays.fill(out, i * stride + start, i * stride + start + width, 0);
      patterns.addTo(codes.at(tile.from + i), 1, out, i * stride + start);
    }
  }

  @Override
  void addScores(Tile tile, double[] coefficients, int at, double[] scores) {
    if (hasFewPatterns(tile)) {
      codes.addLookups(
          tile,
          Vec.generate(
              patterns.count(), pattern -> patterns.score(pattern, coefficients, at + start)),
          1,
          patterns.count() - 1,
          scores);
      return;
    }
    int[] ofRow = codes(tile);
    for (int i = 0; i < tile.rows; i++) {
      scores[i] += patterns.score(ofRow[i], coefficients, at + start);
    }
  }

  /**
   * Some patterns with a weight for each: all with their rows' sums if they are few, and otherwise
   * each row's.
   */
  private record Weighted(int[] patterns, double[] weights, int count) {}

  private Weighted weighted(Tile tile, double[] weights) {
    return hasFewPatterns(tile)
        ? new Weighted(
            Vec.indices(patterns.count()),
            codes.sums(tile, weights, patterns.count() - 1),
            patterns.count())
        : new Weighted(codes(tile), weights, tile.rows);
  }

  @Override
  void addGradient(Tile tile, double[] slopes, double[] gradient, int at) {
    Weighted some = weighted(tile, slopes);
    for (int k = 0; k < some.count; k++) {
      patterns.addTo(some.patterns[k], some.weights[k], gradient, at + start);
    }
  }

  @Override
  void addMoments(Tile tile, double[] weights, Origin origin, double[] first, double[] second) {
    addMoments(
        weighted(tile, weights),
        origin.center(),
        origin.sparse() ? new int[0] : Vec.indices(width, j -> start + j),
        first,
        second);
  }

  /**
   * The centre is zero but in the listed terms, which are increasing. A constant term so deviates
   * by exactly nothing.
   */
  private void addMoments(
      Weighted some, double[] centre, int[] centred, double[] first, double[] second) {
    double[] present = new double[centred.length];
    double total = 0;
    for (int k = 0; k < some.count; k++) {
      double weight = some.weights[k];
      total += weight;
      for (int e = some.patterns[k] * patterns.span(), end = e + patterns.span(); e < end; e++) {
        int term = start + patterns.terms()[e];
        if (patterns.values()[e] != 0) {
          double deviation = patterns.values()[e] - centre[term];
          first[term] += weight * deviation;
          second[term] += weight * deviation * deviation;
          if (centre[term] != 0) {
            present[Arrays.binarySearch(centred, term)] += weight;
          }
        }
      }
    }
    for (int c = 0; c < centred.length; c++) {
      first[centred[c]] -= (total - present[c]) * centre[centred[c]];
      second[centred[c]] += (total - present[c]) * centre[centred[c]] * centre[centred[c]];
    }
  }

  @Override
  void addSquares(Tile tile, Origin origin, double[] precision, double[] out) {
    double[] centre = origin.center();
    int[] ofRow = codes(tile);
    double absent =
        origin.sparse()
            ? 0
            : Vec.sum(width, j -> precision[start + j] * centre[start + j] * centre[start + j]);
    IntToDoubleFunction squares =
        pattern -> {
          double sum = absent;
          for (int e = pattern * patterns.span(); e < (pattern + 1) * patterns.span(); e++) {
            int term = start + patterns.terms()[e];
            sum +=
                precision[term] * patterns.values()[e] * (patterns.values()[e] - 2 * centre[term]);
          }
          return sum;
        };
    double[] known = Vec.generate(hasFewPatterns(tile) ? patterns.count() : 0, squares);
    for (int i = 0; i < tile.rows; i++) {
      out[i] += known.length > 0 ? known[ofRow[i]] : squares.applyAsDouble(ofRow[i]);
    }
  }

  @Override
  void summarise(Tile tile, double[] weights, Moments.Accumulator sums, long[] hashes) {
    sums.addAbout(
        start,
        width,
        (centre, centred, first, second) ->
            addMoments(weighted(tile, weights), centre, centred, first, second));
    int[] ofRow = codes(tile);
    boolean few = hasFewPatterns(tile);
    long[] own =
        (few ? patterns : patterns.select(Arrays.copyOf(ofRow, tile.rows)))
            .hashes((value, term) -> Kernels.hash(value, start + term));
    for (int i = 0; i < tile.rows; i++) {
      hashes[i] += own[few ? ofRow[i] : i];
    }
  }

  @Override
  void addHashes(IntUnaryOperator names, long[] hashes) {
    long[] own =
        patterns.hashes((value, term) -> RowView.strongHash(value, names.applyAsInt(start + term)));
    for (int i = 0; i < hashes.length; i++) {
      hashes[i] += own[codes.at(i)];
    }
  }

  /** A few rows take only their own patterns along. */
  @Override
  StoredColumn select(int[] rows) {
    int[] own = Vec.indices(rows.length, i -> codes.at(rows[i]));
    if (rows.length >= patterns.count()) {
      return new PatternColumn(start, width, patterns, own);
    }
    KeyTable used = KeyTable.of(new long[1]);
    Arrays.setAll(own, i -> used.add(own[i]));
    return new PatternColumn(
        start, width, patterns.select(Vec.indices(used.size(), k -> (int) used.key(k))), own);
  }

  @Override
  Optional<StoredColumn> restrict(int[] columns) {
    int first = placeOf(columns, start);
    int kept = placeOf(columns, start + width) - first;
    if (kept == 0) {
      return Optional.empty();
    }
    int[] places =
        Vec.indices(
            patterns.terms().length,
            e -> Arrays.binarySearch(columns, first, first + kept, start + patterns.terms()[e]));
    Patterns fewer =
        new Patterns(
            patterns.span(),
            Vec.indices(places.length, e -> Math.max(0, places[e] - first)),
            Vec.generate(places.length, e -> places[e] < 0 ? 0 : patterns.values()[e]));
    return Optional.of(new PatternColumn(first, kept, fewer, codes(new Tile(0, codes.rows(), 1))));
  }
}
