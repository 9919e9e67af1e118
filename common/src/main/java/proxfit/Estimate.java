package proxfit;

import java.util.OptionalDouble;

/** A term with its Wald test against zero and its interval. */
public interface Estimate {
  /** A feature's name, or {@link FitResult#INTERCEPT}. */
  String term();

  /** The number of the class, or of the quantile among several; otherwise 0. */
  int output();

  double estimate();

  double standardError();

  double statistic();

  /** Two-sided. */
  double pValue();

  double lower();

  double upper();

  /**
   * Under a bootstrap of a sparse model or a lasso, the share of the replicates in which the term
   * is not zero.
   */
  default OptionalDouble selectionFrequency() {
    return OptionalDouble.empty();
  }
}
