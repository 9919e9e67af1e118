package proxfit.internal.objective.predictor;

import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.RowView;

/** An evaluator that gathers its gradient in the order of a point. */
abstract class Gathering implements Predictor.Evaluator {
  final double[] coefficients;
  final RowView view = new RowView();
  private double @Nullable [] gradient;

  Gathering(double[] coefficients) {
    this.coefficients = coefficients;
  }

  final double[] gradient() {
    gradient = gradient == null ? new double[coefficients.length] : gradient;
    return gradient;
  }

  @Override
  public double[] takeGradient() {
    double[] taken = gradient();
    gradient = null;
    return taken;
  }
}
