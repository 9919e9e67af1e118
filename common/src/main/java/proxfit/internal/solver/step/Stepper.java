package proxfit.internal.solver.step;

import java.io.Serializable;
import java.util.Arrays;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;

/** Runs a recurrence on rows in memory, on the driver or in a task. */
public final class Stepper {
  /**
   * Everything that a stepper needs but its point.
   *
   * @param meanWeight the table's mean row weight; dividing by it keeps a minibatch's loss unbiased
   * @param columnwise whether the coordinates are those of the columns, in which rows are then
   *     rewritten
   */
  public record Setup(
      Recurrence recurrence,
      Predictor predictor,
      boolean columnwise,
      Loss loss,
      Regularizer regularizer,
      Coordinates coordinates,
      double meanWeight,
      boolean sparseRows)
      implements Serializable {
    public static Setup of(Problem problem, Recurrence recurrence) {
      return new Setup(
          recurrence,
          problem.predictor(),
          problem.columnwise(),
          problem.loss(),
          problem.regularizer(),
          problem.coordinates(),
          problem.rows().meanWeight(),
          problem.rows().sparse());
    }
  }

  private final Setup setup;
  private final Iterate iterate;
  private final StepHistory memory;
  private final int[] centredColumns;
  private final double[] centers;
  private final int[] slots;
  private BlockBuilder builder = new BlockBuilder(0, 1);

  /** The state is as {@link StepHistory} defines it, and its point is feasible. */
  public Stepper(Setup setup, double[] state) {
    this.setup = setup;
    Recurrence recurrence = setup.recurrence;
    Regularizer regularizer = setup.regularizer;
    memory = new StepHistory(recurrence, state, regularizer.size());
    // In any other geometry, a step moves columns that its rows do not have.
    boolean local =
        switch (recurrence.adaptation()) {
          case NONE -> recurrence.geometry() instanceof Geometry.Euclidean;
          case ADAGRAD -> regularizer.isZero();
          case ADAM -> false;
        };
    double[] point = Arrays.copyOf(state, regularizer.size());
    boolean sparse = setup.sparseRows && setup.columnwise && local;
    iterate = new Iterate(point, regularizer, setup.coordinates, sparse);
    centredColumns =
        Vec.indicesWhere(setup.coordinates.columns(), j -> setup.coordinates.centers()[j] != 0);
    centers = Vec.gather(setup.coordinates.centers(), centredColumns);
    slots = new int[setup.coordinates.columns()];
  }

  public double[] state() {
    return memory.state(iterate.point());
  }

  /** Takes step k, from 1, on these rows. */
  public void take(Block rows, long step) {
    memory.before(iterate::view, step);
    Iterate.Window window = iterate.open(rows, 0, rows.rows());
    double[] candidate;
    if (setup.recurrence.averagesCandidates() && rows.rows() > 1) {
      if (memory.adapts()) {
        memory.observe(
            batch(rows, window).tangent(window.point()).gradient(), iterate.coordinates(window));
      }
      candidate = meanOfCandidates(rows, window, step);
    } else {
      int[] coordinates = memory.adapts() ? iterate.coordinates(window) : null;
      candidate =
          memory.candidate(
              batch(rows, window), window.point(), step, window.regularizer(), coordinates);
    }
    iterate.close(window, setup.recurrence.finish(candidate, window.regularizer()));
    memory.after(iterate::view, step);
  }

  /** The mean of these rows' own steps, as a whole point. It uses this stepper up. */
  public double[] meanOfCandidates(Block rows, long step) {
    Iterate.Window window = iterate.open(rows, 0, rows.rows());
    iterate.close(window, meanOfCandidates(rows, window, step));
    return iterate.point();
  }

  private double[] meanOfCandidates(Block rows, Iterate.Window window, long step) {
    Iterate.Mean mean = iterate.new Mean(window);
    for (int i = 0; i < rows.rows(); i++) {
      Iterate.Window own = iterate.open(rows, i, i + 1);
      Minibatch row = batch(rows.view(new int[] {i}), own);
      Geometry measure = memory.geometry(memory.adapts() ? iterate.coordinates(own) : null, step);
      mean.add(own, setup.recurrence.candidate(row, own.point(), step, own.regularizer(), measure));
    }
    return mean.result();
  }

  /** These rows as a function of the whole point. */
  public static CompositeBatch onAllColumns(Setup setup, Block rows) {
    Stepper stepper = new Stepper(setup, new double[setup.regularizer.size()]);
    return stepper.composite(rows, stepper.iterate.whole());
  }

  private Minibatch batch(Block rows, Iterate.Window window) {
    return setup.predictor.isLinear()
        ? new LocalBatch(
            inWindow(rows, window),
            setup.loss,
            setup.regularizer.outputs(),
            1 / (setup.meanWeight * rows.rows()))
        : composite(rows, window);
  }

  private CompositeBatch composite(Block rows, Iterate.Window window) {
    Block own = setup.columnwise ? inWindow(rows, window) : rows;
    Predictor predictor = setup.predictor.within(window.columns());
    return new CompositeBatch(own, predictor, setup.loss, 1 / (setup.meanWeight * rows.rows()));
  }

  /** Rewrites rows in the window's working coordinates, with the intercept as the last column. */
  private Block inWindow(Block stored, Iterate.Window window) {
    boolean centred = !stored.isDense();
    boolean shifts = centred && centers.length > 0;
    Block rows = shifts ? Blocks.shiftColumns(stored, centredColumns, centers) : stored;
    int width = window.regularizer().stride();
    double[] inverseScales = setup.coordinates.inverseScales();
    double[] remainingCenters = setup.coordinates.centers();
    double one = setup.coordinates.intercept() ? 1 : 0;
    builder = builder.columns() == width ? builder : new BlockBuilder(width, rows.rows());
    RowView row = new RowView();
    if (!centred && width == slots.length + 1 && window.columns().length == slots.length) {
      double[] scratch = new double[slots.length];
      for (int i = 0; i < rows.rows(); i++) {
        int at = builder.addDense(rows.label(i), rows.weight(i), rows.offset(i));
        double[] values = builder.values();
        rows.row(i, row).copyTo(scratch, 0, slots.length);
        // The JIT turns a loop into SIMD only when its arrays share one index.
        for (int j = 0; j < scratch.length; j++) {
          scratch[j] = (scratch[j] - remainingCenters[j]) * inverseScales[j];
        }
        System.arraycopy(scratch, 0, values, at, scratch.length);
        values[at + slots.length] = one;
      }
      return builder.lend();
    }
    for (int j = 0; j < window.columns().length; j++) {
      slots[window.columns()[j]] = j;
    }
    int[] indices = new int[width];
    double[] values = new double[width];
    for (int i = 0; i < rows.rows(); i++) {
      int length = rows.row(i, row).length();
      int kept = 0;
      for (int e = 0; e < length; e++) {
        int j = row.index(e);
        double value = (row.value(e) - (centred ? 0 : remainingCenters[j])) * inverseScales[j];
        if (value != 0) {
          indices[kept] = slots[j];
          values[kept++] = value;
        }
      }
      indices[kept] = width - 1;
      values[kept] = one;
      builder.add(
          row.sparse(indices, 0, values, 0, kept + 1),
          rows.label(i),
          rows.weight(i),
          rows.offset(i));
    }
    return builder.lend();
  }
}
