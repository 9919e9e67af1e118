package proxfit.internal.solver;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import proxfit.internal.kernel.Vec;

/** The weighted sums of a pass. */
public final class PassSums implements Serializable {
  private static final long serialVersionUID = 1L;

  long rows;
  long curvedRows;
  double weight;
  double loss;
  double dualityGap;
  final double[] gradient;
  final @Nullable CurvatureSums curvature;

  PassSums(double[] gradient, @Nullable CurvatureSums curvature) {
    this.gradient = gradient;
    this.curvature = curvature;
  }

  public long rows() {
    return rows;
  }

  /** The rows at which an envelope is curved. */
  public long curvedRows() {
    return curvedRows;
  }

  public double weight() {
    return weight;
  }

  public double loss() {
    return loss;
  }

  public double dualityGap() {
    return dualityGap;
  }

  public double[] gradient() {
    return gradient;
  }

  public Optional<CurvatureSums> curvature() {
    return Optional.ofNullable(curvature);
  }

  PassSums merge(PassSums other) {
    rows += other.rows;
    curvedRows += other.curvedRows;
    weight += other.weight;
    loss += other.loss;
    dualityGap += other.dualityGap;
    Vec.axpy(1, other.gradient, gradient);
    if (curvature != null) {
      curvature.add(requireNonNull(other.curvature));
    }
    return this;
  }
}
