package proxfit.internal.kink;

import java.util.Arrays;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.data.Block;
import proxfit.internal.data.BlockBuilder;
import proxfit.internal.data.Blocks;
import proxfit.internal.data.RowView;
import proxfit.internal.kernel.Vec;
import proxfit.internal.loss.Loss;
import proxfit.internal.pass.LeastRidge;
import proxfit.internal.pass.Problem;

/**
 * Minimises a kinked loss on the rows near its kinks, plus the affine function that stands for the
 * rest, with no matrix.
 *
 * <p>Each row has a multiplier, and a step is the exact proximal step on one row: dual coordinate
 * ascent, as in LIBLINEAR. A proximal term that follows the coefficients stands in for any missing
 * ridge. Its strength keeps the two parts of the duality gap alike.
 */
final class Multipliers {
  /**
   * The first strength of the proximal term, as a share of the envelope's curvature, and its change
   * after a check.
   */
  private static final double FIRST_STRENGTH = 0.01;

  private static final double ADAPTATION = 1.3;

  /** The parts of the gap count as alike within this factor. */
  private static final double ALIKE = 3;

  /**
   * Between two checks of all rows, the moving ones are visited this many times as often, in at
   * most so many sweeps.
   */
  private static final int VISITS_PER_CHECK = 3;

  private static final int MAX_SWEEPS = 60;
  private static final int SWEEPS_PER_CENTRE = 2;

  /** A row whose multiplier has stayed for so many sweeps waits for the next check. */
  private static final int IDLE_SWEEPS = 3;

  /**
   * A slide along a slow direction is taken if it gains this share of the tolerance, as there may
   * be several.
   */
  private static final double SLIDE_SHARE = 0.2;

  /** It changes no standardised coefficient by more than this many times the scores' unit. */
  private static final double FURTHEST_SLIDE = 1e4;

  private static final int MAX_SLIDES = 20;

  /** It gives up after so many checks that have not halved the gap. */
  private static final int PATIENCE = 600;

  private final Problem problem;
  private final Loss loss;
  private final int outputs;
  private final double totalWeight;
  private final double width;
  private final Pulled coefficients;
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
  private double strength;
  private boolean stuck;

  /** False while the latest search for rows that cross their kinks has found none. */
  private boolean mayBeOpposed;

  /** The start is near the solution of the envelope of this width. */
  Multipliers(Problem problem, double[] start, double width) {
    this.problem = problem;
    this.width = width;
    loss = problem.loss();
    outputs = problem.outputs();
    totalWeight = problem.rows().meanWeight() * problem.rows().count();
    coefficients = new Pulled(problem, start);
    base = coefficients.values.clone();
    random = new SplittableRandom(problem.seed());
    builder = new BlockBuilder(problem.coordinates().columns(), 1024);
    rows = builder.build();
    scores = new double[outputs];
    shifted = new double[outputs];
    slopes = new double[outputs];
    squares = new double[problem.regularizer().stride()];
    farGradient = new double[start.length];
    strength = FIRST_STRENGTH / width;
  }

  int rows() {
    return rows.rows();
  }

  boolean isStuck() {
    return stuck;
  }

