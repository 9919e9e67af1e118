package proxfit.internal.model;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.fit.inference.Wald;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.math.block.RowView;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.text.Faults;

/**
 * Wald's intervals for the mean response: on the score, and then through the link.
 *
 * @param quantile the standard errors on either side
 */
public record Intervals(Covariance covariance, double quantile, Loss loss) implements Serializable {

  public static Intervals of(
      Scorer scorer, Optional<Covariance> stored, double level, Wording wording) {
    String option = wording == Wording.FLAGS ? "--inference" : "inference";

    Loss loss = Losses.parse(scorer.loss());
    if (scorer.scoreCount() > 1 || (loss.isClassification() && !loss.hasProbabilities())) {
      throw new InvalidSettingsException(
          "Intervals are for a mean or for the probability of one of two classes, which the loss "
              + scorer.loss()
              + " does not give"
              + (Ranges.suit(loss) ? "; ask for a range for the label." : "."));
    }
    Covariance covariance =
        stored
            .filter(own -> own.factor().length > scorer.features())
            .orElseThrow(
                () ->
                    Faults.unusable(
                        "This model has no covariance matrix, which intervals need; a fit with %s"
                            + " stores one, if it has no absorbed effects, no penalty and at most"
                            + " %s.",
                        option,
                        Limits.USUAL.matrixSide()
                            + " coefficients ("
                            + GroupRecord.COVARIANCE_TERMS
                            + " in a group)"));
    Stream<Effect> effects = scorer.preparation().stream().flatMap(own -> own.effects().stream());
    List<Effect> random = effects.filter(Effect::isRandom).toList();
    Covariance whole = covariance.withVariances(random, scorer.vectors()[0]);
    return new Intervals(whole, new Wald(covariance.freedom(), level).quantile, loss);
  }

  public boolean hasRandomEffects() {
    return covariance.variances().length > 0;
  }

  /**
   * The lower and the upper end for a row with this score. A new level's effect is as uncertain as
   * any level's before its rows.
   */
  public double[] around(RowEncoder.Encoded row, double score) {
    return around(row.features(), covariance.variance(row.newLevelSlopes()), score);
  }

  /** The same for a model without random effects. */
  public double[] around(RowView row, double score) {
    return around(row, 0, score);
  }

  private double[] around(RowView row, double variance, double score) {
    double reach = quantile * Math.hypot(covariance.error(row, 1), Math.sqrt(variance));
    return new double[] {loss.mean(score - reach), loss.mean(score + reach)};
  }
}
