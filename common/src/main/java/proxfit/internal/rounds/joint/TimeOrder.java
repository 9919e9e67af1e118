package proxfit.internal.rounds.joint;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockJoin;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.kernel.Buckets;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.loss.EventLoss;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Routing;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;
import proxfit.internal.text.Faults;

/**
 * Sorts a table on its executors: by stratum, from the last time to the first, and at one time the
 * events last. All rows at risk of an event then come before it. Each partition becomes one block,
 * and only a sample of the keys reaches the driver.
 */
public final class TimeOrder {
  /** With so many sampled rows each, partitions differ in size by about a tenth. */
  private static final int SAMPLED_FOR_EACH = 100;

  /** Rows are split in runs that give each partition a piece of this size, up to a limit. */
  private static final long PIECE_BYTES = 256 << 10;

  private static final long MOST_SPLIT_BYTES = 128 << 20;

  private static final int DIGIT_BITS = 11;

  /** A row's place in the order. Its number splits a time that has more rows than a partition. */
  private record Place(long stratum, long time, long row)
      implements Serializable, Comparable<Place> {
    @Override
    public int compareTo(Place other) {
      return compareTo(other.stratum, other.time, other.row);
    }

    int compareTo(long otherStratum, long otherTime, long otherRow) {
      return stratum != otherStratum
          ? Long.compareUnsigned(stratum, otherStratum)
          : time != otherTime ? Long.compareUnsigned(time, otherTime) : Long.compare(row, otherRow);
    }
  }

  private TimeOrder() {}

  /** In about so many partitions. The given table is not used afterwards. */
  public static Rows sorted(Rows rows, EventKeys keys, int partitions) {
    long[] firstRows =
        Arrays.stream(rows.firstRows())
            .map(first -> keys.entry() < 0 ? first : 2 * first)
            .toArray();
    RowFilter filter = keys.entry() < 0 ? RowFilter.NONE : withTwins(keys, firstRows);
    long thinning = Math.max(1, rows.count() / ((long) SAMPLED_FOR_EACH * partitions));
    Place[] sample = rows.then(filter).round(new Sample(keys, firstRows, thinning));
    Arrays.sort(sample);
    Place[] firsts =
        IntStream.range(1, sample.length == 0 ? 0 : partitions)
            .mapToObj(p -> sample[(int) ((long) p * sample.length / partitions)])
            .toArray(Place[]::new);
    Partitions moved =
        rows.partitions()
            .redistributed(
                new Routing(
                    firstRows,
                    partitions,
                    filter,
                    blocks -> packed(blocks, Math.min(MOST_SPLIT_BYTES, partitions * PIECE_BYTES)),
                    (block, first) -> targets(keys, firsts, block, first),
                    pieces -> arranged(keys, pieces)));
    rows.monitor().countRound();
    return rows.through(moved, rows.monitor());
  }

  private static long timeKey(double label) {
    return ~Double.doubleToLongBits(EventLoss.time(label)) << 1
        | (EventLoss.isEvent(label) ? 1 : 0);
  }

  private static RowFilter withTwins(EventKeys keys, long[] firstRows) {
    return partition -> {
      long[] next = {firstRows[partition]};
      return block -> {
        int rows = block.rows();
        if (rows == 0) {
          return block;
        }
        IntStream.range(0, rows)
            .forEach(i -> requireEntry(keys.entry(block, i), EventLoss.time(block.label(i))));
        KeyColumn numbers =
            KeyColumn.of(LongStream.range(next[0], next[0] + rows).toArray(), new String[0]);
        next[0] += rows;
        Block numbered = block.with(block.targets().withKey(numbers));
        // Even an entry at 0 needs its twin, for an event at that time.
        KeyColumn[] ofTwins = numbered.targets().keys().clone();
        ofTwins[keys.entry()] = KeyColumn.ofBits(Vec.filled(rows, Double.NaN));
        double[] entries =
            Vec.generate(rows, i -> Calculation.signedTime(keys.entry(block, i), false));
        Block twins = block.with(block.targets().labelled(entries).keyed(ofTwins));
        return BlockJoin.of(List.of(numbered, twins));
      };
    };
  }

