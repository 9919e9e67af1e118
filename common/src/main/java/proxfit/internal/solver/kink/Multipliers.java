package proxfit.internal.solver.kink;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.pass.Problem;

/**
 * The rows near a kink, each with its multiplier, and the affine function that stands for the rest.
 * A step is the exact proximal step on one row: dual coordinate ascent, as in LIBLINEAR.
 */
final class Multipliers {
  /**
   * Between two checks of all rows, the moving ones are visited this many times as often, in at
   * most so many sweeps.
   */
  private static final int VISITS_PER_CHECK = 3;

  private static final int MAX_SWEEPS = 60;
  private static final int SWEEPS_PER_CENTRE = 2;

  /** A row whose multiplier has stayed for so many sweeps waits for the next check. */
  private static final int IDLE_SWEEPS = 3;

  private final Problem problem;
  private final Loss loss;
  private final int outputs;
  private final double totalWeight;
  private final double width;
  final DualCoefficients coefficients;
  private final double[] base;
  private final SplittableRandom random;
  private final BlockBuilder builder;
  private final RowView row = new RowView();
  private final double[] scores;
  private final double[] shifted;
  private final double[] slopes;
  private final double[] squares;
  private Block rows;
  private double[] multipliers = {};

  /** The loss's conjugate at each row's multiplier. */
  private double[] conjugates = {};

  private double[] farGradient;
  private double farLoss;

  /** The start is near the solution of the envelope of this width. */
  Multipliers(Problem problem, double[] start, double width) {
    this.problem = problem;
    this.width = width;
    loss = problem.loss();
    outputs = problem.outputs();
    totalWeight = problem.rows().meanWeight() * problem.rows().count();
    coefficients = new DualCoefficients(problem, start);
    base = coefficients.values.clone();
    random = new SplittableRandom(problem.seed());
    builder = new BlockBuilder(problem.coordinates().columns(), 1024);
    rows = builder.build();
    scores = new double[outputs];
    shifted = new double[outputs];
    slopes = new double[outputs];
    squares = new double[problem.regularizer().stride()];
    farGradient = new double[start.length];
  }

  Block rows() {
    return rows;
  }

  /**
   * Takes more rows, and the new sums of the far ones. Their multipliers start at the envelope's
   * slopes, or cold at zero.
   */
  void add(KinkRows.Split split, boolean cold) {
    double[] centers = coefficients.coordinates.centers();
    int[] centred = Vec.indicesWhere(centers.length, j -> centers[j] != 0);
    int known = rows.rows();

    Function<Block, Block> centre =
        block ->
            centred.length == 0
                ? block
                : Blocks.shiftColumns(block, centred, Vec.gather(centers, centred));
    Stream<Block> fresh = split.near.stream().map(centre);
    Stream.concat(Stream.of(rows), fresh)
        .forEach(block -> IntStream.range(0, block.rows()).forEach(i -> builder.add(block, i)));
    rows = builder.build();
    multipliers = Arrays.copyOf(multipliers, rows.rows() * outputs);
    conjugates = Arrays.copyOf(conjugates, rows.rows());
    coefficients.load(-1, farGradient);
    farGradient = coefficients.coordinates.convertSum(split.farGradient, centers, 1 / totalWeight);
    farLoss = split.farLoss / totalWeight;
    double[] pull = farGradient.clone();
    double[] unused = new double[squares.length];
    for (int i = known; i < rows.rows(); i++) {
      rows.row(i, row).addRawMoments(share(i), unused, squares);
      squares[squares.length - 1] += share(i);
      row.scores(base, rows.offset(i), scores);
      conjugates[i] = cold ? 0 : respond(i, scores, width);
      for (int k = 0; k < outputs && !cold; k++) {
        multipliers[i * outputs + k] = slopes[k];
        row.addTo(share(i) * slopes[k], pull, k * squares.length);
        pull[(k + 1) * squares.length - 1] += share(i) * slopes[k];
      }
    }
    coefficients.load(1, pull);
  }

  private double share(int i) {
    return rows.weight(i) / totalWeight;
  }

  /**
   * Writes the slopes of the envelope of this width at these scores, and returns the loss's
   * conjugate at those.
   */
  private double respond(int i, double[] at, double reach) {
    double value = loss.envelope(reach).orElseThrow().evaluate(rows.label(i), at, slopes);
    for (int k = 0; k < outputs; k++) {
      value -= slopes[k] * (at[k] - reach * slopes[k] / 2);
    }
    return -value;
  }

  /** A column that no near row has is held as firmly as if it had its share of them. */
  double[] metric() {
    return Vec.generate(
        squares.length,
        j ->
            Math.max(
                squares[j],
                squares[squares.length - 1] * coefficients.scale(j) * coefficients.scale(j)
                    + Double.MIN_NORMAL));
  }

