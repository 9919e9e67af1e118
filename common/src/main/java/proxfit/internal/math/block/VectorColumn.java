package proxfit.internal.math.block;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * A dense vector in each row. The block shares the arrays that were read, and floats stay floats.
 */
public final class VectorColumn extends StoredColumn {
  /** Shorter vectors are quicker as a column for each position. */
  private static final int LEAST_WIDTH = 32;

  private final int width;
  private final DenseValues[] rows;

  private VectorColumn(int start, int width, DenseValues[] rows) {
    super(start);
    this.width = width;
    this.rows = rows;
  }

  /** The columns for vectors of this width, whose terms begin at the start. */
  public static List<StoredColumn> of(int start, int width, DenseValues[] rows) {
    if (width >= LEAST_WIDTH) {
      return List.of(new VectorColumn(start, width, rows));
    }
    return Lists.generate(
        width,
        j -> {
          DenseValues own = DenseValues.narrowest(Vec.generate(rows.length, i -> rows[i].at(j)));
          return new NumberColumn(start + j, own.doubles(), own.floats());
        });
  }

  @Override
  int rowLength() {
    return width;
  }

  @Override
  int entries() {
    return width * rows.length;
  }

  @Override
  long bytes() {
    return Arrays.stream(rows).mapToLong(DenseValues::bytes).sum();
  }

  @Override
  int put(int row, int[] indices, double[] values, int at) {
    for (int j = 0; j < width; j++) {
      indices[at + j] = start + j;
    }
    rows[row].copyTo(values, at);
    return at + width;
  }

  @Override
  void copyTo(Tile tile, double[] out, int stride) {
    for (int i = 0; i < tile.rows; i++) {
      rows[tile.from + i].copyTo(out, i * stride + start);
    }
  }

  @Override
  void addScores(Tile tile, double[] coefficients, int at, double[] scores) {
    for (int i = 0; i < tile.rows; i++) {
      scores[i] += rows[tile.from + i].dot(coefficients, at + start);
    }
  }

  @Override
  void addGradient(Tile tile, double[] slopes, double[] gradient, int at) {
    for (int i = 0; i < tile.rows; i++) {
      if (slopes[i] != 0) {
        rows[tile.from + i].addTo(slopes[i], gradient, at + start);
      }
    }
  }

  private double[] ownPart(double[] byTerm) {
    return byTerm.length == width ? byTerm : Arrays.copyOfRange(byTerm, start, start + width);
  }

  @Override
  void addMoments(Tile tile, double[] weights, Origin origin, double[] first, double[] second) {
    double[] center = ownPart(origin.center());
    double[] ownFirst = ownPart(first);
    double[] ownSecond = ownPart(second);
    double[] row = new double[width];
    for (int i = 0; i < tile.rows; i++) {
      rows[tile.from + i].copyTo(row, 0);
      Kernels.ACTIVE.addMoments(weights[i], row, 0, center, ownFirst, ownSecond);
    }
    System.arraycopy(ownFirst, 0, first, start, width);
    System.arraycopy(ownSecond, 0, second, start, width);
  }

  @Override
  void addSquares(Tile tile, Origin origin, double[] precision, double[] out) {
    double[] center = ownPart(origin.center());
    double[] ownPrecision = ownPart(precision);
    double[] row = new double[width];
    for (int i = 0; i < tile.rows; i++) {
      rows[tile.from + i].copyTo(row, 0);
      out[i] += Kernels.ACTIVE.squaredDistance(row, 0, center, ownPrecision);
    }
  }

  @Override
  void summarise(Tile tile, double[] weights, Moments.Accumulator sums, long[] hashes) {
    sums.addColumn(this, tile, weights);
    double[] row = new double[width];
    for (int i = 0; i < tile.rows; i++) {
      rows[tile.from + i].copyTo(row, 0);
      hashes[i] += hash(row);
    }
  }

  private long hash(double[] row) {
    long hash = 0;
    for (int j = 0; j < row.length; j++) {
      hash += Kernels.hash(row[j], start + j);
    }
    return hash;
  }

  @Override
  void addHashes(IntUnaryOperator names, long[] hashes) {
    for (int i = 0; i < hashes.length; i++) {
      for (int j = 0; j < width; j++) {
        hashes[i] += RowView.strongHash(rows[i].at(j), names.applyAsInt(start + j));
      }
    }
  }

  @Override
  StoredColumn select(int[] picked) {
    DenseValues[] kept = new DenseValues[picked.length];
    Arrays.setAll(kept, i -> rows[picked[i]]);
    return new VectorColumn(start, width, kept);
  }

  @Override
  Optional<StoredColumn> restrict(int[] columns) {
    int first = placeOf(columns, start);
    int[] positions =
        Vec.indices(placeOf(columns, start + width) - first, c -> columns[first + c] - start);
    if (positions.length == 0) {
      return Optional.empty();
    }
    DenseValues[] narrow = new DenseValues[rows.length];
    Arrays.setAll(narrow, i -> rows[i].gather(positions));
    return Optional.of(new VectorColumn(first, positions.length, narrow));
  }

  static VectorColumn joined(List<VectorColumn> parts) {
    return new VectorColumn(
        parts.get(0).start,
        parts.get(0).width,
        parts.stream().flatMap(part -> Arrays.stream(part.rows)).toArray(DenseValues[]::new));
  }
}