  /**
   * Takes more rows, and the new sums of the far ones. Their multipliers start at the envelope's
   * slopes, or cold at zero.
   */
  void add(KinkRows.Split split, boolean cold) {
    double[] centers = coefficients.coordinates.centers();
    int[] centred = Vec.indicesWhere(centers.length, j -> centers[j] != 0);
    int known = rows.rows();
    mayBeOpposed = split.nearRows > 0;
    Stream<Block> fresh =
        split.near.stream()
            .map(
                block ->
                    centred.length == 0
                        ? block
                        : Blocks.shiftColumns(block, centred, Vec.gather(centers, centred)));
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
  private double[] metric() {
    return Vec.generate(
        squares.length,
        j ->
            Math.max(
                squares[j],
                squares[squares.length - 1] * coefficients.scale(j) * coefficients.scale(j)
                    + Double.MIN_NORMAL));
  }

  /** A point that is near the optimum, with no claim of how near. */
  KinkSolver.Result roughly(double tolerance, double floor) {
    Reached unused = ascend(metric(), tolerance, floor);
    return new KinkSolver.Result(coefficients.pointAt(coefficients.values), 0);
  }

  /** Where the rows are short, the gap is only trusted once no slow direction gains much. */
  KinkSolver.Result solve(double tolerance, double floor) {
    double[] metric = metric();
    Reached reached = ascend(metric, tolerance, floor);
    double unit = loss.isClassification() ? 1 : Math.max(reached.objective, floor);
    Optional<SlowDirections> slow =
        stuck ? Optional.empty() : SlowDirections.of(problem, rows, coefficients, metric, unit);
    for (int slides = 0; slow.isPresent() && !stuck; slides++) {
      double[] direction = slow.get().at(coefficients);
      double furthest = coefficients.within(direction, FURTHEST_SLIDE * unit);
      SlowDirections.Slide slide =
          SlowDirections.slide(
              slopeAlong(direction), Math.min(furthest, coefficients.room(direction)));
      if (!(slide.gain() > SLIDE_SHARE * tolerance * Math.max(reached.objective, floor))) {
        return new KinkSolver.Result(
            coefficients.pointAt(coefficients.values),
            reached.objective - reached.gap - Math.max(0, slide.gain()));
      }
      if (slide.length() == furthest && mayBeOpposed && rows.rows() < problem.rows().count()) {
        // No near row stops it, so the caller has to find those that do.
        return new KinkSolver.Result(
            coefficients.pointAt(Vec.plus(coefficients.values, furthest, direction)), 0);
      }
      Vec.axpy(slide.length(), direction, coefficients.values);
      mayBeOpposed = true;
      reached = ascend(metric, tolerance, floor);
      stuck |= slides == MAX_SLIDES;
    }
    return new KinkSolver.Result(
        coefficients.pointAt(coefficients.values),
        stuck && problem.suitsSparseMatrix() ? 0 : reached.objective - reached.gap);
  }

  /** The reduced problem's objective, and its duality gap. */
  private record Reached(double objective, double gap) {}

  private Reached ascend(double[] metric, double tolerance, double floor) {
    int[] moving = new int[rows.rows()];
    double[] steps = new double[rows.rows()];
    double mark = Double.POSITIVE_INFINITY;
    for (int idle = 0; ; idle++) {
      coefficients.stiffen(strength, metric);
      Check check = check(moving, steps);
      double objective =
          check.loss
              + farLoss
              + Vec.dot(farGradient, Vec.minus(coefficients.values, base))
              + coefficients.penalty();
      double ofCoefficients = coefficients.gap(LeastRidge.of(loss, Math.max(objective, floor)));
      double gap = check.gap + ofCoefficients;
      idle = gap < mark / 2 ? 0 : idle;
      mark = gap < mark / 2 ? gap : mark;
      stuck = idle > PATIENCE || !Double.isFinite(gap) || problem.monitor().isExhausted();
      if (gap <= tolerance * Math.max(objective, floor) || stuck) {
        return new Reached(objective, gap);
      }
      sweep(moving, check.moving, steps);
      strength *=
          check.gap > ALIKE * ofCoefficients
              ? ADAPTATION
              : ofCoefficients > ALIKE * check.gap ? 1 / ADAPTATION : 1;
    }
  }

  /** The near rows' mean loss, their part of the duality gap, and how many of them want to move. */
  private record Check(double loss, double gap, int moving) {}

  /** Lists the rows that want to move, and writes their step sizes. */
  private Check check(int[] moving, double[] steps) {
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
  private DoubleUnaryOperator slopeAlong(double[] direction) {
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

  private void sweep(int[] moving, int listed, double[] steps) {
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
