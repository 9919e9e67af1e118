package proxfit.internal.solver.absorbed;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.kernel.ConjugateGradients;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * Regresses every column and the label on the effects, to find what those leave. The local factor
 * is eliminated exactly, and the shared ones take conjugate gradients, with one round for a step of
 * all columns. A solve starts from the one before.
 */
public final class WithinSolver {
  /**
   * The error in a column's remaining squares. Slopes are as exact, and standard errors have half
   * the digits.
   */
  private static final double SOLVED_SHARE = 1e-13;

  /** A column that keeps less of its squares is explained. */
  private static final double EXPLAINED = 1e-12;

  /**
   * Once a column has lost all but this share, its squares are summed afresh: the steps' gains only
   * tell them by difference.
   */
  private static final double CANCELLED = 1e-3;

  /** A residual this far below the aim is rounding, and may point where the matrix is singular. */
  private static final double NOISE = 1e-8;

  /** The graphs cost about as much as so many steps, and most panels need fewer. */
  private static final int STEPS_ON_A_RUNG = 60;

  private static final int MOST_STEPS = 20_000;
  private static final int MOST_SWEEPS = 8;

  /**
   * What is left of the columns and the label.
   *
   * @param products their weighted sums; zero for an explained column
   */
  public record Within(
      Demeaning demeaning, double[][] products, BitSet explained, Solution.Stop stop) {}

  private final Factors factors;
  private final double[] centres;
  private final double[][] effects;
  private Preconditioner.Rung rung;
  private @Nullable Preconditioner preconditioner;

  /** The centres are those of a {@link Demeaning}. */
  public WithinSolver(Panel panel, double[] centres) {
    factors = panel.factors();
    this.centres = centres;
    effects = new double[centres.length][factors.levels()];
    // The local factor's graphs are cheap, and on executors every step saved is a job.
    rung =
        !factors.local().isEmpty()
            ? Preconditioner.Rung.THROUGH_LOCAL
            : panel.rows().partitions().isRemote()
                ? Preconditioner.Rung.PAIRS
                : Preconditioner.Rung.DIAGONAL;
  }

  /**
   * For the panel's rows with any weights and labels.
   *
   * @param reweighted whether the weights are far from those of the last solve
   */
  public Within solve(Rows rows, boolean reweighted) {
    preconditioner = reweighted ? null : preconditioner;
    effects[effects.length - 1] = new double[factors.levels()];
    double[] reached =
        Vec.filled(effects.length, factors.levels() == 0 ? 0 : Double.POSITIVE_INFINITY);
    for (int sweeps = 1; ; sweeps++) {
      Demeaning demeaning = new Demeaning(factors, centres, effects.clone());
      SweepTask.Sums sums = round(rows, new SweepTask(demeaning));
      IntPredicate isExplained = j -> sums.left(j) <= EXPLAINED * sums.squares()[j];
      // An exact fit's label is refined until it is rounding.
      IntPredicate isDone =
          j ->
              j < effects.length - 1
                  ? isExplained.test(j)
                  : sums.left(j) <= EXPLAINED * EXPLAINED * sums.squares()[j];
      int[] open =
          Vec.indicesWhere(
              effects.length, j -> !isDone.test(j) && reached[j] > 2 * SOLVED_SHARE * sums.left(j));
      if (open.length == 0 || sweeps == MOST_SWEEPS || rows.monitor().isExhausted()) {
        BitSet explained = new BitSet();
        IntStream.range(0, effects.length - 1).filter(isExplained).forEach(explained::set);
        double[][] products = Gram.unpack(sums.products(), effects.length);
        explained.stream()
            .forEach(
                j ->
                    IntStream.range(0, products.length)
                        .forEach(k -> products[j][k] = products[k][j] = 0));
        return new Within(
            demeaning,
            products,
            explained,
            open.length == 0
                ? Solution.Stop.OPTIMAL
                : sweeps == MOST_SWEEPS ? Solution.Stop.STALLED : Solution.Stop.MAX_PASSES);
      }
      List<Column> columns =
          Arrays.stream(open).mapToObj(j -> new Column(sums.byLevel()[j], sums.left(j))).toList();
      descend(rows, columns);
      for (int c = 0; c < open.length; c++) {
        effects[open[c]] = Vec.plus(effects[open[c]], 1, columns.get(c).run.solution);
        reached[open[c]] = columns.get(c).error();
      }
    }
  }

  private void descend(Rows rows, List<Column> columns) {
    List<Column> open = columns;
    for (int step = 1;
        step <= MOST_STEPS && !open.isEmpty() && !rows.monitor().isExhausted();
        step++) {
      if (step % STEPS_ON_A_RUNG == 0 && rung != Preconditioner.Rung.PAIRS) {
        rung = Preconditioner.Rung.PAIRS;
        preconditioner = null;
      }
      Preconditioner inverse =
          preconditioner == null ? new Preconditioner(rows, factors, rung) : preconditioner;
      preconditioner = inverse;
      open.parallelStream().forEach(column -> column.turn(inverse));
      List<Column> moving = Lists.where(open, Column::isOpen);
      if (!moving.isEmpty()) {
        double[][] products =
            round(rows, new ProductTask(factors, Vec.rows(moving, column -> column.direction)));
        IntStream.range(0, products.length).forEach(c -> moving.get(c).run.step(products[c]));
      }
      open = Lists.where(moving, Column::isOpen);
    }
  }

  private static <A extends Serializable> A round(Rows rows, Task<A> task) {
    rows.monitor().countRows(rows.count());
    return rows.round(task);
  }

  /** One column's way from one sweep to the next. */
  private static final class Column {
    final ConjugateGradients run;
    double[] direction = {};
    private final double squares;
    private boolean isNoise;

    Column(double[] byLevel, double squares) {
      run = new ConjugateGradients(byLevel);
      this.squares = squares;
    }

    private double aim() {
      return SOLVED_SHARE * Math.max(squares - run.gained(), CANCELLED * squares);
    }

    void turn(Preconditioner inverse) {
      double[] preconditioned = inverse.apply(run.residual);
      isNoise = Vec.dot(preconditioned, run.residual) <= NOISE * aim();
      direction = run.turn(preconditioned);
    }

    boolean isOpen() {
      return !isNoise && run.remaining() > aim();
    }

    double error() {
      return isOpen() ? run.remaining() : aim();
    }
  }
}
