package proxfit.internal.fit.setup;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.objective.predictor.QuadraticForm;
import proxfit.internal.objective.predictor.TailExcess;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.rounds.task.TableSummary;

/** What the coordinates of a point stand for, given the kind of problem. */
public final class PointLayout {
  private final ProblemKind kind;
  public final Binding binding;
  final Predictor predictor;
  final List<String> terms;

  /** The loss of the predictor's scores. */
  final Loss loss;

  /** The outputs that belong to the model. */
  public final int outputs;

  /** Those of the features, or 0 and 1 for each term where a term is no column's coefficient. */
  public final Moments moments;

  PointLayout(
      TableSummary summary, List<String> features, Objective objective, NullModel nullModel) {
    kind = objective.kind();
    binding = new Binding(kind.spec().text(), features.size(), nullModel.outputs());
    Predictor plain = kind.binder().bind(features.size(), nullModel.outputs());
    Loss userLoss = nullModel.loss();
    Optional<Double> level = objective.tail();
    boolean numbers = userLoss.labels() == Loss.Labels.REAL && summary.targets().deviation(0) > 0;
    predictor =
        level.isPresent()
            ? new TailExcess(userLoss, nullModel.outputs(), objective.intercept())
            : objective.standardizes()
                ? plain.standardised(
                    summary.features(),
                    userLoss.isClassification() ? 0 : nullModel.point(0)[0],
                    numbers ? summary.targets().deviation(0) : 1)
                : plain;
    loss = level.map(tail -> Losses.excess(1 / (1 - tail))).orElse(userLoss);
    outputs = plain.outputs();
    terms = plain.terms(features);
    if ((long) predictor.outputs() * (terms.size() + 1) > Objective.MAX_UNKNOWNS) {
      String shape =
          outputs + (kind.isLinear() ? " classes" : " vectors") + " times " + terms.size();
      throw new UnusableDataException(
          shape + " features exceed the limit of " + Objective.MAX_UNKNOWNS + " coefficients.");
    }
    if (summary.hasOffsets()
        && (kind.has(ProblemKind.Trait.UNLABELLED)
            || (plain instanceof QuadraticForm form
                && !form.isSaddle()
                && !kind.has(ProblemKind.Trait.INTERCEPT)))) {
      throw new InvalidSettingsException("The problem " + kind.spec().text() + " takes no offset.");
    }
    moments =
        kind.has(ProblemKind.Trait.COLUMNWISE)
            ? summary.features()
            : new Moments(1, new double[terms.size()], Vec.filled(terms.size(), 1));
  }

  /** One for each output of the predictor; a threshold's own output has no constraint. */
  List<Region> regions(Constraints given, TermNames columns) {
    Constraints sets = kind.has(ProblemKind.Trait.UNIT_OUTPUTS) ? given.withinUnitBall() : given;
    return Lists.concat(
        sets.regions(columns, outputs),
        Collections.nCopies(
            predictor.outputs() - outputs, new Region.Builder(terms.size()).build()));
  }
}
