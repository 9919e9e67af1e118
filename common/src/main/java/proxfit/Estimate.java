package proxfit;

/** A term with its Wald test against zero and its interval. */
public interface Estimate {
  /** A feature's name, or {@link FitResult#INTERCEPT}. */
  String term();

  /** The class's number for a multiclass loss, otherwise 0. */
  int output();

  double estimate();

  double standardError();

  double statistic();

  /** Two-sided. */
  double pValue();

  double lower();

  double upper();
}
