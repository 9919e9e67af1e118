package proxfit.internal.objective.predictor;

import java.util.List;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;

/**
 * The signed distance from the point to a row's set. A row (a, b) is the halfspace a·x ≤ b, or the
 * ball of radius b around a. A truncated step with a large step size is then a projection.
 */
record SetDistance(int dimension, boolean balls) implements Predictor {
  @Override
  public int outputs() {
    return 1;
  }

  @Override
  public boolean isConvex() {
    return true;
  }

  @Override
  public List<String> terms(List<String> features) {
    return features.subList(0, dimension);
  }

  @Override
  public Evaluator at(double[] point) {
    return new RowByRow(point, dimension + 1) {
      @Override
      double evaluate(double[] row, double[] normal) {
        for (int j = 0; j < dimension; j++) {
          normal[j] = balls ? coefficients[j] - row[j] : row[j];
        }
        double norm = Math.sqrt(Vec.dot(normal, normal));
        double bound = row[dimension];
        if (bound < 0 && (balls || norm == 0)) {
          throw Faults.unusable(
              "A row's set is empty: it has %s%s.",
              balls ? "the radius " : "no normal and the bound ", bound);
        }
        Vec.scale(norm == 0 ? 0 : 1 / norm, normal);
        return balls ? norm - bound : norm == 0 ? 0 : Vec.dot(normal, coefficients) - bound / norm;
      }
    };
  }
}
