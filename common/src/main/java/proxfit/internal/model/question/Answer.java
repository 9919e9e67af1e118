package proxfit.internal.model.question;

import java.io.Serializable;
import proxfit.TestResult;

/** One line of tests.csv. */
public record Answer(
    String test,
    double estimate,
    double standardError,
    double statistic,
    double degreesOfFreedom,
    double pValue)
    implements TestResult, Serializable {
  static Answer untested(String test, double estimate) {
    return new Answer(test, estimate, Double.NaN, Double.NaN, Double.NaN, Double.NaN);
  }
}
