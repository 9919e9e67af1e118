package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.List;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * Adds the uncentred products of a block's {@link PatternColumn}s with every column to a Gram
 * matrix. A pair first sums the one's terms for each pattern of the other, where those are few
 * enough.
 */
final class PatternProducts {
  /** Any column of some rows as patterns. */
  private record Side(int start, int width, Patterns patterns, int[] codes) {
    static Side of(StoredColumn column, int[] rows) {
      int[] codes = new int[rows.length];
      if (column instanceof NumberColumn numbers) {
        return new Side(
            column.start,
            1,
            new Patterns(1, codes, Vec.generate(rows.length, i -> numbers.value(rows[i]))),
            Vec.indices(rows.length));
      }
      Codes stored =
          column instanceof PatternColumn own ? own.codes : ((LevelColumn) column).stored;
      int[] all = stored.copy(0, stored.rows(), 0, new int[stored.rows()]);
      for (int i = 0; i < rows.length; i++) {
        codes[i] = all[rows[i]];
      }
      if (column instanceof PatternColumn own) {
        return new Side(own.start, own.width, own.patterns, codes);
      }
      int width = ((LevelColumn) column).width;
      return new Side(
          column.start,
          width,
          new Patterns(
              1,
              Vec.indices(width + 1, code -> Math.max(0, code - 1)),
              Vec.generate(width + 1, code -> Math.min(1, code))),
          codes);
    }

    /** The multiplications if the other's terms are summed by this one's patterns. */
    double cost(Side other) {
      return (double) codes.length * other.patterns.span()
          + other.width * (patterns.count() * (1.0 + patterns.span()) + width);
    }
  }

  private final Gram gram;
  private final double[] weights;

  private PatternProducts(Gram gram, double[] weights) {
    this.gram = gram;
    this.weights = weights;
  }

  /** Of these rows, with these weights. The intercept follows the columns. */
  static void add(ColumnBlock block, int[] rows, double[] weights, Gram gram) {
    if (rows.length == 0
        || Arrays.stream(block.stored).noneMatch(PatternColumn.class::isInstance)) {
      return;
    }
    PatternProducts products = new PatternProducts(gram, weights);
    List<Side> sides = Lists.generate(block.stored.length, c -> Side.of(block.stored[c], rows));
    for (int c = 0; c < sides.size(); c++) {
      if (!(block.stored[c] instanceof PatternColumn)) {
        continue;
      }
      for (int other = 0; other < sides.size(); other++) {
        if (other < c || !(block.stored[other] instanceof PatternColumn)) {
          products.addPair(sides.get(c), sides.get(other));
        }
      }
      products.addOwn(sides.get(c), block.columns());
    }
  }

  private void add(int one, int other, double product) {
    gram.sum[gram.rowPlace(Math.max(one, other)) + gram.columnPlace(Math.min(one, other))] +=
        product;
  }

  /** With itself and the intercept. */
  private void addOwn(Side side, int intercept) {
    Patterns own = side.patterns;
    double[] byPattern = new double[own.count()];
    for (int i = 0; i < side.codes.length; i++) {
      byPattern[side.codes[i]] += weights[i];
    }
    for (int e = 0; e < own.terms().length; e++) {
      double scaled = byPattern[e / own.span()] * own.values()[e];
      add(intercept, side.start + own.terms()[e], scaled);
      for (int f = e - e % own.span(); f <= e && scaled != 0; f++) {
        add(side.start + own.terms()[e], side.start + own.terms()[f], scaled * own.values()[f]);
      }
    }
  }

  private void addPair(Side one, Side other) {
    boolean byOne = one.cost(other) <= other.cost(one);
    Side outer = byOne ? one : other;
    Side inner = byOne ? other : one;
    int span = outer.patterns.span();
    if (outer.cost(inner) > (double) outer.codes.length * span * inner.patterns.span()) {
      addByRows(outer, inner);
      return;
    }
    double[] sums = sumsByPattern(outer, inner);
    double[] products = new double[outer.width * inner.width];
    for (int e = 0; e < outer.patterns.terms().length; e++) {
      double value = outer.patterns.values()[e];
      for (int j = 0, from = e / span * inner.width, to = outer.patterns.terms()[e] * inner.width;
          j < inner.width;
          j++) {
        products[to + j] += value * sums[from + j];
      }
    }
    addAll(outer, inner, products);
  }

  private void addAll(Side outer, Side inner, double[] products) {
    for (int at = 0; at < products.length; at++) {
      add(outer.start + at / inner.width, inner.start + at % inner.width, products[at]);
    }
  }

  private double[] sumsByPattern(Side outer, Side inner) {
    double[] sums = new double[outer.patterns.count() * inner.width];
    for (int i = 0; i < outer.codes.length; i++) {
      inner.patterns.addTo(inner.codes[i], weights[i], sums, outer.codes[i] * inner.width);
    }
    return sums;
  }

  private void addByRows(Side outer, Side inner) {
    Patterns own = outer.patterns;
    Patterns other = inner.patterns;
    // The matrix's places take a while to work out, so a small pair is summed apart.
    boolean apart = (long) outer.width * inner.width <= outer.codes.length;
    double[] products = new double[apart ? outer.width * inner.width : 0];
    for (int i = 0; i < outer.codes.length; i++) {
      for (int e = outer.codes[i] * own.span(), end = e + own.span(); e < end; e++) {
        double scale = weights[i] * own.values()[e];
        if (apart) {
          other.addTo(inner.codes[i], scale, products, own.terms()[e] * inner.width);
          continue;
        }
        for (int f = inner.codes[i] * other.span(), last = f + other.span(); f < last; f++) {
          add(
              outer.start + own.terms()[e],
              inner.start + other.terms()[f],
              scale * other.values()[f]);
        }
      }
    }
    addAll(outer, inner, products);
  }
}
