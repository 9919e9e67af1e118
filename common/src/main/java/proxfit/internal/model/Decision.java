package proxfit.internal.model;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.Serializable;
import java.util.function.ToDoubleFunction;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;

/**
 * The prediction that follows from a row's scores: a class's number, or a value on the label's
 * scale.
 */
public interface Decision extends ToDoubleFunction<double[]>, Serializable {
  /** As a Spark classifier with these params decides. */
  static Decision of(Scorer scorer, JsonNode params) {
    Loss loss = Losses.parse(scorer.loss());
    JsonNode given = params.path("thresholds");
    double[] thresholds = Vec.generate(given.size(), k -> given.get(k).asDouble());
    double threshold = params.path("threshold").asDouble(loss.hasProbabilities() ? 0.5 : 0);
    if (thresholds.length == 0 || !loss.hasProbabilities()) {
      return scores ->
          loss.isClassification()
              ? Losses.decide(loss, scores, threshold)
              : loss.mean(scores[loss.leadingScore()]);
    }
    return scores -> {
      double[] shares = Losses.probabilities(loss, scores);
      return Vec.largest(
          Vec.generate(shares.length, k -> shares[k] == 0 ? 0 : shares[k] / thresholds[k]), 1)[0];
    };
  }

  /** Throws if the prediction overflows. */
  default double predict(double[] scores) {
    double prediction = applyAsDouble(scores);
    if (!Double.isFinite(prediction)) {
      String fault = "A row's prediction overflows, at the score " + scores[0];
      throw new UnusableDataException(fault + "; its features lie far outside those of the fit.");
    }
    return prediction;
  }
}