  private static void requireEntry(double entry, double exit) {
    if (entry < 0) {
      throw Faults.unusable("A row has the negative time of entry %s; times count from 0.", entry);
    }
    if (entry >= exit) {
      throw Faults.unusable(
          "A row has its entry at %s and its exit at %s; the entry has to come before the exit.",
          entry, exit);
    }
  }

  private record Sample(EventKeys keys, long[] firstRows, long thinning) implements Task<Place[]> {
    @Override
    public Place[] run(int partition, Iterator<Block> blocks) {
      List<Place> places = new ArrayList<>();
      for (long row = firstRows[partition]; blocks.hasNext(); ) {
        Block block = blocks.next();
        long[] strata = keys.strata(block);
        for (int i = 0; i < strata.length; i++, row++) {
          if (Seeds.mix(0, row) % thinning == 0) {
            places.add(new Place(strata[i], timeKey(block.label(i)), row));
          }
        }
      }
      return places.toArray(Place[]::new);
    }

    @Override
    public Place[] merge(Place[] first, Place[] second) {
      return Stream.of(first, second).flatMap(Arrays::stream).toArray(Place[]::new);
    }

    @Override
    public String purpose() {
      return "a sample of the times";
    }

    @Override
    public long answerBytes() {
      return ROWS;
    }
  }

  private static Iterator<Block> packed(Iterator<Block> blocks, long wanted) {
    return Blocks.map(
        blocks,
        first -> {
          List<Block> run = new ArrayList<>(List.of(first));
          for (long bytes = first.bytes(); bytes < wanted && blocks.hasNext(); ) {
            run.add(blocks.next());
            bytes += run.get(run.size() - 1).bytes();
          }
          run.removeIf(block -> block.rows() == 0);
          return run.size() < 2 ? run.stream().findAny().orElse(first) : BlockJoin.of(run);
        });
  }

  private static int[] targets(EventKeys keys, Place[] firsts, Block block, long first) {
    int[] targets = new int[block.rows()];
    long[] strata = targets.length == 0 ? new long[0] : keys.strata(block);
    for (int i = 0; i < targets.length; i++) {
      long time = timeKey(block.label(i));
      for (int high = firsts.length; targets[i] < high; ) {
        int middle = (targets[i] + high) >>> 1;
        if (firsts[middle].compareTo(strata[i], time, first + i) <= 0) {
          targets[i] = middle + 1;
        } else {
          high = middle;
        }
      }
    }
    return targets;
  }

  private static Iterator<Block> arranged(EventKeys keys, Iterator<Block> pieces) {
    List<Block> all = Blocks.listOf(pieces);
    if (all.isEmpty()) {
      return all.iterator();
    }
    long[] times =
        all.stream()
            .flatMapToLong(
                block -> Arrays.stream(block.targets().labels()).mapToLong(TimeOrder::timeKey))
            .toArray();
    long[] strata =
        all.stream().flatMapToLong(block -> Arrays.stream(keys.strata(block))).toArray();
    return List.of(BlockJoin.of(all, byKeys(byKeys(Vec.indices(times.length), times), strata)))
        .iterator();
  }

  /** A stable radix sort of rows by their unsigned keys. */
  private static int[] byKeys(int[] rows, long[] keys) {
    long differing = 0;
    for (long key : keys) {
      differing |= key ^ keys[0];
    }
    int[] order = rows;
    int[] digits = new int[rows.length];
    for (int shift = Long.numberOfTrailingZeros(differing);
        shift < Long.SIZE && differing >>> shift != 0;
        shift += DIGIT_BITS) {
      for (int i = 0; i < digits.length; i++) {
        digits[i] = (int) (keys[order[i]] >>> shift) & ((1 << DIGIT_BITS) - 1);
      }
      int[] next = Buckets.of(digits, 1 << DIGIT_BITS).order();
      for (int i = 0; i < next.length; i++) {
        next[i] = order[next[i]];
      }
      order = next;
    }
    return order;
  }
}
