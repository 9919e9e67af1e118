package proxfit.internal.solver.step;

import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.predictor.Normalising;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.objective.predictor.QuadraticForm;

/**
 * A minibatch in memory whose scores are not linear in the point.
 *
 * @param rowShare what a row of weight 1 counts in the mean
 */
public record CompositeBatch(Block rows, Predictor predictor, Loss loss, double rowShare)
    implements Minibatch {
  private static final int TILE_ROWS = Normalising.TILE_ROWS;
  private static final int MAX_LINEARISATIONS = 1000;

  /** What the last coordinate counts as a term of its own. */
  private double tilt() {
    return predictor.addsLastCoordinate() ? rowShare * Vec.sum(rows.rows(), rows::weight) : 0;
  }

  @Override
  public Tangent tangent(double[] point) {
    Predictor.Evaluator evaluator =
        (predictor instanceof Normalising own ? own.inTraining() : predictor).at(point);
    int count = predictor.scores();
    double[] scores = new double[Math.min(TILE_ROWS, rows.rows()) * count];
    double[] slopes = new double[scores.length];
    double value = 0;
    for (int from = 0; from < rows.rows(); from += TILE_ROWS) {
      int to = Math.min(rows.rows(), from + TILE_ROWS);
      evaluator.scores(rows, from, to, scores);
      value += new LocalBatch(rows, loss, count, rowShare).evaluate(from, to, scores, slopes);
      evaluator.addGradient(rows, from, to, slopes);
    }
    return Tilted.tilt(new Tangent(point, value, evaluator.takeGradient()), tilt());
  }

  /**
   * The rows become the gradients of their scores, with offsets that keep the scores at this point.
   */
  @Override
  public Minibatch linearised(double[] point) {
    Predictor.Evaluator evaluator = predictor.at(point);
    BlockBuilder builder = new BlockBuilder(point.length, rows.rows());
    double[] score = new double[1];
    for (int i = 0; i < rows.rows(); i++) {
      evaluator.scores(rows, i, i + 1, score);
      double[] jacobian = evaluator.jacobian(rows, i);
      double offset = score[0] - Vec.dot(jacobian, point);
      builder.add(RowView.compact(jacobian), rows.label(i), rows.weight(i), offset);
    }
    LocalBatch linear = new LocalBatch(builder.lend(), loss, 1, rowShare);
    return tilt() == 0 ? linear : new Tilted(linear, tilt());
  }

  @Override
  public double weakConvexity() {
    RowView row = new RowView();
    return predictor instanceof QuadraticForm form
        ? 2
            * rowShare
            * Vec.sum(rows.rows(), i -> rows.weight(i) * form.steepness(rows.row(i, row)))
        : 0;
  }

  /**
   * Without a closed form, linearised steps that each lower the objective end at a local minimiser.
   */
  @Override
  public double[] prox(Proximity near) {
    if (rows.rows() == 1
        && near.regularizer().isZero()
        && predictor instanceof QuadraticForm form) {
      return SaddleProx.step(
          form, rows, loss, near.stepSize() * rowShare * rows.weight(0), near.point());
    }
    double[] point = near.point();
    Minibatch model = linearised(point);
    double curvature = 0;
    for (int iteration = 0; iteration < MAX_LINEARISATIONS; iteration++) {
      double[] next = model.prox(near.firmer(curvature, point));
      double distance = Vec.squaredDistance(next, point);
      if (!(distance > 1e-20 * Vec.dot(next, next))) {
        return next;
      }
      double value = tangent(next).value();
      double needed = 2 * (value - model.tangent(next).value() - 1e-14 * value) / distance;
      if (needed > curvature) {
        curvature = 1.5 * Math.max(curvature, needed);
      } else {
        point = next;
        model = linearised(point);
      }
    }
    return point;
  }

  /** A minibatch plus a multiple of the last coordinate, which no regulariser touches. */
  private record Tilted(Minibatch rest, double slope) implements Minibatch {
    static Tangent tilt(Tangent tangent, double slope) {
      int last = tangent.point().length - 1;
      tangent.gradient()[last] += slope;
      return new Tangent(
          tangent.point(), tangent.value() + slope * tangent.point()[last], tangent.gradient());
    }

    @Override
    public Tangent tangent(double[] point) {
      return tilt(rest.tangent(point), slope);
    }

    @Override
    public boolean isOneDimensional() {
      return rest.isOneDimensional();
    }

    @Override
    public double[] prox(Proximity near) {
      double[] gradient = new double[near.point().length];
      gradient[gradient.length - 1] = slope;
      double[] moved =
          Vec.plus(
              near.point(), -near.stepSize(), near.geometry().solve(gradient).orElse(gradient));
      return rest.prox(new Proximity(moved, near.stepSize(), near.regularizer(), near.geometry()));
    }
  }
}
