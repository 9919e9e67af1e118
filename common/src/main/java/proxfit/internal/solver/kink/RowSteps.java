package proxfit.internal.solver.kink;

import java.io.Serializable;
import java.util.Arrays;
import java.util.SplittableRandom;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.objective.loss.Loss;

/**
 * Proximal steps on single rows, each of which has a multiplier: dual coordinate ascent, as in
 * LIBLINEAR. The driver and the executors take them alike.
 */
final class RowSteps {
  private static final int MAX_SWEEPS = 60;
  private static final int SWEEPS_PER_CENTRE = 2;

  /** A row whose multiplier has stayed for so many sweeps waits for the next check. */
  private static final int IDLE_SWEEPS = 3;

  /** Row by row: the multiplier of each output, and the loss's conjugate at those. */
  record Duals(double[] multipliers, double[] conjugates) implements Serializable {
    static final Duals NONE = new Duals(new double[0], new double[0]);

    /** A copy, in which further rows have zeros. Every loss allows those. */
    Duals resized(int rows, int outputs) {
      return new Duals(
          Arrays.copyOf(multipliers, Math.multiplyExact(rows, outputs)),
          Arrays.copyOf(conjugates, rows));
    }

    void copy(int row, Duals to, int place) {
      int outputs = multipliers.length / conjugates.length;
      System.arraycopy(multipliers, row * outputs, to.multipliers, place * outputs, outputs);
      to.conjugates[place] = conjugates[row];
    }
  }

  /** The rows' share of the mean loss and of the duality gap. */
  record Check(double loss, double gap) {}

  /** Hears each row's scores in a check. */
  interface Observer {
    Observer NONE = (row, label, scores) -> {};

    void see(int row, double label, double[] scores);
  }

  private final Loss loss;
  private final RowProx prox;
  private final int outputs;
  private final double totalWeight;
  private final Yielding coefficients;
  private final BlockList.Cursor rows;
  private final Duals duals;
  private final double[] scores;
  private final double[] slopes;
  private final double[] sizes;
  private final int[] moving;
  private int listed;

  /** The duals are changed in place. */
  RowSteps(
      Loss loss,
      int outputs,
      double totalWeight,
      Yielding coefficients,
      BlockList rows,
      Duals duals) {
    this.loss = loss;
    this.outputs = outputs;
    this.totalWeight = totalWeight;
    this.coefficients = coefficients;
    this.rows = rows.cursor();
    this.duals = duals;
    prox = new RowProx(loss, outputs);
    scores = new double[outputs];
    slopes = new double[outputs];
    sizes = new double[duals.conjugates.length];
    moving = new int[sizes.length];
  }

  private void score(int i) {
    rows.moveTo(i);
    coefficients.scores(rows.features(), rows.offset(), scores);
  }

  private double share() {
    return rows.weight() / totalWeight;
  }

  /** Visits each row, and lists those that want to move. */
  Check check(Observer observer) {
    double total = 0;
    double gap = 0;
    listed = 0;
    for (int i = 0; i < sizes.length; i++) {
      score(i);
      double value = loss.evaluate(rows.label(), scores, slopes);
      boolean moves = false;
      total += share() * value;
      for (int k = 0; k < outputs; k++) {
        value -= duals.multipliers[i * outputs + k] * scores[k];
        moves |= duals.multipliers[i * outputs + k] != slopes[k];
      }
      gap += moves ? share() * Math.max(0, value + duals.conjugates[i]) : 0;
      sizes[i] = 0;
      moving[listed] = i;
      listed += moves ? 1 : 0;
      observer.see(i, rows.label(), scores);
    }
    return new Check(total, gap);
  }

  /**
   * Steps on the listed rows in random orders, at least about so often. Returns how often.
   *
   * @param recentre runs before every other sweep
   */
  long sweep(long wanted, SplittableRandom random, Runnable recentre) {
    byte[] idle = new byte[sizes.length];
    long visits = 0;
    for (int sweep = 0;
        sweep < MAX_SWEEPS && (visits < wanted || sweep % SWEEPS_PER_CENTRE != 0);
        sweep++) {
      if (sweep % SWEEPS_PER_CENTRE == 0) {
        recentre.run();
      }
      visits += listed;
      int kept = 0;
      for (int m = 0; m < listed; m++) {
        int pick = m + random.nextInt(listed - m);
        int i = moving[pick];
        moving[pick] = moving[m];
        idle[i] = (byte) (step(i) ? 0 : idle[i] + 1);
        moving[kept] = i;
        kept += idle[i] < IDLE_SWEEPS ? 1 : 0;
      }
      listed = kept;
    }
    return visits;
  }

  /** Returns whether the row's multiplier changed. */
  private boolean step(int i) {
    score(i);
    if (sizes[i] == 0) {
      sizes[i] = stepSize(0);
    }
    double size = sizes[i];
    double change = propose(i, size);
    // Most coefficients of a lasso stay zero, and only those that this step may free shorten it.
    if (coefficients.hasLasso() && change > 0) {
      sizes[i] = stepSize(change);
      change = sizes[i] > size ? propose(i, sizes[i]) : change;
    }
    if (change == 0) {
      return false;
    }
    for (int k = 0, at = i * outputs; k < outputs; k++, at++) {
      double next = slopes[k];
      slopes[k] = share() * (next - duals.multipliers[at]);
      duals.multipliers[at] = next;
    }
    coefficients.pull(slopes, rows.features());
    return true;
  }

  private double stepSize(double change) {
    return Math.max(
        share() * coefficients.give(rows.features(), share() * change), Double.MIN_NORMAL);
  }

  /** Of a row's next step, if that frees no coefficient. */
  double stepSizeOf(int i) {
    rows.moveTo(i);
    return stepSize(0);
  }

  /** Writes the multiplier that a step of this size gives, and returns its largest change. */
  private double propose(int i, double size) {
    System.arraycopy(duals.multipliers, i * outputs, slopes, 0, outputs);
    duals.conjugates[i] = prox.step(rows.label(), scores, size, slopes);
    double change = 0;
    for (int k = 0; k < outputs; k++) {
      change = Math.max(change, Math.abs(slopes[k] - duals.multipliers[i * outputs + k]));
    }
    return change;
  }
}
