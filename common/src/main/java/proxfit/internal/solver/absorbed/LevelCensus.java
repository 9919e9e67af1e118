package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Task;

/**
 * Counts the rows and levels that no separation takes, and finds the factors whose levels each lie
 * within a cluster.
 */
record LevelCensus(Separation separation, List<Grouping> clusters)
    implements Task.Streaming<LevelCensus.Counts> {
  /** What it finds. */
  static final class Counts implements Serializable {
    /** By partition. */
    final Map<Integer, Long> rows = new TreeMap<>();

    long localLevels;
    long localLevelsBefore;
    double observations;

    /** By shared level, {@link Separation#sides}; 0 if it has no row. */
    final byte[] sides;

    /**
     * For each kind of cluster: one of each shared level's, and the shared levels that have
     * several.
     */
    final long[][] clusterOf;

    final BitSet[] straddling;

    /** The kinds of which a local level has several. */
    final BitSet straddledByLocal = new BitSet();

    Counts(int levels, int kinds) {
      sides = new byte[levels];
      clusterOf = new long[kinds][levels];
      straddling = Stream.generate(BitSet::new).limit(kinds).toArray(BitSet[]::new);
    }

    /** To be called before the level gets its sides. */
    private void place(int kind, int level, long cluster) {
      if (sides[level] == 0) {
        clusterOf[kind][level] = cluster;
      } else if (clusterOf[kind][level] != cluster) {
        straddling[kind].set(level);
      }
    }
  }

  @Override
  public Reader<Counts> open(int partition) {
    Counts counts = new Counts(separation.factors().levels(), clusters.size());
    return Task.reader(block -> add(partition, block, counts), () -> counts);
  }

  private void add(int partition, Block whole, Counts counts) {
    Factors factors = separation.factors();
    Block block = separation.kept(whole);
    Runs runs = new Runs(block, factors);
    counts.rows.merge(partition, (long) block.rows(), Long::sum);
    counts.localLevels += runs.count();
    counts.localLevelsBefore +=
        block.rows() == whole.rows() ? runs.count() : new Runs(whole, factors).count();
    double[] frequencies = block.targets().frequencies();
    counts.observations += frequencies == null ? block.rows() : Vec.sum(frequencies);
    long[][] keys = clusters.stream().map(kind -> kind.keys(block)).toArray(long[][]::new);
    for (int kind = 0; kind < keys.length; kind++) {
      if (!counts.straddledByLocal.get(kind)) {
        counts.straddledByLocal.set(kind, straddles(runs, keys[kind]));
      }
    }
    for (int f = 0; f < factors.shared() && block.rows() > 0; f++) {
      addShared(block, factors.numbers(block, f), keys, counts);
    }
  }

  private void addShared(Block block, int[] numbers, long[][] keys, Counts counts) {
    for (int i = 0; i < numbers.length; i++) {
      for (int kind = 0; kind < keys.length; kind++) {
        counts.place(kind, numbers[i], keys[kind][i]);
      }
      counts.sides[numbers[i]] |= (byte) separation.sides(block.label(i));
    }
  }

  private static boolean straddles(Runs runs, long[] keys) {
    for (int run = 0; run < runs.count(); run++) {
      for (int i = runs.starts[run] + 1; i < runs.starts[run + 1]; i++) {
        if (keys[i] != keys[i - 1]) {
          return true;
        }
      }
    }
    return false;
  }

  @Override
  public Counts merge(Counts first, Counts second) {
    first.rows.putAll(second.rows);
    first.localLevels += second.localLevels;
    first.localLevelsBefore += second.localLevelsBefore;
    first.observations += second.observations;
    first.straddledByLocal.or(second.straddledByLocal);
    IntStream.range(0, clusters.size())
        .forEach(kind -> first.straddling[kind].or(second.straddling[kind]));
    for (int level = 0; level < first.sides.length; level++) {
      for (int kind = 0; kind < clusters.size() && second.sides[level] != 0; kind++) {
        first.place(kind, level, second.clusterOf[kind][level]);
      }
      first.sides[level] |= second.sides[level];
    }
    return first;
  }

  @Override
  public String purpose() {
    return "counting the levels";
  }

  @Override
  public long answerBytes() {
    return (1 + 8L * clusters.size()) * separation.factors().levels();
  }
}
