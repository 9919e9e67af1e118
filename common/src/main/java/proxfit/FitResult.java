package proxfit;

import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** A fitted model, in the data's own units, and how the fit ended. */
public interface FitResult {
  /** The intercept's name among the terms. */
  String INTERCEPT = "(intercept)";

  /**
   * The names of the coefficients: the features, or the parameters of a network or a user's
   * problem.
   */
  List<String> featureNames();

  /**
   * The number of coefficient vectors: the classes of a multiclass linear model, a rank or the
   * atoms; otherwise 1.
   */
  int outputs();

  double[] coefficients(int output);

  default double[] coefficients() {
    return coefficients(0);
  }

  double intercept(int output);

  default double intercept() {
    return intercept(0);
  }

  /** The mean loss plus the penalty, on all rows. */
  double objective();

  boolean converged();

  /**
   * optimal, local-optimum, objective-change, noise-level, iterations, max-passes,
   * short-of-optimum, stalled or separable.
   */
  String stopReason();

  /**
   * The estimated distance from the optimal objective, relative to it. A published recurrence has
   * one only if it is short of the optimum.
   */
  OptionalDouble optimalityGap();

  /** Rows with a weight above zero. */
  long rows();

  long rounds();

  double passes();

  /** Either vector or scalar: the kernels of the JVMs that held the rows. */
  String kernels();

  /** The settings as used, with the defaults that depend on the data filled in. */
  FitSettings settings();

  /**
   * The norm of the gradient of the objective's Moreau envelope, of the width {@link
   * Setting#MOREAU}.
   */
  default OptionalDouble stationarity() {
    return OptionalDouble.empty();
  }

  /** With {@link Setting#CVAR}, the loss above which a row is in the tail. */
  default OptionalDouble valueAtRisk() {
    return OptionalDouble.empty();
  }

  /** The points among which a penalty or a size was chosen, simplest first; empty if none was. */
  default List<PathPoint> path() {
    return List.of();
  }

  /** The terms that have a standard error; empty without {@link Setting#INFERENCE}. */
  default List<Estimate> estimates() {
    return List.of();
  }

  /**
   * For a fit of raw columns, the classes as the label spells them, in the order of their numbers;
   * otherwise empty.
   */
  default List<String> classes() {
    return List.of();
  }

  /**
   * Those that the fit has of deviance, nullDeviance, logLikelihood, degreesOfFreedom, aic and
   * theta. A fit of vectors has the first five only with {@link Setting#INFERENCE}.
   */
  default Map<String, Double> statistics() {
    return Map.of();
  }

  /**
   * The variance of each random effect by its name, and that of the residual if the loss has one.
   */
  default Map<String, Double> variances() {
    return Map.of();
  }

  /** The covariance of each two correlated random effects, as in "site and site:x". */
  default Map<String, Double> covariances() {
    return Map.of();
  }

  /**
   * Under a bootstrap of a sparse model or a lasso, the share of the replicates that use each
   * column.
   */
  default Map<String, Double> selectionFrequencies() {
    return Map.of();
  }

  /** Sentences that the user should read. */
  List<String> warnings();

  /**
   * For the loss ordinal, the increasing cuts by their names, such as "low|mid"; otherwise none.
   * They take the intercept's place.
   */
  default Map<String, Double> cuts() {
    return Map.of();
  }
}
