package proxfit.internal.rounds.pass;

import proxfit.internal.math.block.Grouping;
import proxfit.internal.rounds.task.Rows;

/**
 * A loss of linear scores that is no sum of one term for each row. A {@link Problem} that has one
 * asks it for all sums. Coefficients act on the stored rows, and end with the intercept.
 */
public interface JointLoss {
  PassSums pass(Rows rows, double[] coefficients, boolean withGradient);

  /** What the task answers for a loss of single rows. */
  double[][] fits(Rows rows, ManyFitsTask task);

  /**
   * With no second matrix.
   *
   * @param exact whether the curvature is for errors, and not only for steps
   */
  Expansion expansion(Problem problem, double[] point, boolean exact);

  /**
   * The same rows with labels and weights under which the problem's own loss bends about as this
   * one does here. Sampled curvatures and minibatches take those.
   */
  Rows standIns(Rows rows, double[] coefficients);

  /** Each row's share of the gradient, for each unit of its weight, as its features. */
  Rows gradients(Rows rows, double[] coefficients);

  /** The stored rows that are one row of the table, if there may be several. */
  default Grouping parts() {
    return Grouping.NONE;
  }

  /** Whether a column's coefficient is a parameter of the loss, and no effect. */
  default boolean owns(int column) {
    return false;
  }

  /** For rows with only these columns, which are increasing. */
  default JointLoss restrict(int[] columns) {
    return this;
  }
}