  /** Of the reduced problem, given the near rows' mean loss. */
  double objective(double nearLoss) {
    double far = Vec.dot(farGradient, Vec.minus(coefficients.values, base));
    return nearLoss + farLoss + far + coefficients.penalty();
  }

  /** The near rows' mean loss, their part of the duality gap, and how many of them want to move. */
  record Check(double loss, double gap, int moving) {}

  /** Lists the rows that want to move, and writes their step sizes. */
  Check check(int[] moving, double[] steps) {
    double total = 0;
    double gap = 0;
    int count = 0;
    for (int i = 0; i < steps.length; i++) {
      rows.row(i, row).scores(coefficients.values, rows.offset(i), scores);
      double value = loss.evaluate(rows.label(i), scores, slopes);
      boolean moves = false;
      total += share(i) * value;
      for (int k = 0; k < outputs; k++) {
        value -= multipliers[i * outputs + k] * scores[k];
        moves |= multipliers[i * outputs + k] != slopes[k];
      }
      gap += moves ? share(i) * Math.max(0, value + conjugates[i]) : 0;
      steps[i] = 0;
      moving[count] = i;
      count += moves ? 1 : 0;
    }
    problem.monitor().countRows(steps.length);
    return new Check(total, gap, count);
  }

  /** The augmented Lagrangian's slope along a direction, for one output. */
  DoubleUnaryOperator slopeAlong(double[] direction) {
    double[] changes = new double[rows.rows()];
    double[] starts = new double[changes.length];
    Loss[] envelopes = new Loss[changes.length];
    for (int i = 0; i < changes.length; i++) {
      rows.row(i, row).scores(direction, 0, scores);
      changes[i] = scores[0];
      row.scores(coefficients.values, rows.offset(i), scores);
      double size = stepSize(i, 0);
      starts[i] = scores[0] + size * multipliers[i];
      envelopes[i] = loss.envelope(size).orElseThrow();
    }
    double far = Vec.dot(farGradient, direction);
    return length -> {
      double sum = far + coefficients.penaltySlope(direction, length);
      for (int i = 0; i < changes.length; i++) {
        scores[0] = starts[i] + length * changes[i];
        envelopes[i].evaluate(rows.label(i), scores, slopes);
        sum += share(i) * slopes[0] * changes[i];
      }
      return sum;
    };
  }

  void sweep(int[] moving, int listed, double[] steps) {
    byte[] idle = new byte[steps.length];
    long visits = 0;
    for (int sweep = 0, count = listed;
        sweep < MAX_SWEEPS
            && (visits < (long) VISITS_PER_CHECK * steps.length || sweep % SWEEPS_PER_CENTRE != 0);
        sweep++) {
      if (sweep % SWEEPS_PER_CENTRE == 0) {
        coefficients.recentre();
      }
      visits += count;
      int kept = 0;
      for (int m = 0; m < count; m++) {
        int pick = m + random.nextInt(count - m);
        int i = moving[pick];
        moving[pick] = moving[m];
        idle[i] = (byte) (step(i, steps) ? 0 : idle[i] + 1);
        moving[kept] = i;
        kept += idle[i] < IDLE_SWEEPS ? 1 : 0;
      }
      count = kept;
    }
    problem.monitor().countRows(visits);
  }

  /** Returns whether the row's multiplier changed. */
  private boolean step(int i, double[] steps) {
    rows.row(i, row).scores(coefficients.values, rows.offset(i), scores);
    if (steps[i] == 0) {
      steps[i] = stepSize(i, 0);
    }
    double size = steps[i];
    double change = propose(i, size);
    // Most coefficients of a lasso stay zero, and only those that this step may free shorten it.
    if (coefficients.hasLasso() && change > 0) {
      double safe = stepSize(i, change);
      if (safe > size) {
        change = propose(i, safe);
      }
      steps[i] = safe;
    }
    if (change == 0) {
      return false;
    }
    for (int k = 0; k < outputs; k++) {
      if (slopes[k] != multipliers[i * outputs + k]) {
        coefficients.pull(share(i) * (slopes[k] - multipliers[i * outputs + k]), row, k);
        multipliers[i * outputs + k] = slopes[k];
      }
    }
    return true;
  }

  private double stepSize(int i, double change) {
    return Math.max(share(i) * coefficients.give(row, share(i) * change), Double.MIN_NORMAL);
  }

  /** Writes the multiplier that a step of this size gives, and returns its largest change. */
  private double propose(int i, double size) {
    for (int k = 0; k < outputs; k++) {
      shifted[k] = scores[k] + size * multipliers[i * outputs + k];
    }
    conjugates[i] = respond(i, shifted, size);
    double change = 0;
    for (int k = 0; k < outputs; k++) {
      change = Math.max(change, Math.abs(slopes[k] - multipliers[i * outputs + k]));
    }
    return change;
  }
}
