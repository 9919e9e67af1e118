package proxfit.internal.rounds.joint;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.predictor.Linear;
import proxfit.internal.rounds.pass.ManyFitsTask;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * The rounds for some fits on sorted rows. The first sums the risks at the partitions' ends, and
 * any second their hazards. Each partition then knows all that its own rows need.
 *
 * @param columns those that the coefficients are for; null for all
 * @param coefficients by fit, each with its intercept
 * @param weighing gives two sets of weights for each fit, if it judges any row; or none
 */
record RiskRounds(
    EventKeys keys,
    int @Nullable [] columns,
    double[][] coefficients,
    ManyFitsTask.@Nullable Weighing weighing,
    Map<Integer, Borders.Border> borders)
    implements Serializable {
  /** So many fits share a reading of the rows. Each holds a few numbers for each row. */
  private static final int AT_ONCE = 8;

  /** What the borders have beside numbers. */
  enum Detail {
    NONE,
    /** The columns' sums over the rows at risk. */
    MEANS,
    /** Those, and their means summed with the hazard. */
    RESIDUALS
  }

  /** A partition's answer. */
  interface Work<A> extends Serializable {
    A on(int partition, Timeline line, RiskRounds fits);
  }

  /** Combines two answers, and may reuse the first. */
  interface Merge<A> extends BinaryOperator<A>, Serializable {}

  static RiskRounds of(EventKeys keys, double[]... coefficients) {
    return new RiskRounds(keys, null, coefficients, null, Map.of());
  }

  /** Where rows are judged, each fit's place is followed by that of its judged rows. */
  int sides() {
    return weighing != null && weighing.judges() ? 2 : 1;
  }

  /** With the borders, but for the hazards. */
  RiskRounds withRisks(Rows rows, Detail detail) {
    return with(borders(rows, detail));
  }

  private RiskRounds with(Borders found) {
    return new RiskRounds(keys, columns, coefficients, weighing, found.byPartition());
  }

  private Borders borders(Rows rows, Detail detail) {
    boolean withColumns = detail != Detail.NONE;
    return rows.partitions().count() == 1
        ? Borders.NONE
        : Borders.of(
            List.copyOf(
                byPartition(
                        rows,
                        "the risks at the partitions' ends",
                        (partition, line, fits) -> fits.edge(partition, line, withColumns))
                    .values()));
  }

  /** With the whole borders, of the only fit. */
  RiskRounds withHazards(Rows rows, Detail detail) {
    Borders found = borders(rows, detail);
    boolean withColumns = detail == Detail.RESIDUALS;
    return found.byPartition().values().stream().allMatch(own -> own.before().length == 0)
        ? with(found)
        : with(
            found.withHazards(
                with(found)
                    .byPartition(
                        rows,
                        "the partitions' hazards",
                        (partition, line, fit) ->
                            new double[][] {hazard(fit.single(partition, line), withColumns)})));
  }

  private Borders.Edge edge(int partition, Timeline line, boolean withColumns) {
    int last = line.rows() - 1;
    int count = coefficients.length * sides();
    double[][][] sums = new double[3][count][];
    forEach(
        partition,
        line,
        group ->
            group.forEach(
                risks -> {
                  sums[0][risks.fit] =
                      risks.sum(line.lastStratumStart(), last + 1, false, withColumns);
                  sums[1][risks.fit] =
                      risks.sum(
                          0, line.firstEvents[0] == 0 ? line.starts[1] : 0, true, withColumns);
                  sums[2][risks.fit] =
                      risks.sum(line.firstEvents[line.steps - 1], last + 1, true, withColumns);
                }));
    return new Borders.Edge(
        partition,
        new long[] {line.strata[0], line.strata[last]},
        new double[] {line.block.label(0), line.block.label(last)},
        line.steps,
        sums[0],
        sums[1],
        sums[2]);
  }

  private static double[] hazard(Risks risks, boolean withColumns) {
    double[] part = new double[withColumns ? risks.line.block.columns() : 0];
    double[] sum = new double[1 + part.length];
    sum[0] = risks.hazardForOthers();
    if (withColumns) {
      RiskMeans means = new RiskMeans(risks);
      risks.forEachTie(
          (step, tie) -> {
            if (risks.reachesBack(step)) {
              means.moveTo(step, tie);
              means.hazard(tie, part);
              Kernels.ACTIVE.axpy(1, part, 0, sum, 1, part.length);
            }
          });
    }
    return sum;
  }

  /** Of the only fit. */
  Risks single(int partition, Timeline line) {
    return group(partition, line, 0, 1).get(0);
  }

  /** A few fits at a time. */
  void forEach(int partition, Timeline line, Consumer<List<Risks>> work) {
    for (int from = 0; from < coefficients.length; from += AT_ONCE) {
      work.accept(group(partition, line, from, Math.min(coefficients.length, from + AT_ONCE)));
    }
  }

  private List<Risks> group(int partition, Timeline line, int from, int to) {
    Block block = line.block;
    double[][] scores =
        Linear.scores(narrowed(block, columns), List.of(coefficients).subList(from, to));
    double[][] weights = weights(block, from, to);
    List<Risks> group = new ArrayList<>();
    for (int k = 0; k < scores.length; k++) {
      double[] risks = scores[k];
      int first = k * sides();
      double[] scored = Vec.generate(sides(), side -> line.ofEvents(weights[first + side], risks));
      Kernels.ACTIVE.exp(risks, risks.length);
      for (int i = 0; i < risks.length && keys.entry() >= 0; i++) {
        risks[i] = keys.isTwin(block, i) ? -risks[i] : risks[i];
      }
      for (int side = 0; side < sides(); side++) {
        double[] own = weights[first + side];
        double[] weighted = side < sides() - 1 ? risks.clone() : risks;
        for (int i = 0;
            i < own.length && (weighing != null || block.targets().weights() != null);
            i++) {
          weighted[i] *= own[i];
        }
        group.add(
            new Risks(
                line,
                borders.getOrDefault(partition, Borders.Border.NONE),
                from * sides() + first + side,
                own,
                weighted,
                scored[side]));
      }
    }
    return group;
  }

  /** Null stands for all columns. */
  static Block narrowed(Block block, int @Nullable [] columns) {
    return columns == null || columns.length == block.columns()
        ? block
        : Blocks.selectColumns(block, columns);
  }

  /** Neighbours on a path have the same folds, and so share their arrays. */
  private double[][] weights(Block block, int from, int to) {
    double[] plain = block.weights(0, block.rows());
    double[][] weights = Collections.nCopies((to - from) * sides(), plain).toArray(double[][]::new);
    for (int k = from; k < to && weighing != null; k++) {
      ManyFitsTask.Weighing own = weighing.some(k, k + 1);
      int at = (k - from) * sides();
      boolean repeats = k > from && own.equals(weighing.some(k - 1, k));
      System.arraycopy(
          repeats ? weights : weighed(block, plain, own),
          repeats ? at - sides() : 0,
          weights,
          at,
          sides());
    }
    return weights;
  }

  private double[][] weighed(Block block, double[] plain, ManyFitsTask.Weighing single) {
    ManyFitsTask.Factors factors = single.open();
    double[][] weights = new double[sides()][plain.length];
    for (int i = 0; i < plain.length; i++) {
      double[][] own = factors.of(block, i);
      for (int side = 0; side < weights.length; side++) {
        weights[side][i] = plain[i] * own[side][0];
      }
    }
    return weights;
  }

  /** One round, with the answers of the partitions that have rows. */
  private <A extends Serializable> SortedMap<Integer, A> byPartition(
      Rows rows, String purpose, Work<A> work) {
    Work<TreeMap<Integer, A>> keyed =
        (partition, line, fits) -> new TreeMap<>(Map.of(partition, work.on(partition, line, fits)));
    return round(
        rows,
        purpose,
        keyed,
        (first, second) -> {
          first.putAll(second);
          return first;
        });
  }

  <A extends Serializable> A round(Rows rows, String purpose, Work<A> work, Merge<A> merge) {
    rows.monitor().countRows(rows.count());
    return rows.round(new Round<>(this, purpose, work, merge)).stream()
        .findAny()
        .orElseThrow(BlockPacker::nothingToFit);
  }

  /** Its answer is a list of one, or of none if a view has no rows. */
  private record Round<A extends Serializable>(
      RiskRounds fits, String purpose, Work<A> work, Merge<A> merging)
      implements Task<ArrayList<A>> {
    @Override
    public ArrayList<A> run(int partition, Iterator<Block> blocks) {
      return new ArrayList<>(
          Timeline.of(blocks, fits.keys).map(line -> work.on(partition, line, fits)).stream()
              .toList());
    }

    @Override
    public ArrayList<A> merge(ArrayList<A> first, ArrayList<A> second) {
      return new ArrayList<>(
          Stream.concat(first.stream(), second.stream()).reduce(merging).stream().toList());
    }

    @Override
    public long answerBytes() {
      return UNKNOWN_BYTES;
    }
  }
}
