package proxfit.internal.solver.kink;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.rounds.pass.Problem;

/**
 * The rows on the driver, each with its multiplier, and the affine function that stands for the
 * rest.
 */
final class Multipliers {
  /** Between two checks of all rows, the moving ones are visited this many times as often. */
  static final int VISITS_PER_CHECK = 3;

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
  private final double[] slopes;
  private final double[] squares;
  private Block rows;
  private RowSteps.Duals duals = RowSteps.Duals.NONE;
  private RowSteps steps;
  private double[] farGradient;
  private double farLoss;

  /** The start is near the solution of the envelope of this width. */
  Multipliers(Problem problem, double[] start, double width) {
    this.problem = problem;
    this.width = width;
    loss = problem.loss();
    outputs = problem.outputs();
    totalWeight = problem.rows().totalWeight();
    coefficients = new DualCoefficients(problem, start);
    base = coefficients.values.clone();
    random = new SplittableRandom(problem.seed());
    builder = new BlockBuilder(problem.coordinates().columns(), 1024);
    rows = builder.build();
    scores = new double[outputs];
    slopes = new double[outputs];
    squares = new double[problem.regularizer().stride()];
    farGradient = new double[start.length];
    steps = stepsOnTheRows();
  }

  private RowSteps stepsOnTheRows() {
    return new RowSteps(
        loss, outputs, totalWeight, coefficients, new BlockList(List.of(rows).iterator()), duals);
  }

  Block rows() {
    return rows;
  }

  /**
   * Takes more rows, and the new sums of the far ones. Their multipliers start at the envelope's
   * slopes, or cold at zero.
   */
  void add(KinkRows.Split split, boolean cold) {
    int known = rows.rows();
    Stream<Block> fresh = split.near.stream().map(coefficients.centring().open(0));
    Stream.concat(Stream.of(rows), fresh)
        .forEach(block -> IntStream.range(0, block.rows()).forEach(i -> builder.add(block, i)));
    rows = builder.build();
    duals = duals.resized(rows.rows(), outputs);
    steps = stepsOnTheRows();
    coefficients.load(-1, farGradient);
    farGradient = coefficients.fromSum(split.farGradient, 1 / totalWeight);
    farLoss = split.farLoss / totalWeight;
    double[] pull = farGradient.clone();

    RowProx prox = new RowProx(loss, outputs);
    for (int i = known; i < rows.rows(); i++) {
      ColumnSquares.add(share(i), rows.row(i, row), squares);
      if (!cold) {
        Yielding.scores(base, row, rows.offset(i), scores);
        Arrays.fill(slopes, 0);
        duals.conjugates()[i] = prox.step(rows.label(i), scores, width, slopes);
        System.arraycopy(slopes, 0, duals.multipliers(), i * outputs, outputs);
        Yielding.addTo(Vec.scale(share(i), slopes), row, pull);
      }
    }
    coefficients.load(1, pull);
  }

  private double share(int i) {
    return rows.weight(i) / totalWeight;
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

  RowSteps.Check check() {
    problem.monitor().countRows(rows.rows());
    return steps.check(RowSteps.Observer.NONE);
  }

  void sweep() {
    problem
        .monitor()
        .countRows(
            steps.sweep((long) VISITS_PER_CHECK * rows.rows(), random, coefficients::recentre));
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
      double size = steps.stepSizeOf(i);
      starts[i] = scores[0] + size * duals.multipliers()[i];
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
}
