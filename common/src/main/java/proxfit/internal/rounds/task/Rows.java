package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * A table, or a view of one, as a solver sees it.
 *
 * @param partitionRows the rows in each partition of the table, before the filter
 * @param count the rows that pass the filter
 * @param entries the mean number of stored values in a row
 * @param sparse whether few enough values are stored that rows should stay uncentred
 */
public record Rows(
    Partitions partitions,
    RowFilter filter,
    long[] partitionRows,
    long count,
    double meanWeight,
    double entries,
    boolean sparse,
    Monitor monitor) {

  /** The whole of a table. */
  public static Rows of(Partitions table, TableSummary summary, Monitor monitor) {
    long count = summary.rows();
    long[] counts = summary.partitionRows(table.count());
    double meanWeight = summary.targets().weight() / count;
    double entries = (double) summary.entries() / count;
    return new Rows(
        table, RowFilter.NONE, counts, count, meanWeight, entries, summary.isSparse(), monitor);
  }

  public record Filtered<A extends Serializable>(RowFilter filter, Task<A> task)
      implements Task<A> {
    @Override
    public A run(int partition, Iterator<Block> blocks) {
      return task.run(partition, filter.apply(partition, blocks));
    }

    @Override
    public Reader<A> open(int partition) {
      UnaryOperator<Block> rewrite = filter.open(partition);
      Reader<A> reader = task.open(partition);
      return Task.reader(block -> reader.accept(rewrite.apply(block)), reader::finish);
    }

    @Override
    public A merge(A first, A second) {
      return task.merge(first, second);
    }

    @Override
    public String purpose() {
      return task.purpose();
    }

    @Override
    public long answerBytes() {
      return task.answerBytes();
    }
  }

  public <A extends Serializable> A round(Task<A> task) {
    monitor.countRound();
    Task<A> filtered = new Filtered<>(filter, task);
    return monitor.journaled(
        filtered,
        () ->
            partitions
                .round(filtered)
                .orElseThrow(() -> new UnusableDataException("The rows vanished during the fit.")));
  }

  /** The same rows, reached through other partitions and counted by another monitor. */
  public Rows through(Partitions other, Monitor counter) {
    return new Rows(other, filter, partitionRows, count, meanWeight, entries, sparse, counter);
  }

  public double totalWeight() {
    return meanWeight * (double) count;
  }

  /** How many rows the driver holds with their multipliers. They take up to 200 MB. */
  public long multipliedRows(int outputs) {
    return (long) (4.0 * monitor.limits().driverEntries() / (entries + 4 * outputs));
  }

  /** How many rows the driver takes at once. */
  public long driverRows() {
    return Math.max(1, (long) (monitor.limits().driverEntries() / (entries + 4)));
  }

  /** The number of each partition's first row, and then the number of rows. */
  public long[] firstRows() {
    long[] firsts = new long[partitionRows.length + 1];
    for (int p = 0; p < partitionRows.length; p++) {
      firsts[p + 1] = firsts[p] + partitionRows[p];
    }
    return firsts;
  }

  /** A view of these rows of the table, whose numbers are sorted. */
  public Rows select(long[] rows) {
    RowFilter both = RowFilter.rows(rows, firstRows()).then(filter);
    return new Rows(
        partitions, both, partitionRows, rows.length, meanWeight, entries, sparse, monitor);
  }

  /** A view of a seeded sample of the rows, for a table or a view of its columns. */
  public Rows sample(long size, long seed) {
    return size >= count
        ? this
        : select(
            LongStream.range(0, size).map(i -> Seeds.permute(seed, count, i)).sorted().toArray());
  }

  /** The same of whole groups. Its count is rough. */
  public Rows sample(long size, long seed, Grouping groups) {
    long share = (long) ((double) size / count * Long.MAX_VALUE);
    RowFilter some =
        partition ->
            block -> {
              long[] keys = groups.keys(block);
              return block.view(
                  Vec.indicesWhere(keys.length, i -> Seeds.mix(seed, keys[i]) >>> 1 <= share));
            };
    return new Rows(
        partitions,
        filter.then(some),
        partitionRows,
        Math.min(size, count),
        meanWeight,
        entries,
        sparse,
        monitor);
  }

  /** A stored copy of one in so many runs of rows, for passes alone. Its count is rough. */
  public Rows thinned(int thinning) {
    Partitions copy = partitions.sample(filter.then(RowFilter.thinned(thinning)));
    long[] counts = Arrays.stream(partitionRows).map(own -> own / thinning).toArray();
    return new Rows(
        copy, RowFilter.NONE, counts, count / thinning, meanWeight, entries, sparse, monitor);
  }

  /** The modelled time of a round, beside its work on the rows. */
  public double roundCost() {
    return partitions.isRemote() ? Costs.ROUND + Costs.TASK * partitions.count() : 0;
  }

  /** A seeded sample that fits on the driver, as one block. */
  public Block sampleBlock(long size, long seed) {
    BlockList rows = new BlockList(sample(Math.min(size, driverRows()), seed).fetch().blocks());
    return rows.select(LongStream.range(0, rows.rows()).toArray());
  }

  /** A view of these columns. */
  public Rows selectColumns(int[] columns) {
    RowFilter both = filter.then(RowFilter.columns(columns));
    double stored = Math.min(entries, columns.length);
    return new Rows(partitions, both, partitionRows, count, meanWeight, stored, sparse, monitor);
  }

  /** A view of the same rows and columns with other values. */
  public Rows then(RowFilter rewrite) {
    RowFilter both = filter.then(rewrite);
    return new Rows(partitions, both, partitionRows, count, meanWeight, entries, sparse, monitor);
  }

  /** Copies the view's rows to this JVM. */
  public MemoryPartitions fetch() {
    monitor.countRound();
    return MemoryPartitions.copyOf(partitions, filter);
  }

  /** The view's rows as a table of their own in this JVM, in one partition. */
  public Rows inMemory() {
    Partitions copy = new MemoryPartitions(List.of(Blocks.listOf(Blocks.repack(fetch().blocks()))));
    return new Rows(
        copy, RowFilter.NONE, new long[] {count}, count, meanWeight, entries, sparse, monitor);
  }

  /** The same in their partitions. */
  public Rows fetched() {
    MemoryPartitions copy = fetch();
    return new Rows(
        copy, RowFilter.NONE, copy.partitionRows(), count, meanWeight, entries, sparse, monitor);
  }

  /** The table in at most so many partitions, each a run of its present ones. */
  public Rows joined(int most) {
    long[] firstRows = firstRows();
    IntUnaryOperator firstOf =
        p -> Vec.firstAtOrAfter(firstRows, (long) ((double) count * p / most));
    IntStream starts = IntStream.range(0, most).map(firstOf).filter(p -> firstRows[p] < count);
    int[] firsts =
        IntStream.concat(starts, IntStream.of(partitionRows.length)).distinct().toArray();
    long[] counts = new long[firsts.length - 1];
    Arrays.setAll(counts, p -> firstRows[firsts[p + 1]] - firstRows[firsts[p]]);
    Partitions fewer = partitions.joined(firsts);
    return new Rows(fewer, filter, counts, count, meanWeight, entries, sparse, monitor);
  }

  /** One round on other partitions, each of which gets whole groups. */
  public <A extends Serializable> A roundAfter(int targets, Grouping grouping, Task<A> task) {
    Partitions moved =
        partitions.routed(Routing.byGroup(this, targets, grouping, pieces -> pieces));
    return new Rows(moved, RowFilter.NONE, new long[0], count, meanWeight, entries, sparse, monitor)
        .round(task);
  }

  /** The table with each block rewritten. This one is not used afterwards. */
  public Rows rewritten(RowFilter rewrite) {
    return through(partitions.rewritten(rewrite), monitor);
  }

  /** The same, now that its partitions are known to have these rows. */
  public Rows counted(long[] byPartition) {
    return new Rows(
        partitions,
        filter,
        byPartition,
        Arrays.stream(byPartition).sum(),
        meanWeight,
        entries,
        sparse,
        monitor);
  }

  /** The same view, which is known to have so many columns and no sparse row. */
  public Rows dense(int columns) {
    return new Rows(partitions, filter, partitionRows, count, meanWeight, columns, false, monitor);
  }

  /** A stored copy of the view, beside this table. */
  public Rows stored() {
    return new Rows(
        partitions.sample(filter),
        RowFilter.NONE,
        partitionRows,
        count,
        meanWeight,
        entries,
        sparse,
        monitor);
  }

  /** The table in partitions of equal size. */
  public Rows redistributed(int targets, boolean mixes, long seed) {
    Routing routing = Routing.even(firstRows(), targets, mixes, seed);
    Partitions moved = partitions.redistributed(routing);
    return new Rows(moved, filter, routing.evenRows(), count, meanWeight, entries, sparse, monitor);
  }
}
