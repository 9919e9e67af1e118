package proxfit.internal.fit.setup;

import java.util.Optional;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.objective.Objective;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.TableSummary;

/** What a fit has to know of a {@link JointLoss} beside its sums. */
public sealed interface JointFit permits EventFit, OrdinalFit {
  /** Empty for a loss of single rows. Throws if the labels do not suit it. */
  static Optional<JointFit> of(Objective objective, Design design, TableSummary summary) {
    return objective.hasEvents()
        ? Optional.of(EventFit.of(design, summary))
        : objective.isOrdinal()
            ? Optional.of(new OrdinalFit(design.cuts(), summary))
            : Optional.empty();
  }

  /** Its loss is the one of single rows that stands in for the joint one. */
  NullModel nullModel();

  /** The constant model, which may have more than an intercept. */
  double[] nullPoint(Coordinates coordinates);

  /** With the joint loss, and with the rows where and how that needs them. */
  Problem joined(Problem problem, FitPlan plan);

  /** Turns coefficients and their intercept into those that users get. This map is linear. */
  void present(double[] vector, Coordinates coordinates);
}
