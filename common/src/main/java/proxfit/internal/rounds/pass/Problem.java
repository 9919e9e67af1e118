package proxfit.internal.rounds.pass;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.predictor.Linear;
import proxfit.internal.objective.predictor.Normalising;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;

/**
 * An objective on some rows, in working coordinates.
 *
 * @param columnwise whether each coordinate multiplies its own column of the rows
 * @param earlier the rows that count beside these, but are known only by their expansion
 * @param joint what is minimised, if the loss of single rows only stands in for it
 */
public record Problem(
    Rows rows,
    Predictor predictor,
    boolean columnwise,
    Loss loss,
    Coordinates coordinates,
    Regularizer regularizer,
    long seed,
    @Nullable EarlierRows earlier,
    @Nullable JointLoss joint) {

  /** Sparse rows of factors are so cheap to pass over that a larger matrix seldom pays. */
  private static final int LARGEST_MATRIX_OF_FACTORS = 200;

  /** Longer rows have so many pairs of entries that a sparse matrix would be nearly full. */
  private static final double LONGEST_SHORT_ROW = 32;

  /** On a larger table, a check of a minibatch run watches a fixed part of the rows. */
  private static final double CHECKED_ROWS = 25_000;

  private static final double CHECKED_IMAGES = 500;

  /** With linear scores. */
  public Problem(
      Rows rows, Loss loss, Coordinates coordinates, Regularizer regularizer, long seed) {
    this(
        rows,
        new Linear(regularizer.outputs()),
        true,
        loss,
        coordinates,
        regularizer,
        seed,
        null,
        null);
  }

  /** With every kink rounded over this width. */
  public Problem smoothed(double width) {
    Loss smooth = loss.envelope(width).orElse(loss);
    Predictor scores = predictor.smoothed(width);
    return new Problem(
        rows, scores, columnwise, smooth, coordinates, regularizer, seed, earlier, joint);
  }

  public int outputs() {
    return regularizer.outputs();
  }

  /** The number of unknowns. */
  public int size() {
    return regularizer.size();
  }

  public boolean hasRoomForMatrix() {
    boolean plain = predictor.isConvex() || !rows.sparse();
    return size() <= (plain ? limits().matrixSide() : LARGEST_MATRIX_OF_FACTORS);
  }

  public Limits limits() {
    return monitor().limits();
  }

  public boolean suitsSparseMatrix() {
    boolean isSparse = predictor.isLinear() && outputs() == 1 && rows.sparse();
    return isSparse && rows.entries() <= LONGEST_SHORT_ROW;
  }

  /** About which a pass sums the rows. */
  public Origin origin() {
    return Origin.of(coordinates.centers(), rows.sparse());
  }

  public Monitor monitor() {
    return rows.monitor();
  }

  public Problem with(Rows other) {
    return new Problem(
        other, predictor, columnwise, loss, coordinates, regularizer, seed, earlier, joint);
  }

  /** In which no row moves these columns' coefficients. */
  public Problem holding(int[] columns) {
    double[] inverses =
        Vec.scatter(new double[columns.length], columns, coordinates.inverseScales().clone());
    Coordinates held =
        new Coordinates(
            coordinates.centers(), coordinates.scales(), inverses, coordinates.intercept());
    return new Problem(rows, predictor, columnwise, loss, held, regularizer, seed, earlier, joint);
  }

  public Problem with(Loss other) {
    return new Problem(
        rows, predictor, columnwise, other, coordinates, regularizer, seed, earlier, joint);
  }

  public Problem with(JointLoss other) {
    return new Problem(
        rows, predictor, columnwise, loss, coordinates, regularizer, seed, earlier, other);
  }

  public Problem with(Regularizer other) {
    return new Problem(rows, predictor, columnwise, loss, coordinates, other, seed, earlier, joint);
  }

  /** A linear problem in these columns, with all others held at zero. */
  public Problem restrict(int[] columns) {
    if (columns.length == coordinates.columns()) {
      return this;
    }
    Rows view = rows.selectColumns(columns);
    boolean copies = !view.partitions().isRemote() && view.count() <= view.driverRows();
    return new Problem(
        copies ? with(view).inMemory().rows : view,
        predictor,
        columnwise,
        loss,
        coordinates.restrict(columns),
        regularizer.restrict(columns),
        seed,
        earlier == null ? null : earlier.restrict(regularizer.coordinatesOf(columns)),
        joint == null ? null : joint.restrict(columns));
  }

  /** On a copy of the rows in this JVM. A joint loss has arranged its own partitions. */
  public Problem inMemory() {
    return with(joint == null ? rows.inMemory() : rows.fetched());
  }

  /** On a seeded sample of about so many rows. */
  public Problem sample(long size, long sampleSeed) {
    Grouping parts = joint == null ? Grouping.NONE : joint.parts();
    return with(
        parts.isEmpty() ? rows.sample(size, sampleSeed) : rows.sample(size, sampleSeed, parts));
  }

  /** Whether each curvature is that of all rows, as an {@link Expansion} has it. */
  public boolean expandsExactly() {
    return earlier != null || (joint != null && hasRoomForMatrix());
  }

  /** Whether a column's coefficient is a parameter of the loss. */
  public boolean isOwnedByLoss(int column) {
    return joint != null && joint.owns(column);
  }

  /** The rows on which the loss of single rows tells how the objective bends near a point. */
  public Rows rowsNear(double[] point) {
    return joint == null ? rows : joint.standIns(rows, coordinates.toData(point));
  }

  /** The modelled time of one pass, without the round's fixed cost. */
  public double passCost() {
    return rows.count() * Costs.row(rows.entries(), outputs(), rows.sparse());
  }

  /** Whether a row takes milliseconds, as an image does. */
  public boolean isCostly() {
    return predictor instanceof Normalising;
  }

  /** The thinning that leaves enough rows to tell how a run is going. */
  public int checkThinning() {
    return (int) Vec.clip(rows.count() / (isCostly() ? CHECKED_IMAGES : CHECKED_ROWS), 1, 64);
  }

  /** One round over every thinning-th run of rows. The sums are still in the data's coordinates. */
  public PassSums pass(
      double[] point, boolean withGradient, int thinning, @Nullable CurvatureRequest curvature) {
    PassTask task =
        new PassTask(loss, predictor, coordinates.toData(point), withGradient, thinning, curvature);
    if (joint != null) {
      monitor().countWork(2e4 + passCost() + rows.roundCost());
      PassSums own = joint.pass(rows, task.coefficients(), withGradient);
      return curvature == null ? own : own.withCurvatureOf(rowsNear(point).round(task));
    }
    PassSums sums =
        monitor()
            .journaled(
                task::question, () -> rows.round(task), PassSums::toArrays, PassSums::fromArrays);
    monitor().countRows(sums.rows);
    monitor().countWork(2e4 + passCost() / thinning + rows.roundCost());
    return earlier == null ? sums : earlier.addTo(sums, task.coefficients());
  }

  /** The values and gradients at several points, in one round that reads each block once. */
  public List<PassSums> passes(List<double[]> points) {
    if (joint != null) {
      return Lists.map(points, own -> pass(own, true, 1, null));
    }
    List<PassTask> tasks =
        Lists.map(
            points, own -> new PassTask(loss, predictor, coordinates.toData(own), true, 1, null));
    @Nullable Serializable[] answers =
        rows.round(
            new SharedPass(Lists.map(tasks, own -> new SharedPass.Part(RowFilter.NONE, own))));
    monitor().countRows(rows.count());
    monitor().countWork(points.size() * passCost());
    return Lists.generate(
        answers.length,
        t -> {
          PassSums sums = (PassSums) requireNonNull(answers[t]);
          return earlier == null ? sums : earlier.addTo(sums, tasks.get(t).coefficients());
        });
  }

  /** One round's answer to a task of many fits, whose loss is this problem's. */
  public double[][] fits(ManyFitsTask task) {
    if (joint != null) {
      return joint.fits(rows, task);
    }
    monitor().countRows(rows.count());
    return rows.round(task);
  }

  /** The predictor that scores rows at this point. One that normalises needs a round for that. */
  public Predictor predictorAt(double[] point) {
    return predictor instanceof Normalising own
        ? Calibration.of(own, point, rows, seed)
        : predictor;
  }

  /** The objective on all rows. */
  public double objective(double[] point) {
    return objective(point, 1);
  }

  /** The objective on every thinning-th run of rows. */
  public double objective(double[] point, int thinning) {
    PassSums sums =
        new Problem(
                rows,
                predictorAt(point),
                columnwise,
                loss,
                coordinates,
                regularizer,
                seed,
                earlier,
                joint)
            .pass(point, false, thinning, null);
    return sums.loss() / sums.weight() + regularizer.value(point);
  }
}
