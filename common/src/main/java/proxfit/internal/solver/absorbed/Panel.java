package proxfit.internal.solver.absorbed;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.kernel.KeyTable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Routing;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * A table that is arranged for its absorbed {@link Factors}, without the rows of separated levels.
 */
public final class Panel {
  /** With fewer levels a shuffle would cost more than it saves, and make uneven partitions. */
  private static final double LEAST_LOCAL_LEVELS = 1000;

  /** A task's rows should outweigh its scheduling, but fit an executor's heap a few times over. */
  private static final double TASK_ROWS = 250_000;

  private static final double ENOUGH_TASKS = 32;
  private static final double MOST_TASK_BYTES = 32 << 20;

  /**
   * The driver holds half a dozen vectors of the shared levels for each column, each of at most so
   * many times its usual room.
   */
  private static final int SHARED_ROOM = 4;

  private final Rows rows;
  private final Factors factors;
  private final List<Grouping> shared;
  private final List<KeyColumn[]> levels;
  private final LevelCensus.Counts counts;

  /**
   * The table is not used afterwards.
   *
   * @param columns those of its blocks
   */
  public Panel(Rows table, TableSummary summary, RowTags.Keys keys, Loss loss, int columns) {
    double least = Math.min(LEAST_LOCAL_LEVELS, table.monitor().limits().matrixSide());
    Grouping local =
        keys.factors().stream()
            .max(Comparator.comparingDouble(summary::groups))
            .filter(own -> summary.groups(own) >= least)
            .orElse(Grouping.NONE);
    shared = Lists.where(keys.factors(), own -> !own.equals(local));
    double expected = shared.stream().mapToDouble(summary::groups).sum();
    long most = SHARED_ROOM * Limits.USUAL.driverEntries() / (columns + 1);
    if (expected > most) {
      throw Faults.unusable(
          "Beside the largest, the absorbed factors have about %s; with %s the limit is %,d.",
          Text.count(Math.round(expected), "level"), Text.count(columns, "term"), most);
    }
    Rows grouped = local.isEmpty() ? table : byLevel(table, summary, local);
    levels =
        shared.isEmpty()
            ? List.of()
            : (grouped.partitions().equals(table.partitions()) ? table : grouped)
                .round(new LevelList(shared, (long) (16 * expected)))
                .levels();
    int[] starts = new int[shared.size() + 1];
    IntStream.range(0, shared.size())
        .forEach(f -> starts[f + 1] = starts[f] + levels.get(f)[0].rows());
    factors = new Factors(local, keys.columns().size(), starts);
    Rows numbered =
        grouped
            .then(
                new Numbering(
                    shared, Lists.map(levels, Grouping::keysOfAll), starts, keys.columns().size()))
            .stored();

    Separation separation = Separation.of(factors, loss);
    LevelCensus.Counts found;
    int known;
    // Dropping one level's rows may leave another's all alike.
    do {
      known = separation.dropped().cardinality();
      found = numbered.round(new LevelCensus(separation, keys.clusters()));
      byte[] sides = found.sides;
      IntStream.range(0, sides.length)
          .filter(l -> sides[l] != 0 && sides[l] != Separation.BOTH_SIDES)
          .forEach(separation.dropped()::set);
    } while (separation.dropped().cardinality() > known);
    counts = found;
    grouped.partitions().release();
    long[] kept =
        IntStream.range(0, numbered.partitions().count())
            .mapToLong(p -> counts.rows.getOrDefault(p, 0L))
            .toArray();
    long left = Arrays.stream(kept).sum();
    if (left == 0) {
      throw new UnusableDataException(
          "The absorbed effects separate every row, since the labels of each level are all alike;"
              + " absorb a factor with more rows in a level.");
    }
    rows =
        (left < table.count() ? numbered.rewritten(partition -> separation::kept) : numbered)
            .counted(kept);
  }

  private static Rows byLevel(Rows table, TableSummary summary, Grouping local) {
    table.monitor().take(Route.LOCAL_FACTOR);
    Optional<RowFilter> sorted = SortedLevels.of(table, local);
    if (sorted.isPresent()) {
      return table.then(sorted.get());
    }
    table.monitor().take(Route.SHUFFLE_BY_LEVEL);
    double tasks =
        Math.max(
            Math.min(ENOUGH_TASKS, table.count() / TASK_ROWS), summary.bytes() / MOST_TASK_BYTES);
    Routing routing =
        Routing.byGroup(
            table, (int) Math.ceil(tasks), local, pieces -> Blocks.byGroup(pieces, local));
    return table.through(table.partitions().redistributed(routing), table.monitor());
  }

  /** After so many keys, adds a column with each shared factor's numbers. */
  private record Numbering(List<Grouping> shared, List<long[]> levels, int[] starts, int keys)
      implements RowFilter {
    @Override
    public UnaryOperator<Block> open(int partition) {
      List<KeyTable> tables = Lists.map(levels, KeyTable::of);
      return block -> {
        Stream<KeyColumn> added =
            IntStream.range(0, shared.size())
                .mapToObj(f -> numbered(shared.get(f).keys(block), tables.get(f), starts[f]));
        return block.with(
            block
                .targets()
                .keyed(
                    Stream.concat(Arrays.stream(block.targets().keys(), 0, keys), added)
                        .toArray(KeyColumn[]::new)));
      };
    }

    private static KeyColumn numbered(long[] keys, KeyTable table, int first) {
      int[] numbers = new int[keys.length];
      for (int i = 0; i < keys.length; i++) {
        numbers[i] = first + table.find(keys[i]);
      }
      return KeyColumn.of(numbers);
    }
  }

  public Rows rows() {
    return rows;
  }

  public Factors factors() {
    return factors;
  }

  public double observations() {
    return counts.observations;
  }

  /** How many of a factor's levels have rows. */
  public long levels(Grouping factor) {
    return shared.contains(factor) ? numbersInUse(factor).length : counts.localLevels;
  }

  /** How many have lost all of theirs. */
  public long separatedLevels(Grouping factor) {
    return (shared.contains(factor)
            ? factors.levels(shared.indexOf(factor))
            : counts.localLevelsBefore)
        - levels(factor);
  }

  /** Of a shared factor's levels that have rows. */
  public int[] numbersInUse(Grouping factor) {
    int f = shared.indexOf(factor);
    return IntStream.range(factors.starts()[f], factors.starts()[f + 1])
        .filter(l -> counts.sides[l] != 0)
        .toArray();
  }

  /** Those levels, each as a row. */
  public KeyColumn[] levelsInUse(Grouping factor) {
    int f = shared.indexOf(factor);
    return KeyColumn.selectAll(
        levels.get(f),
        Arrays.stream(numbersInUse(factor)).map(l -> l - factors.starts()[f]).toArray());
  }

  /** Whether there is a kind of cluster of which each of its levels has one. */
  public boolean isNested(Grouping factor) {
    IntPredicate nests =
        kind ->
            shared.contains(factor)
                ? Arrays.stream(numbersInUse(factor)).noneMatch(counts.straddling[kind]::get)
                : !counts.straddledByLocal.get(kind);
    return IntStream.range(0, counts.straddling.length).anyMatch(nests);
  }
}
