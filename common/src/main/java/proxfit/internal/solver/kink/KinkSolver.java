package proxfit.internal.solver.kink;

import java.util.function.IntToDoubleFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockList;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Pieces;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.CurvatureConverter;
import proxfit.internal.rounds.pass.CurvatureRequest;
import proxfit.internal.rounds.pass.CurvatureSampler;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.newton.Quadratic;

/**
 * Minimises a kinked loss on the rows near its kinks, plus the affine function that stands for the
 * rest, by a primal-dual interior-point method.
 *
 * <p>Each row has shares π of its pieces, which add up to 1, and slacks s, by which a level above
 * the pieces exceeds each. Mehrotra's steps drive π s to zero. Eliminating them leaves the same
 * kind of quadratic model as a smooth loss gives, so penalties and constraints are solved as usual.
 */
final class KinkSolver {
  private static final int MAX_ITERATIONS = 150;

  /** The lower bound holds for the whole problem, and is minus infinity if the method failed. */
  record Result(double[] point, double lowerBound) {}

  private record Direction(double[] target, double[] slacks, double[] shares) {}

  private final Problem problem;
  private final Pieces pieces;
  private final Block rows;
  private final @Nullable FactoredRows factored;
  private final int outputs;
  private final int count;
  private final double totalWeight;
  private final Regularizer nonSmooth;
  private final double[] ridges;
  private final double[] splitPoint;
  private final double farLoss;
  private final double[] farGradient;
  private final double[] slacks;
  private final double[] shares;
  private double[] point;
  private double[] values;

  /**
   * @param distance about how far the pieces have yet to move
   */
  KinkSolver(
      Problem problem, Pieces pieces, KinkRows.Split split, double[] start, double distance) {
    this.problem = problem;
    this.pieces = pieces;
    BlockList near = new BlockList(split.near.iterator());
    rows = near.select(LongStream.range(0, near.rows()).toArray());
    factored = problem.hasRoomForMatrix() ? null : new FactoredRows(problem, rows);
    outputs = problem.outputs();
    count = pieces.count(outputs);
    totalWeight = problem.rows().meanWeight() * problem.rows().count();
    nonSmooth = problem.regularizer().withoutRidge();
    ridges = Vec.generate(start.length, problem.regularizer()::ridgeAt);
    splitPoint = start;
    farLoss = split.farLoss / totalWeight;
    farGradient =
        problem
            .coordinates()
            .convertSum(split.farGradient, problem.coordinates().centers(), 1 / totalWeight);
    point = start;
    values = valuesAt(start);
    slacks = new double[values.length];
    shares = new double[values.length];
    for (int at = 0; at < values.length; at += count) {
      double level = top(values, at) + distance;
      double total = 0;
      for (int j = at; j < at + count; j++) {
        slacks[j] = level - values[j];
        total += 1 / slacks[j];
      }
      for (int j = at; j < at + count; j++) {
        shares[j] = 1 / (slacks[j] * total);
      }
    }
  }

  /**
   * @param floor objectives below this count as zero
   */
  Result solve(double tolerance, double floor) {
    // The share of the first dual residual that is left: each step removes as much as its length.
    double residual = 1;
    double lowerBound = Double.NEGATIVE_INFINITY;
    double[] best = point;
    double bestObjective = Double.POSITIVE_INFINITY;
    for (int iteration = 0;
        iteration < MAX_ITERATIONS && !problem.monitor().isExhausted();
        iteration++) {
      double[] products = Vec.generate(slacks.length, j -> slacks[j] * shares[j]);
      double gap = weightedSum(products);
      double objective = objective(point, values);
      double accuracy = tolerance * Math.max(objective, floor);
      Curvature curvature = curvature();
      Direction predictor = direction(curvature, products, accuracy);
      // A full step has the model's exact zeros and bounds, which a damped one only nears.
      double landing = objective(predictor.target, valuesAt(predictor.target));
      if (landing < bestObjective) {
        best = predictor.target;
        bestObjective = landing;
      }
      double reach = longestStep(predictor);
      if (residual < tolerance) {
        double weighted = weightedSum(Vec.generate(values.length, j -> shares[j] * values[j]));
        lowerBound = Math.max(lowerBound, smoothPart(point) + weighted - residual * objective);
      }
      if (bestObjective - lowerBound <= accuracy
          || !(gap > 1e-6 * accuracy || residual >= tolerance)
          || !Double.isFinite(gap)) {
        break;
      }
      IntToDoubleFunction product =
          j ->
              (slacks[j] + reach * predictor.slacks[j]) * (shares[j] + reach * predictor.shares[j]);
      double predicted = weightedSum(Vec.generate(slacks.length, product));
      double aim = Vec.clip(Math.pow(predicted / gap, 3), 1e-3, 1) * gap;
      double target = aim / weightedSum(Vec.filled(slacks.length, 1));
      double trust = Math.min(1, 3 * reach);
      IntToDoubleFunction corrected =
          j -> products[j] + predictor.slacks[j] * predictor.shares[j] * trust - target;
      Direction direction = direction(curvature, Vec.generate(slacks.length, corrected), accuracy);
      double length = 0.99 * longestStep(direction);
      point = Vec.plus(point, length, Vec.minus(direction.target, point));
      values = valuesAt(point);
      Vec.axpy(length, direction.slacks, slacks);
      Vec.axpy(length, direction.shares, shares);
      residual *= 1 - length;
      problem.monitor().countRows(rows.rows());
      problem
          .monitor()
          .countWork(5e4 + 6 * problem.passCost() * rows.rows() / problem.rows().count());
    }
    return new Result(best, Math.min(lowerBound, bestObjective));
  }

