package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.block.LabelSummary;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.DistinctCount;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/** What one pass learns about a table before the fit. */
public final class TableSummary implements Serializable {
  private final TreeMap<Integer, Long> partitionRows = new TreeMap<>();
  private final TreeSet<String> kernels = new TreeSet<>();
  private final LabelSummary labels = new LabelSummary();
  private final BitSet folds = new BitSet();
  private long entries;
  private long bytes;
  private long fingerprint;
  private long contentHash;
  private double observations;
  private DistinctCount[] keys = {};
  private boolean hasOffsets;
  private long tagHash;
  private Moments features = new Moments(0, new double[0], new double[0]);
  private Moments targets = features;
  private double[] featureSpread = {};
  private double labelSpread;

  /**
   * One round.
   *
   * @param columnsHint 0 if it is not known
   * @param hash for {@link #contentHash}; or none
   */
  public static TableSummary of(Partitions table, int columnsHint, @Nullable BlockHash hash) {
    return table.round(new Gather(columnsHint, hash)).orElseThrow(BlockPacker::nothingToFit);
  }

  public static Task<TableSummary> task(int columns) {
    return new Gather(columns, null);
  }

  private record Gather(int columnsHint, @Nullable BlockHash hash)
      implements Task.Streaming<TableSummary> {
    @Override
    public Reader<TableSummary> open(int partition) {
      return new Scan(partition, hash);
    }

    @Override
    public TableSummary merge(TableSummary first, TableSummary second) {
      return first.merge(second);
    }

    @Override
    public String purpose() {
      return "reading the rows, with their statistics";
    }

    @Override
    public long answerBytes() {
      return columnsHint > 0 ? 16L * columnsHint : UNKNOWN_BYTES;
    }
  }

  /** Beyond this many columns, only the labels show whether partitions differ. */
  private static final int COMPARED_COLUMNS = 4096;

  /** Reads one partition, whose first block has rows. */
  private static final class Scan implements Task.Reader<TableSummary> {
    private final int partition;
    private final @Nullable BlockHash hash;
    private final TableSummary own = new TableSummary();
    private final List<Moments.Accumulator> sums = new ArrayList<>();

    Scan(int partition, @Nullable BlockHash hash) {
      this.partition = partition;
      this.hash = hash;
    }

    @Override
    public void accept(Block block) {
      if (sums.isEmpty()) {
        double[] target = {block.label(0), block.offset(0)};
        sums.add(new Moments.Accumulator(block.row(0, new RowView()), block.columns()));
        sums.add(new Moments.Accumulator(new RowView().dense(target, 0, 2), 2));
      }
      own.partitionRows.merge(partition, (long) block.rows(), Long::sum);
      own.entries += block.entries();
      own.bytes += block.bytes();
      own.fingerprint += block.summarise(sums.get(0));
      addTargets(block, sums.get(1));
      own.contentHash += hash == null ? 0 : hash.of(block);
      own.tagHash += hash == null ? 0 : block.tagHash();
    }

    private void addTargets(Block block, Moments.Accumulator targetSums) {
      int count = block.rows();
      double[] weights = block.weights(0, count);
      double[] offsets = block.targets().offsets();
      own.hasOffsets |= offsets != null;
      double[] frequencies = block.targets().frequencies();
      own.observations += frequencies == null ? count : Vec.sum(frequencies);
      KeyColumn[] keys = block.targets().keys();
      if (own.keys.length < keys.length) {
        own.keys =
            Stream.generate(DistinctCount::new).limit(keys.length).toArray(DistinctCount[]::new);
      }
      for (int c = 0; c < keys.length; c++) {
        own.keys[c].add(keys[c].keys());
      }
      targetSums.addWeights(weights);
      Kernels kernels = Kernels.forColumns(2);
      targetSums.addNumbers(kernels, 0, block.targets().labels(), 0, weights, count);
      targetSums.addNumbers(
          kernels, 1, offsets == null ? new double[count] : offsets, 0, weights, count);
      for (int i = 0; i < count; i++) {
        own.labels.add(block.label(i), weights[i]);
      }
      for (int i = 0; i < (block.targets().folds() == null ? 1 : count); i++) {
        own.folds.set(block.fold(i));
      }
    }

    @Override
    public TableSummary finish() {
      own.fingerprint = Seeds.mix(own.fingerprint, partition);
      own.kernels.add(Kernels.ACTIVE.name());
      own.features = sums.get(0).finish();
      own.targets = sums.get(1).finish();
      own.featureSpread = new double[Math.min(own.columns(), COMPARED_COLUMNS)];
      return own;
    }
  }

  private TableSummary() {}

