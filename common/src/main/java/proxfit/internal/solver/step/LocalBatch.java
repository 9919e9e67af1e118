package proxfit.internal.solver.step;

import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.Regularizer;

/**
 * A minibatch in memory.
 *
 * @param rows in working coordinates, with the intercept as their last column
 * @param rowShare what a row of weight 1 counts in the mean
 */
public record LocalBatch(Block rows, Loss loss, int outputs, double rowShare) implements Minibatch {
  int size() {
    return rows.rows();
  }

  double share(int row) {
    return rowShare * rows.weight(row);
  }

  /** A x, without offsets. */
  double[] multiply(double[] point) {
    double[] scores = new double[size() * outputs];
    rows.multiply(0, size(), point, outputs, scores);
    return scores;
  }

  /** Aᵀ s. */
  double[] transposeMultiply(double[] slopes) {
    double[] sum = new double[rows.columns() * outputs];
    rows.addRows(0, size(), slopes, outputs, sum);
    return sum;
  }

  double[] scores(double[] point) {
    double[] scores = multiply(point);
    for (int i = 0; i < scores.length; i++) {
      scores[i] += rows.offset(i / outputs);
    }
    return scores;
  }

  /** Returns the mean loss at these scores, and writes its derivatives with respect to them. */
  double evaluate(double[] scores, double[] slopes) {
    return evaluate(0, size(), scores, slopes);
  }

  /** The same for some of the rows, whose scores come first in the arrays. */
  double evaluate(int from, int to, double[] scores, double[] slopes) {
    double[] rowScores = new double[outputs];
    double[] rowSlopes = new double[outputs];
    double value = 0;
    for (int i = from; i < to; i++) {
      System.arraycopy(scores, (i - from) * outputs, rowScores, 0, outputs);
      value += share(i) * loss.evaluate(rows.label(i), rowScores, rowSlopes);
      for (int k = 0; k < outputs; k++) {
        slopes[(i - from) * outputs + k] = share(i) * rowSlopes[k];
      }
    }
    return value;
  }

  @Override
  public Tangent tangent(double[] point) {
    double[] slopes = new double[size() * outputs];
    double value = evaluate(scores(point), slopes);
    return new Tangent(point, value, transposeMultiply(slopes));
  }

  @Override
  public boolean isOneDimensional() {
    return size() == 1 && outputs == 1;
  }

  @Override
  public double[] prox(Proximity near) {
    double[] point = near.point();
    double stepSize = near.stepSize();
    Regularizer regularizer = near.regularizer();
    if (size() == 1 && (outputs == 1 || regularizer.isZero())) {
      return proxOfOneRow(near);
    }
    if (outputs == 1 && loss.isSmooth() && regularizer.isSmooth()) {
      return new NewtonProx(this, point, stepSize, regularizer).solve();
    }
    return new DualProx(this, point, stepSize, regularizer).solve();
  }

  /** The step moves along the row, so only its length is unknown. */
  private double[] proxOfOneRow(Proximity near) {
    double[] point = near.point();
    double[] row = new double[rows.columns()];
    rows.row(0, new RowView()).addTo(1, row, 0);
    Optional<double[]> direction = near.direction(row);
    double reach = Vec.dot(row, direction.orElse(row));
    if (reach == 0) {
      return near.descend(new double[point.length]);
    }
    double scoreStep = near.stepSize() * share(0) * reach;
    double[] moved = new double[outputs];
    if (direction.isPresent()) {
      double[] scores = scores(point);
      loss.prox(rows.label(0), scores, scoreStep, moved);
      double[] result = point.clone();
      for (int k = 0; k < outputs; k++) {
        Kernels.ACTIVE.axpy(
            (moved[k] - scores[k]) / reach, direction.get(), 0, result, k * row.length, row.length);
      }
      return result;
    }
    DoubleFunction<double[]> at =
        pull -> near.descend(Vec.scale(pull / (near.stepSize() * reach), row.clone()));
    // At the solution pull = scoreStep × a subgradient, so the loss's prox undoes the pull.
    DoubleUnaryOperator mismatch =
        pull -> {
          double score = scores(at.apply(pull))[0];
          loss.prox(rows.label(0), new double[] {score + pull}, scoreStep, moved);
          return moved[0] - score;
        };
    return Bracket.search(mismatch, 0, Math.abs(mismatch.applyAsDouble(0)))
        .map(
            pulls ->
                near.better(
                    at.apply(pulls.below()), at.apply(pulls.above()), y -> tangent(y).value()))
        .orElseGet(() -> Vec.filled(point.length, Double.NaN));
  }
}