  private double top(double[] pieceValues, int at) {
    double top = pieceValues[at];
    for (int j = at + 1; j < at + count; j++) {
      top = Math.max(top, pieceValues[j]);
    }
    return top;
  }

  private double weightedSum(double[] byPiece) {
    double sum = 0;
    for (int i = 0; i < rows.rows(); i++) {
      for (int j = i * count; j < (i + 1) * count; j++) {
        sum += rows.weight(i) * byPiece[j];
      }
    }
    return sum / totalWeight;
  }

  private double smoothPart(double[] at) {
    return farLoss
        + Vec.dot(farGradient, Vec.minus(at, splitPoint))
        + problem.regularizer().value(at);
  }

  private double objective(double[] at, double[] pieceValues) {
    return smoothPart(at)
        + Vec.sum(rows.rows(), i -> rows.weight(i) * top(pieceValues, i * count)) / totalWeight;
  }

  private double[] valuesAt(double[] at) {
    double[] coefficients = problem.coordinates().toData(at);
    RowView row = new RowView();
    double[] all = new double[rows.rows() * count];
    double[] rowScores = new double[outputs];
    double[] rowValues = new double[count];
    for (int i = 0; i < rows.rows(); i++) {
      rows.row(i, row).scores(coefficients, rows.offset(i), rowScores);
      pieces.values(rows.label(i), rowScores, rowValues);
      System.arraycopy(rowValues, 0, all, i * count, count);
    }
    return all;
  }

  /**
   * A problem with no room for a full matrix has no penalty and no constraint, and needs a sparse
   * factor.
   */
  boolean isAffordable() {
    return factored == null || factored.isAffordable();
  }

  private Curvature curvature() {
    double[] weights = new double[count];
    double[] rowCurvature = new double[outputs];
    double[] curvatures = new double[rows.rows() * outputs];
    for (int i = 0; i < rows.rows(); i++) {
      for (int j = 0; j < count; j++) {
        weights[j] = shares[i * count + j] / slacks[i * count + j];
      }
      pieces.stiffness(weights, rowCurvature);
      System.arraycopy(rowCurvature, 0, curvatures, i * outputs, outputs);
    }
    if (factored != null) {
      return factored.at(curvatures);
    }
    Coordinates coordinates = problem.coordinates();
    CurvatureRequest request = CurvatureRequest.exact(problem.origin());
    CurvatureSampler sampler = new CurvatureSampler(request, outputs, 0);
    sampler.observe(rows, 0, rows.rows(), curvatures);
    sampler.drawFrom(rows);
    sampler.finish();
    return new CurvatureConverter(coordinates, request, sampler.sums(), totalWeight, ridges)
        .withDamping(1e-14)
        .withRoughnessOf(problem.regularizer())
        .build(request.shape(), true);
  }

  /** The Newton step that takes this much off each π s. */
  private Direction direction(Curvature curvature, double[] surplus, double accuracy) {
    double[] slopes = new double[rows.rows() * outputs];
    double[] gradient = new double[point.length];
    double[] rowShares = new double[count];
    double[] rowSlopes = new double[outputs];
    Direction standing = respond(point, new double[values.length], surplus);
    for (int i = 0; i < rows.rows(); i++) {
      for (int j = 0; j < count; j++) {
        rowShares[j] = shares[i * count + j] + standing.shares[i * count + j];
      }
      pieces.slopes(rows.label(i), rowShares, rowSlopes);
      for (int k = 0; k < outputs; k++) {
        slopes[i * outputs + k] = rows.weight(i) * rowSlopes[k];
        gradient[(k + 1) * nonSmooth.stride() - 1] += slopes[i * outputs + k];
      }
    }
    rows.addRows(0, rows.rows(), slopes, outputs, gradient);
    problem.coordinates().convertSum(gradient, problem.coordinates().centers(), 1 / totalWeight);
    Vec.axpy(1, farGradient, gradient);
    problem.regularizer().addQuadraticSlope(point, gradient);
    double[] target =
        nonSmooth.isZero()
            ? Vec.minus(point, curvature.solve(gradient))
            : new Quadratic(curvature.matrix().orElseThrow(), point, gradient)
                .minimise(nonSmooth, accuracy / 1000)
                .point();
    return respond(target, Vec.minus(valuesAt(target), values), surplus);
  }

  /** How slacks and shares follow a change of the pieces. */
  private Direction respond(double[] target, double[] change, double[] surplus) {
    Direction direction =
        new Direction(target, new double[change.length], new double[change.length]);
    for (int at = 0; at < change.length; at += count) {
      double pull = 0;
      double stiffness = 0;
      int leader = at;
      for (int j = at; j < at + count; j++) {
        pull += (shares[j] * change[j] - surplus[j]) / slacks[j];
        stiffness += shares[j] / slacks[j];
        leader = slacks[j] < slacks[leader] ? j : leader;
      }
      double total = 0;
      for (int j = at; j < at + count; j++) {
        direction.slacks[j] = pull / stiffness - change[j];
        direction.shares[j] =
            j == leader ? 0 : -(surplus[j] + shares[j] * direction.slacks[j]) / slacks[j];
        total += direction.shares[j];
      }
      // The formula would divide the leader's rounding error by a tiny slack.
      direction.shares[leader] = -total;
    }
    return direction;
  }

  private double longestStep(Direction direction) {
    double inverse = 1;
    for (int j = 0; j < slacks.length; j++) {
      inverse =
          Math.max(
              inverse,
              Math.max(-direction.slacks[j] / slacks[j], -direction.shares[j] / shares[j]));
    }
    return 1 / inverse;
  }
}
