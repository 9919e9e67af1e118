package proxfit.internal.fit.collinearity;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.OpenIntToDoubleHashMap;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * Finds the aliased columns of a table that is too wide for a full matrix, from the non-zero
 * entries of its Gram matrix A. Conjugate gradients on xᵀAx take a random x to its part in A's null
 * space, which is non-zero in exactly the columns that depend on each other.
 */
public final class SparseAliases {
  /** The most for which a pair of columns has an int for a key. */
  private static final int MAX_COLUMNS = 46_000;

  /** About 50 MB in an answer. */
  private static final int MAX_ENTRIES = 1 << 21;

  private static final int BYTES_PER_ENTRY = 26;

  /** Tables of categories take a few hundred. */
  private static final int MAX_ITERATIONS = 3000;

  private static final double CONVERGED = 1e-12;

  /** What is left of a direction with an eigenvalue above 1e-8 is below this. */
  private static final double IN_NULL_SPACE = 1e-4;

  private final int size;
  private final int[] keys;
  private final double[] values;

  private SparseAliases(OpenIntToDoubleHashMap sums, int size) {
    this.size = size;
    keys = new int[sums.size()];
    values = new double[keys.length];
    double[] roots = Vec.generate(size, j -> Math.sqrt(sums.get(j * size + j)));
    OpenIntToDoubleHashMap.Iterator entries = sums.iterator();
    for (int e = 0; e < keys.length; e++) {
      entries.advance();
      keys[e] = entries.key();
    }
    Arrays.sort(keys);
    Arrays.setAll(values, e -> sums.get(keys[e]) / roots[keys[e] / size] / roots[keys[e] % size]);
  }

  /**
   * The columns that depend on each other, those with the largest part in that first. Empty if that
   * cannot be found out.
   *
   * @param columns how many the rows have; none is all zero
   */
  public static Optional<int[]> of(Rows rows, int columns, boolean intercept) {
    if (!rows.sparse() || columns > MAX_COLUMNS) {
      return Optional.empty();
    }
    OpenIntToDoubleHashMap sums = rows.round(new Gather(columns, intercept));
    rows.monitor().countRows(rows.count());
    if (sums.size() > MAX_ENTRIES) {
      return Optional.empty();
    }
    Function<double[], int[]> involved =
        part ->
            IntStream.range(0, columns)
                .filter(j -> Math.abs(part[j]) > IN_NULL_SPACE)
                .boxed()
                .sorted(Comparator.comparingDouble(j -> -Math.abs(part[j])))
                .mapToInt(Integer::intValue)
                .toArray();
    return new SparseAliases(sums, columns + (intercept ? 1 : 0)).nullPart().map(involved);
  }

  private Optional<double[]> nullPart() {
    SplittableRandom random = new SplittableRandom(0);
    double[] point = Vec.generate(size, j -> random.nextGaussian());
    double[] residual = Vec.scale(-1, times(point));
    double[] direction = residual.clone();
    double squares = Vec.dot(residual, residual);
    for (int i = 0; i < MAX_ITERATIONS; i++) {
      if (squares <= CONVERGED * CONVERGED * size) {
        return Optional.of(point);
      }
      double[] image = times(direction);
      double length = squares / Vec.dot(direction, image);
      Vec.axpy(length, direction, point);
      Vec.axpy(-length, image, residual);
      double previous = squares;
      squares = Vec.dot(residual, residual);
      direction = Vec.plus(residual, squares / previous, direction);
    }
    return Optional.empty();
  }

  private double[] times(double[] vector) {
    double[] image = new double[size];
    for (int e = 0; e < keys.length; e++) {
      int row = keys[e] / size;
      int column = keys[e] - row * size;
      image[row] += values[e] * vector[column];
      image[column] += row == column ? 0 : values[e] * vector[row];
    }
    return image;
  }

  /** The lower triangle. It stops growing once it has too many entries. */
  private record Gather(int columns, boolean intercept)
      implements Task.Streaming<OpenIntToDoubleHashMap> {
    @Override
    public Reader<OpenIntToDoubleHashMap> open(int partition) {
      OpenIntToDoubleHashMap sums = new OpenIntToDoubleHashMap(0.0);
      RowView row = new RowView();
      return Task.reader(
          block -> {
            for (int i = 0; i < block.rows(); i++) {
              add(block.weight(i), block.row(i, row), sums);
            }
          },
          () -> sums);
    }

    private void add(double weight, RowView row, OpenIntToDoubleHashMap sums) {
      int size = columns + (intercept ? 1 : 0);
      for (int e = 0; e < row.length() + size - columns && sums.size() <= MAX_ENTRIES; e++) {
        int first = size * (e < row.length() ? row.index(e) : columns);
        double scaled = weight * (e < row.length() ? row.value(e) : 1);
        for (int f = 0; f <= e && scaled != 0; f++) {
          int key = first + (f < row.length() ? row.index(f) : columns);
          sums.put(key, sums.get(key) + scaled * (f < row.length() ? row.value(f) : 1));
        }
      }
    }

    @Override
    public OpenIntToDoubleHashMap merge(
        OpenIntToDoubleHashMap first, OpenIntToDoubleHashMap second) {
      for (OpenIntToDoubleHashMap.Iterator entries = second.iterator();
          entries.hasNext() && first.size() <= MAX_ENTRIES; ) {
        entries.advance();
        first.put(entries.key(), first.get(entries.key()) + entries.value());
      }
      return first;
    }

    @Override
    public String purpose() {
      return "looking for aliased terms";
    }

    @Override
    public long answerBytes() {
      return (long) BYTES_PER_ENTRY * MAX_ENTRIES;
    }
  }
}
