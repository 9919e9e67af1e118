package proxfit.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import proxfit.internal.data.Block;
import proxfit.internal.data.BlockPacker;
import proxfit.internal.data.LabelSummary;
import proxfit.internal.data.Moments;
import proxfit.internal.data.RowView;
import proxfit.internal.kernel.Kernels;
import proxfit.internal.kernel.Seeds;

/** What one pass learns about a table before the fit. */
public final class TableSummary implements Serializable {
  private static final long serialVersionUID = 1L;

  private final TreeMap<Integer, Long> partitionRows = new TreeMap<>();
  private final TreeSet<String> kernels = new TreeSet<>();
  private final LabelSummary labels = new LabelSummary();
  private long entries;
  private long fingerprint;
  private boolean hasOffsets;
  private Moments features;
  private Moments targets;
  private double[] featureSpread;
  private double labelSpread;

  /** Gathers the summary. */
  public record Gather(int columnsHint) implements Task<TableSummary> {
    @Override
    public TableSummary run(int partition, Iterator<Block> blocks) {
      return new TableSummary(partition, blocks);
    }

    @Override
    public TableSummary merge(TableSummary first, TableSummary second) {
      return first.merge(second);
    }

    @Override
    public long answerBytes() {
      return 16L * columnsHint;
    }
  }

  /** Beyond this many columns, only the labels show whether partitions differ. */
  private static final int COMPARED_COLUMNS = 4096;

  private TableSummary(int partition, Iterator<Block> blocks) {
    Block block = blocks.next();
    int columns = block.columns();

    double[] target = {block.label(0), block.offset(0)};
    RowView targetRow = new RowView().dense(target, 0, 2);
    Moments.Accumulator featureSums = new Moments.Accumulator(block.row(0, new RowView()), columns);
    Moments.Accumulator targetSums = new Moments.Accumulator(targetRow, 2);
    long rows = 0;
    for (; block != null; block = blocks.hasNext() ? blocks.next() : null) {
      rows += block.rows();

      entries += block.entries();
      hasOffsets |= block.targets().offsets() != null;
      Block current = block;
      fingerprint +=
          block.visit(
              (features, i) -> {
                target[0] = current.label(i);
                target[1] = current.offset(i);
                featureSums.add(current.weight(i), features);
                targetSums.add(current.weight(i), targetRow);
                labels.add(target[0], current.weight(i));
              });
    }
    partitionRows.put(partition, rows);
    fingerprint = Seeds.mix(fingerprint, partition);
    kernels.add(Kernels.ACTIVE.name());
    features = featureSums.finish();
    targets = targetSums.finish();
    featureSpread = new double[Math.min(columns, COMPARED_COLUMNS)];
  }

  private TableSummary merge(TableSummary other) {
    BlockPacker.requireSameWidth(columns(), other.columns());
    partitionRows.putAll(other.partitionRows);
    kernels.addAll(other.kernels);
    labels.merge(other.labels);
    entries += other.entries;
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

  public long rows() {
    return partitionRows.values().stream().mapToLong(Long::longValue).sum();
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

  public long fingerprint() {
    return fingerprint;
  }

  public long entries() {
    return entries;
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
