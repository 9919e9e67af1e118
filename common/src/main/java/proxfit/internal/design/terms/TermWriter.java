package proxfit.internal.design.terms;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** Multiplies out the parts of one row's features. */
final class TermWriter implements Serializable {
  private final Feature[][] parts;
  private final long[][] strides;

  /** Empty for a feature that has a term for every product. */
  private final long[][] cells;

  private final int[] starts;
  private final int[] firstParts;
  private final int span;
  private final int order;

  TermWriter(List<Feature> features) {
    Function<Feature, Feature[]> partsOf = feature -> feature.parts().toArray(Feature[]::new);
    parts = features.stream().map(partsOf).toArray(Feature[][]::new);
    strides = new long[parts.length][];
    Function<Feature, long[]> cellsOf =
        feature ->
            feature instanceof Feature.Interaction own && own.cells() != null
                ? own.cells()
                : new long[0];
    cells = features.stream().map(cellsOf).toArray(long[][]::new);
    starts = new int[parts.length + 1];
    firstParts = new int[parts.length + 1];
    int span = 1;
    int order = 0;
    for (int f = 0; f < parts.length; f++) {
      strides[f] = new long[parts[f].length];
      long width = 1;
      for (int p = 0; p < parts[f].length; p++) {
        strides[f][p] = width;
        width *= parts[f][p].width();
        span = Math.max(span, parts[f][p] instanceof Feature.OfNumber number ? number.span() : 1);
      }
      starts[f + 1] = starts[f] + features.get(f).width();
      firstParts[f + 1] = firstParts[f] + parts[f].length;
      order = Math.max(order, parts[f].length);
    }
    this.span = span;
    this.order = order;
  }

  /** Room for the values of each part. */
  double[][] scratch() {
    return new double[order][span];
  }

  int start(int feature) {
    return starts[feature];
  }

  /** Its place among the parts of all features. */
  int firstPart(int feature) {
    return firstParts[feature];
  }

  /** From each part's reading: its number, or its level's term, which is negative for none. */
  void write(int feature, double[] readings, RowEncoder.Encoded out) {
    write(feature, parts[feature].length - 1, readings, 0, 1, out);
  }

  private void write(
      int feature, int part, double[] readings, long at, double factor, RowEncoder.Encoded out) {
    double reading = readings[firstParts[feature] + part];
    double[] own = out.expanded[part];
    int first = (int) reading;
    int count = 1;
    own[0] = 1;
    if (parts[feature][part] instanceof Feature.OfNumber number) {
      first = number.expand(reading, own);
      count = number.span();
    }
    for (int k = Math.max(0, -first); k < count; k++) {
      long index = at + (first + k) * strides[feature][part];
      if (part == 0) {
        int term =
            cells[feature].length == 0 ? (int) index : Arrays.binarySearch(cells[feature], index);
        out.add(starts[feature] + term, term < 0 ? 0 : factor * own[k]);
      } else {
        write(feature, part - 1, readings, index, factor * own[k], out);
      }
    }
  }
}
