package proxfit.internal.groups;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Which partitions get the rows of which groups. A range is a run of small groups in one partition,
 * or one large group in several.
 *
 * @param firsts each range's first group, in the order of their text
 * @param starts each range's first partition, and then the number of partitions
 */
record GroupRanges(String[] firsts, int[] starts) implements Serializable {

  /** A task holds its rows about three times over, and this leaves room in a small executor. */
  static final long TASK_BYTES = 32 << 20;

  /**
   * Up to so many times that, a group is still fitted in one task, unless the other tasks would
   * wait for it.
   */
  private static final int STRETCH = 4;

  /** What any fit costs, as the bytes of rows that would cost as much. */
  private static final long GROUP_BYTES = 20_000;

  /** Enough for the slower tasks to even out. */
  private static final int TASKS_PER_CORE = 4;

  /** From the bytes of each group's rows. */
  static GroupRanges of(Map<String, Long> bytes, long taskBytes, int cores) {
    long total = bytes.values().stream().mapToLong(own -> own + GROUP_BYTES).sum();
    long share = Math.min(taskBytes, total / (TASKS_PER_CORE * (long) cores) + 1);
    long large = Math.max(taskBytes, Math.min(STRETCH * taskBytes, total / (2L * cores)));
    List<String> firsts = new ArrayList<>();
    IntStream.Builder starts = IntStream.builder();
    int partitions = 0;
    long room = 0;
    for (String group : bytes.keySet().stream().sorted().toList()) {
      long own = requireNonNull(bytes.get(group));
      if (own > large || room <= 0) {
        firsts.add(group);
        starts.add(partitions);
        partitions += own > large ? (int) Math.max(Math.max(2, cores), own / taskBytes + 1) : 1;
        room = own > large ? 0 : share;
      }
      room -= own + GROUP_BYTES;
    }
    return new GroupRanges(firsts.toArray(String[]::new), starts.add(partitions).build().toArray());
  }

  int rangeOf(String group) {
    int found = Arrays.binarySearch(firsts, group);
    return Math.max(0, found < 0 ? -found - 2 : found);
  }

  /** The first one, for a large group. */
  int partitionOf(String group) {
    return starts[rangeOf(group)];
  }

  int width(int range) {
    return starts[range + 1] - starts[range];
  }

  int partitions() {
    return starts[firsts.length];
  }

  boolean areSmall() {
    return partitions() == firsts.length;
  }

  /** Of small groups, in so many longer runs at most. */
  GroupRanges joined(int most) {
    int count = Math.min(most, firsts.length);
    return new GroupRanges(
        IntStream.range(0, count)
            .mapToObj(k -> firsts[k * firsts.length / count])
            .toArray(String[]::new),
        IntStream.rangeClosed(0, count).toArray());
  }

  boolean isSmall(int partition) {
    int range = Arrays.binarySearch(starts, partition);
    return range >= 0 && width(range) == 1;
  }
}