  private TableSummary merge(TableSummary other) {
    BlockPacker.requireSameWidth(columns(), other.columns());
    partitionRows.putAll(other.partitionRows);
    kernels.addAll(other.kernels);
    labels.merge(other.labels);
    folds.or(other.folds);
    contentHash += other.contentHash;
    tagHash += other.tagHash;
    observations += other.observations;
    Arrays.setAll(keys, c -> keys[c].merge(other.keys[c]));
    entries += other.entries;
    bytes += other.bytes;
    fingerprint += other.fingerprint;
    hasOffsets |= other.hasOffsets;
    Arrays.setAll(
        featureSpread,
        j -> featureSpread[j] + other.featureSpread[j] + features.between(other.features, j));
    labelSpread += other.labelSpread + targets.between(other.targets, 0);
    features = features.merge(other.features);
    targets = targets.merge(other.targets);
    return this;
  }

  public int columns() {
    return features.means().length;
  }

  /** Forgets all later columns, and returns their moments. */
  public Moments cutAfter(int columns) {
    Moments all = features;
    features = all.of(0, columns);
    featureSpread = Arrays.copyOf(featureSpread, Math.min(columns, featureSpread.length));
    return all.of(columns, all.means().length);
  }

  public long rows() {
    return partitionRows.values().stream().mapToLong(Long::longValue).sum();
  }

  /**
   * Counts a model's earlier rows in the features, the weight, the observations and the classes.
   */
  public void addEarlier(Moments earlier, double earlierObservations, int classes) {
    features = features.merge(earlier);
    observations += earlierObservations;
    IntStream.range(0, classes).forEach(k -> labels.add(k, targets.weight() / classes));
  }

  public double weight() {
    return features.weight();
  }

  /** The rows that the stored ones stand for. */
  public double observations() {
    return observations;
  }

  /** How many columns of keys the rows have. */
  public int keyColumns() {
    return keys.length;
  }

  /** About how many groups there are; of several columns together, or of a later key, at most. */
  public double groups(Grouping grouping) {
    double product =
        grouping.columns().stream()
            .mapToDouble(c -> c < keys.length ? keys[c].estimate() : rows())
            .reduce(1, (one, other) -> one * other);
    return Math.min((double) rows(), product);
  }

  public long[] partitionRows(int partitions) {
    return IntStream.range(0, partitions)
        .mapToLong(p -> partitionRows.getOrDefault(p, 0L))
        .toArray();
  }

  /** The partitions that have rows. */
  public int partitionCount() {
    return partitionRows.size();
  }

  /** Of the rows in their partitions. */
  public long fingerprint() {
    return fingerprint;
  }

  /** Of their keys, frequencies and trials, beside {@link #contentHash}. */
  public long tagHash() {
    return tagHash;
  }

  /** Of the rows, wherever they are; 0 unless it was asked for. */
  public long contentHash() {
    return contentHash;
  }

  /** The folds that the rows were given, as they are stored; none if no row has one. */
  public int[] folds() {
    return folds.length() > 1 ? folds.stream().toArray() : new int[0];
  }

  /**
   * Takes the sums from the journal, or records them. Their last digits depend on the rows' order,
   * and every later question depends on those.
   */
  public void agreeWith(Monitor journal) {
    double[] totalWeights = {features.weight(), targets.weight()};
    double[][] own = {
      features.means(),
      features.squares(),
      targets.means(),
      targets.squares(),
      labels.classWeights(),
      totalWeights
    };
    double[][] kept =
        journal.journaled(
            () -> new double[] {(double) rows(), columns()}, () -> own, sums -> sums, sums -> sums);
    features = new Moments(kept[5][0], kept[0], kept[1]);
    targets = new Moments(kept[5][1], kept[2], kept[3]);
    System.arraycopy(kept[4], 0, labels.classWeights(), 0, kept[4].length);
  }

  public long entries() {
    return entries;
  }

  /** Whether so few values are stored that rows should stay uncentred. */
  public boolean isSparse() {
    return entries < 0.25 * rows() * columns();
  }

  /** About the memory that the blocks take. */
  public long bytes() {
    return bytes;
  }

  public Moments features() {
    return features;
  }

  /** The label's moments, then the offset's. */
  public Moments targets() {
    return targets;
  }

  public LabelSummary labels() {
    return labels;
  }

  public boolean hasOffsets() {
    return hasOffsets;
  }

  /** Scalar if any JVM that held rows had no vector kernels. */
  public String kernels() {
    return kernels.first();
  }

  /**
   * Whether the partitions' means differ no more than a random split's would, by a χ² test at about
   * six standard deviations.
   */
  public boolean looksShuffled() {
    double freedom = partitionRows.size() - 1;
    double limit = (freedom + 6 * Math.sqrt(2 * freedom) + 20) / rows();
    return labelSpread <= limit * targets.squares()[0]
        && IntStream.range(0, featureSpread.length)
            .allMatch(j -> featureSpread[j] <= limit * features.squares()[j]);
  }
}
