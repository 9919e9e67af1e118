package proxfit.internal.fit.inference;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import proxfit.internal.fit.setup.Absorbed;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.KeyedSums;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.JointLoss;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * The sum of the outer products of independent gradients. With two kinds of cluster it is that of
 * the one plus that of the other, less that of their crossing (Cameron, Gelbach and Miller, 2011).
 *
 * @param overlap what is to be taken away; or empty
 * @param clusters how many have rows, of the kind that has fewer; 0 if the rows are independent
 */
record Scatter(double[][] matrix, double[][] overlap, long clusters) {
  static final Scatter NONE = new Scatter(new double[0][], new double[0][], 0);

  /** After a shuffle, a task has about so many rows, unless their clusters' sums are too large. */
  private static final long TASK_ROWS = 2_000_000;

  /** Of an expansion that has it. */
  static Scatter ofRows(Problem problem, Expansion sums) {
    return new Scatter(Expansion.converted(problem, sums.spread(), 1), NONE.overlap, 0);
  }

  /**
   * The directions are those of {@link ClusterSums}; they and the result are in working
   * coordinates.
   */
  static Scatter ofClusters(FitTable table, Problem problem, double[] point, double[] directions) {
    return ofGroups(table, problem, point, directions, table.design.keys().clusters());
  }

  /**
   * Of a joint loss, whose rows' gradients are the features of a squared loss with a slope of 1.
   */
  static Scatter ofJoint(FitTable table, Problem problem, JointLoss loss, double[] point) {
    int size = point.length;
    List<Grouping> clusters = table.design.keys().clusters();
    boolean byParts = clusters.isEmpty() && !loss.parts().isEmpty();
    RowFilter withSlopes =
        partition ->
            block ->
                block.with(
                    block
                        .targets()
                        .rebased(Vec.filled(block.rows(), -1), new double[block.rows()])
                        // Each of the rows that a frequency stands for is independent.
                        .weighted(
                            Vec.generate(
                                block.rows(),
                                i ->
                                    block.weight(i)
                                        / (byParts ? Math.sqrt(block.frequency(i)) : 1))));
    Rows rows =
        loss.gradients(problem.rows(), problem.coordinates().toData(point))
            .then(withSlopes)
            .dense(size);
    Problem squares =
        new Problem(
            rows,
            Losses.parse("squared"),
            Coordinates.about(new double[size]),
            Regularizer.none(size),
            0);
    double[] zero = new double[size + 1];
    Scatter found =
        clusters.isEmpty() && !byParts
            ? ofRows(squares, Expansion.of(squares, zero, Expansion.Spread.SCATTER))
            : ofGroups(
                table, squares, zero, new double[0], byParts ? List.of(loss.parts()) : clusters);
    UnaryOperator<double[][]> working =
        matrix ->
            matrix.length == 0
                ? matrix
                : problem
                    .coordinates()
                    .convertProducts(
                        Vec.gather(matrix, Vec.indices(size)), problem.coordinates().centers(), 1);
    return new Scatter(
        working.apply(found.matrix), working.apply(found.overlap), byParts ? 0 : found.clusters);
  }

  private static Scatter ofGroups(
      FitTable table, Problem problem, double[] point, double[] directions, List<Grouping> kinds) {
    Coordinates coordinates = problem.coordinates();
    double[] inData = coordinates.toData(point);
    double[] along = coordinates.toData(directions);
    Function<Grouping, Outer> task =
        own ->
            new Outer(
                new ClusterSums(
                    problem.loss(),
                    problem.outputs(),
                    inData,
                    along,
                    own,
                    table.summary.groups(own)),
                coordinates);
    Grouping together = table.absorbed.map(Absorbed::together).orElse(Grouping.NONE);
    Function<Grouping, Scatter> by =
        own -> of(task.apply(own), problem.rows(), !together.isEmpty() && own.refines(together));

    Scatter first = by.apply(kinds.get(0));
    if (kinds.size() == 1) {
      return first;
    }
    Scatter second = by.apply(kinds.get(1));
    return new Scatter(
        Vec.rows(first.matrix.length, i -> Vec.plus(first.matrix[i], 1, second.matrix[i])),
        by.apply(kinds.get(0).and(kinds.get(1))).matrix,
        Math.min(first.clusters, second.clusters));
  }

  /**
   * Each partition sends every cluster's sum, unless it has whole clusters or sending the rows
   * costs less.
   */
  private static Scatter of(Outer outer, Rows rows, boolean whole) {
    ClusterSums sums = outer.sums;
    double entries = sums.expected() * (sums.width() + 1);
    double room = (double) rows.monitor().limits().driverEntries();
    double affordable = Math.max(room, rows.count() * (rows.entries() + 4));
    int tasks = (int) Math.ceil(Math.max(2 * entries / room, (double) rows.count() / TASK_ROWS));
    Outer.Sum sum =
        whole
            ? rows.round(outer)
            : entries <= room && entries * rows.partitions().count() <= affordable
                ? outer.of(rows.round(sums))
                : rows.roundAfter(tasks, sums.clusters(), outer);
    rows.monitor().countRows(rows.count());
    if (sum.clusters < 2) {
      throw ErrorRules.oneCluster();
    }
    return new Scatter(Gram.unpack(sum.packed, sums.width()), NONE.overlap, sum.clusters);
  }

  /** For partitions that hold whole clusters. */
  private record Outer(ClusterSums sums, Coordinates coordinates) implements Task<Outer.Sum> {
    record Sum(double[] packed, long clusters) implements Serializable {}

    @Override
    public Sum run(int partition, Iterator<Block> blocks) {
      return of(sums.run(partition, blocks));
    }

    Sum of(KeyedSums found) {
      int width = sums.width();
      Gram products = new Gram(width);
      RowView row = new RowView();
      for (int cluster = 0; cluster < found.size(); cluster++) {
        double[] own = Arrays.copyOfRange(found.values(), cluster * width, (cluster + 1) * width);
        double[] standard =
            sums.directions().length == 0
                ? coordinates.convertSum(own, coordinates.centers(), 1)
                : own;
        products.add(1, row.dense(standard, 0, width));
      }
      return new Sum(products.packed(), found.size());
    }

    @Override
    public Sum merge(Sum one, Sum other) {
      return new Sum(Vec.plus(one.packed, 1, other.packed), one.clusters + other.clusters);
    }

    @Override
    public String purpose() {
      return sums.purpose();
    }

    @Override
    public long answerBytes() {
      return 4L * sums.width() * sums.width();
    }
  }
}
