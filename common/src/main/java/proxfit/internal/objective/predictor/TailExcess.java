package proxfit.internal.objective.predictor;

import java.util.Arrays;
import java.util.Optional;
import proxfit.internal.math.block.Block;
import proxfit.internal.objective.loss.Loss;

/**
 * The excess loss(z) − γ of a linear model's loss over a threshold. With a loss of its positive
 * part over 1 − level, plus γ, the minimum over γ is the conditional value-at-risk (Rockafellar and
 * Uryasev's form, as in Davis and Drusvyatskiy, example 2.6).
 *
 * <p>γ is the intercept of one more output, whose other coefficients have no effect.
 *
 * @param intercept whether the linear model has one
 */
public record TailExcess(Loss loss, int linearScores, boolean intercept) implements Predictor {
  @Override
  public int outputs() {
    return linearScores + 1;
  }

  @Override
  public boolean isConvex() {
    return true;
  }

  @Override
  public boolean addsLastCoordinate() {
    return true;
  }

  @Override
  public Predictor smoothed(double width) {
    return new TailExcess(loss.envelope(width).orElse(loss), linearScores, intercept);
  }

  @Override
  public Evaluator at(double[] coefficients) {
    int stride = coefficients.length / outputs();
    double threshold = coefficients[coefficients.length - 1];
    return new OfLinearScores(Arrays.copyOf(coefficients, linearScores * stride), linearScores) {
      private double totalSlope;

      @Override
      double combine(double label, double[] scores, double[] derivatives) {
        return loss.evaluate(label, scores, derivatives) - threshold;
      }

      @Override
      public void addGradient(Block rows, int from, int to, double[] slopes) {
        super.addGradient(rows, from, to, slopes);
        totalSlope += Arrays.stream(slopes, 0, to - from).sum();
      }

      @Override
      public double[] takeGradient() {
        double[] gradient = Arrays.copyOf(super.takeGradient(), coefficients.length);
        for (int k = 0; k < linearScores && !intercept; k++) {
          gradient[(k + 1) * stride - 1] = 0;
        }
        gradient[gradient.length - 1] = -totalSlope;
        totalSlope = 0;
        return gradient;
      }

      @Override
      public Optional<double[]> bend(Block rows, int row, double slack) {
        if (linearScores > 1) {
          return Optional.empty();
        }
        double[] score = new double[1];
        double[] curvature = new double[1];
        linear.scores(rows, row, row + 1, score);
        loss.curvature(rows.label(row), score, slack, curvature);
        linear.addGradient(rows, row, row + 1, new double[] {Math.sqrt(curvature[0])});
        return Optional.of(takeGradient());
      }
    };
  }
}
