package proxfit;

import java.io.Serializable;

/**
 * A problem of your own: a function of some parameters and one row, with its gradient. A fit uses
 * it when {@link Setting#PROBLEM} is "class:" and the name of a public class with a public
 * constructor that has no arguments. Several threads may call it at once.
 */
public interface SampleProblem extends Serializable {
  /** Where a fit of rows with this many features starts. The length is the number of parameters. */
  double[] start(int features);

  /**
   * Returns the row's score, which the fit's loss compares with the label.
   *
   * @param parameters to be read only
   * @param gradient all zero on entry; receives the score's gradient with respect to the parameters
   */
  double evaluate(double[] parameters, double[] features, double[] gradient);

  /**
   * Whether {@link #evaluate} returns the row's loss itself, which is never negative and may have
   * kinks. Such a problem has no label.
   */
  default boolean isLoss() {
    return false;
  }
}
