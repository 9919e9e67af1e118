package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * Consecutive rows in primitive arrays. Coefficients are one flat array with an equal stride for
 * each output, and scores are laid out row by row.
 */
public abstract sealed class Block implements Serializable
    permits BandedBlock, ColumnBlock, DenseBlock, SparseBlock, RowSubset {

  /**
   * A tile of whole rows has about this many values, to stay in the second-level cache between
   * scores and gradient.
   */
  private static final int TILE_ENTRIES = 56_000;

  /** More would gain nothing, and a network keeps every layer's values for each. */
  private static final int WHOLE_TILE_ROWS = 128;

  /** 2 MB for each of a pass's few buffers, however many classes there are. */
  public static final int TILE_SCORES = 1 << 18;

  private final int columns;
  private final Targets targets;
  private volatile long fingerprint;

  /**
   * What belongs to a row beside its features. Weights and frequencies that are all 1 are not
   * stored, nor is anything else that is all 0.
   */
  public record Targets(
      double[] labels,
      double @Nullable [] weights,
      double @Nullable [] offsets,
      double @Nullable [] folds,
      double @Nullable [] frequencies,
      KeyColumn[] keys,
      double @Nullable [] trials)
      implements Serializable {
    public Targets(
        double[] labels,
        double @Nullable [] weights,
        double @Nullable [] offsets,
        double @Nullable [] folds) {
      this(labels, weights, offsets, folds, null, KeyColumn.NONE, null);
    }

    public Targets inFolds(double[] others) {
      return new Targets(labels, weights, offsets, others, frequencies, keys, trials);
    }

    public Targets rebased(double[] otherLabels, double[] otherOffsets) {
      return new Targets(otherLabels, weights, otherOffsets, folds, frequencies, keys, trials);
    }

    public Targets labelled(double[] others) {
      return new Targets(others, weights, offsets, folds, frequencies, keys, trials);
    }

    public Targets weighted(double[] others) {
      return new Targets(labels, others, offsets, folds, frequencies, keys, trials);
    }

    /** With no offsets. */
    public Targets reweighted(double[] otherLabels, double @Nullable [] otherWeights) {
      return new Targets(otherLabels, otherWeights, null, folds, frequencies, keys, trials);
    }

    public Targets keyed(KeyColumn[] others) {
      return new Targets(labels, weights, offsets, folds, frequencies, others, trials);
    }

    /** With one more after its keys. */
    public Targets withKey(KeyColumn added) {
      KeyColumn[] all = Arrays.copyOf(keys, keys.length + 1);
      all[keys.length] = added;
      return keyed(all);
    }

    /** The rows of each, one after the other. */
    static Targets joined(List<Targets> parts) {
      KeyColumn[] keys = KeyColumn.joinedAll(Lists.map(parts, Targets::keys));
      return new Targets(
          Objects.requireNonNull(joined(parts, Targets::labels, 0)),
          joined(parts, Targets::weights, 1),
          joined(parts, Targets::offsets, 0),
          joined(parts, Targets::folds, 0),
          joined(parts, Targets::frequencies, 1),
          keys,
          joined(parts, Targets::trials, 0));
    }

    private static double @Nullable [] joined(
        List<Targets> parts, Function<Targets, double @Nullable []> field, double usual) {
      if (parts.stream().allMatch(part -> field.apply(part) == null)) {
        return null;
      }
      double[] all = Vec.filled(parts.stream().mapToInt(part -> part.labels.length).sum(), usual);
      int at = 0;
      for (Targets part : parts) {
        double[] own = field.apply(part);
        if (own != null) {
          System.arraycopy(own, 0, all, at, own.length);
        }
        at += part.labels.length;
      }
      return all;
    }

    private static double @Nullable [] select(double @Nullable [] values, int[] rows) {
      return values == null ? null : Vec.gather(values, rows);
    }

    Targets select(int[] rows) {
      return new Targets(
          Vec.gather(labels, rows),
          select(weights, rows),
          select(offsets, rows),
          select(folds, rows),
          select(frequencies, rows),
          KeyColumn.selectAll(keys, rows),
          select(trials, rows));
    }
  }

  Block(int columns, Targets targets) {
    this.columns = columns;
    this.targets = targets;
  }

  public final int rows() {
    return targets.labels().length;
  }

  public final int columns() {
    return columns;
  }

  public final Targets targets() {
    return targets;
  }

  public final double label(int row) {
    return targets.labels()[row];
  }

  public final double weight(int row) {
    double[] weights = targets.weights();
    return weights == null ? 1 : weights[row];
  }

  /** A copy of these rows' weights. */
  public final double[] weights(int from, int to) {
    double[] weights = targets.weights();
    return weights == null ? Vec.filled(to - from, 1) : Arrays.copyOfRange(weights, from, to);
  }

  public final double offset(int row) {
    double[] offsets = targets.offsets();
    return offsets == null ? 0 : offsets[row];
  }

  /** The fold of cross-validation that the user put the row in, from 1; otherwise 0. */
  public final int fold(int row) {
    double[] folds = targets.folds();
    return folds == null ? 0 : (int) folds[row];
  }

  /** The observations that the row stands for. Its weight includes this. */
  public final double frequency(int row) {
    double[] frequencies = targets.frequencies();
    return frequencies == null ? 1 : frequencies[row];
  }

  /** The trials that the row's weight includes, or 0 if the table counts none. */
  public final double trials(int row) {
    double[] trials = targets.trials();
    return trials == null ? 0 : trials[row];
  }

  /** These rows, whose numbers increase. Whole rows are shared, and not copied. */
  public Block view(int[] rows) {
    return rows.length == rows() ? this : new RowSubset(this, rows);
  }

  /** The same features, which are not copied, with other labels, weights, offsets or folds. */
  public abstract Block with(Targets other);

  public abstract boolean isDense();

  /** If every row is two ones, their columns, row by row; otherwise nothing. */
  public int[] pairs() {
    return new int[0];
  }

  /** A hash of the rows that adds up over blocks, so it ignores their order and storage. */
  public final long fingerprint() {
    if (fingerprint == 0) {
      fingerprint = hashRows();
    }
    return fingerprint;
  }

  /**
   * Adds the rows to a table's moments, and takes the fingerprint on the way, while they are in the
   * cache.
   */
  public final long summarise(Moments.Accumulator sums) {
    fingerprint = addRowsTo(sums);
    return fingerprint;
  }

  long hashRows() {
    return visit((row, index) -> {});
  }

  /** Returns the fingerprint. */
  long addRowsTo(Moments.Accumulator sums) {
    return visit((row, index) -> sums.add(weight(index), row));
  }

  private long visit(ObjIntConsumer<RowView> visitor) {
    RowView view = new RowView();
    long sum = 0;
    for (int i = 0; i < rows(); i++) {
      visitor.accept(row(i, view), i);
      sum += withTargets(view.hash(), i);
    }
    return sum;
  }

  /** A hash that only identical rows share. */
  public final long hash(int row, RowView view) {
    return labelled(row(row, view).strongHash(), row);
  }

  /** Each row's {@link #hash}. */
  public final long[] hashes() {
    long[] hashes = featureHashes(j -> j);
    Arrays.setAll(hashes, i -> labelled(hashes[i], i));
    return hashes;
  }

  /** The same with each row's keys, frequency and trials. */
  public final long[] taggedHashes() {
    long[] hashes = hashes();
    Arrays.setAll(hashes, i -> Seeds.mix(hashes[i], tags(i)));
    return hashes;
  }

  /** What {@link #hash} leaves out, since folds follow from it: 0 for rows without such tags. */
  public final long tagHash() {
    RowView view = new RowView();
    IntStream tagged = IntStream.range(0, rows()).filter(i -> tags(i) != 0);
    return tagged.mapToLong(i -> Seeds.mix(hash(i, view), tags(i))).sum();
  }

  private long tags(int row) {
    long counts = Double.doubleToLongBits(frequency(row) - 1) + (long) trials(row);
    for (KeyColumn column : targets.keys()) {
      counts = Seeds.mix(counts, column.key(row));
    }
    return counts;
  }

  final long withTargets(long features, int row) {
    return labelled(features + tags(row), row);
  }

  private long labelled(long features, int row) {
    long hash = Seeds.mix(features + fold(row), Double.doubleToLongBits(label(row)));
    return Seeds.mix(
        Seeds.mix(hash, Double.doubleToLongBits(weight(row))),
        Double.doubleToLongBits(offset(row) + 0.0));
  }

  /** For each row, a hash of its features that knows each column by this number. */
  public long[] featureHashes(IntUnaryOperator names) {
    RowView view = new RowView();
    long[] hashes = new long[rows()];
    for (int i = 0; i < hashes.length; i++) {
      row(i, view);
      for (int e = 0; e < view.length(); e++) {
        hashes[i] += RowView.strongHash(view.value(e), names.applyAsInt(view.index(e)));
      }
    }
    return hashes;
  }

  /** The number of stored feature values. */
  public abstract int entries();

  /** About the memory that the rows take. */
  public final long bytes() {
    Stream<double[]> optional =
        Stream.of(
            targets.weights(),
            targets.offsets(),
            targets.folds(),
            targets.frequencies(),
            targets.trials());
    long arrays = 1 + optional.filter(Objects::nonNull).count();
    long keys = Arrays.stream(targets.keys()).mapToLong(KeyColumn::bytes).sum();
    return featureBytes() + keys + arrays * Double.BYTES * rows();
  }

  abstract long featureBytes();

  /** How many rows a pass should take at a time. The kernels take four at once. */
  public int tileRows() {
    return 4
        * (int) Vec.clip(TILE_ENTRIES / 4.0 * rows() / (entries() + 1), 1, WHOLE_TILE_ROWS / 4.0);
  }

  /** The same, and so few that their scores take a bounded room. */
  public final int tileRows(int outputs) {
    int usual = RowTile.pays(this, outputs) ? RowTile.USUAL_ROWS : tileRows();
    return outputs == 1 ? usual : Math.min(usual, Math.max(4, TILE_SCORES / outputs));
  }

  /** Writes these rows with their zeros, each a stride after the one before. */
  void copyRows(int from, int to, double[] out, int stride) {
    RowView view = new RowView();
    for (int i = from; i < to; i++) {
      row(i, view).copyTo(out, (i - from) * stride, columns);
    }
  }

  /** Points the view at a row and returns it. */
  public abstract RowView row(int row, RowView view);

  /** scores[(i − from) outputs + k] = (row i) · (coefficients of output k). */
  public abstract void multiply(
      int from, int to, double[] coefficients, int outputs, double[] scores);

  final void multiplyRowByRow(
      int from, int to, double[] coefficients, int outputs, double[] scores) {
    int stride = coefficients.length / outputs;
    RowView view = new RowView();
    for (int i = from; i < to; i++) {
      row(i, view);
      for (int k = 0; k < outputs; k++) {
        scores[(i - from) * outputs + k] = view.dot(coefficients, k * stride);
      }
    }
  }

  /** (gradient of output k) += Σ slopes[(i − from) outputs + k] (row i). */
  public abstract void addRows(int from, int to, double[] slopes, int outputs, double[] gradient);

  /**
   * With d = (row i) − origin: first += Σ weights[i − from] d, and second += Σ weights[i − from]
   * d².
   */
  public void addMoments(
      int from, int to, double[] weights, Origin origin, double[] first, double[] second) {
    RowView view = new RowView();
    for (int i = from; i < to; i++) {
      if (weights[i - from] > 0) {
        if (about(origin, i, view).isDense()) {
          view.addMoments(weights[i - from], origin.center(), first, second);
        } else {
          view.addRawMoments(weights[i - from], first, second);
        }
      }
    }
  }

  /** out[i − from] = Σ precision (row i − origin)². */
  public void squaredDistances(int from, int to, Origin origin, double[] precision, double[] out) {
    RowView view = new RowView();
    for (int i = from; i < to; i++) {
      out[i - from] = about(origin, i, view).squaredDistance(origin.center(), precision);
    }
  }

  /** columns[j][first + i] += feature j of row i. */
  public void addToColumns(double[][] columns, int first) {
    RowView view = new RowView();
    for (int i = 0; i < rows(); i++) {
      row(i, view);
      for (int e = 0; e < view.length(); e++) {
        columns[view.index(e)][first + i] += view.value(e);
      }
    }
  }

  /**
   * A stray sparse row in a dense table is filled in, because its zeros deviate from the origin
   * too.
   */
  private RowView about(Origin origin, int row, RowView view) {
    return row(row, view).isDense() || origin.sparse() ? view : view.filledIn(columns);
  }
}
