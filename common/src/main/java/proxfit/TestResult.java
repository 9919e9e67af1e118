package proxfit;

/** The answer to one test of a model's coefficients. A number is NaN where there is none. */
public interface TestResult {
  /** As it was asked, followed by the level, class or quantile if it has an answer for each. */
  String test();

  /** None for several terms together. */
  double estimate();

  double standardError();

  /** z or t for one estimate, and χ² or F for several terms. */
  double statistic();

  /** The number of restrictions that are tested. */
  double degreesOfFreedom();

  double pValue();
}
