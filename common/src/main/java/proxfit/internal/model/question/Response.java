package proxfit.internal.model.question;

import java.util.Arrays;
import java.util.List;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Scorer;
import proxfit.internal.objective.loss.Cuts;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;

/**
 * What a linear model expects of a row, as a function of its coefficients: a mean, each quantile,
 * or each class's probability.
 */
final class Response {
  /** A link's scores have no unit, and this gives its slope to nine digits. */
  private static final double STEP = 1e-4;

  private final Scorer model;
  private final double[][] vectors;
  private final boolean isScore;
  private final List<String> names;

  Response(Scorer model) {
    this.model = model;
    vectors = model.vectors();
    isScore = isScore(Losses.parse(model.loss()));
    names = model.scoreCount() > 1 ? model.outputNames() : List.of("");
  }

  /** Whether there is no link. */
  static boolean isScore(Loss loss) {
    return loss.labels() == Loss.Labels.REAL
        || (loss.isClassification() && !loss.hasProbabilities());
  }

  /** One that is empty if there is only one response. */
  List<String> names() {
    return names;
  }

  int places() {
    return vectors.length * vectors[0].length + model.cuts().length;
  }

  double score(RowEncoder.Encoded row) {
    return score(row, 0);
  }

  private double score(RowEncoder.Encoded row, int output) {
    return row.features().dot(vectors[output], 0)
        + vectors[output][vectors[output].length - 1]
        + row.offset();
  }

  /** Any cuts follow the score. */
  private double[] of(double[] scores) {
    if (model.cuts().length > 0) {
      return model.probabilities(
          Cuts.logProbabilities(Arrays.copyOfRange(scores, 1, scores.length), scores[0]));
    }
    return isScore
        ? scores
        : scores.length > 1 ? model.probabilities(scores) : new double[] {model.mean(scores[0])};
  }

  /**
   * Adds a multiple of each response's gradient and, after that, of its value to the sums from this
   * one on.
   */
  void add(double factor, RowEncoder.Encoded row, double[][] sums, int first) {
    double[] scores = Vec.concat(Vec.generate(vectors.length, k -> score(row, k)), model.cuts());
    double[] values = of(scores);
    int stride = vectors[0].length;
    for (int k = 0; k < scores.length; k++) {
      double[] slopes = slopes(scores, k);
      for (int r = 0; r < values.length; r++) {
        if (k < vectors.length) {
          row.features().addTo(factor * slopes[r], sums[first + r], k * stride);
        }
        sums[first + r][k < vectors.length ? (k + 1) * stride - 1 : stride + k - 1] +=
            factor * slopes[r];
      }
    }
    for (int r = 0; r < values.length; r++) {
      sums[first + r][places()] += factor * values[r];
    }
  }

  private double[] slopes(double[] scores, int along) {
    double[] unit = new double[scores.length];
    unit[along] = 1;
    return isScore
        ? unit
        : Vec.scale(
            0.5 / STEP,
            Vec.minus(of(Vec.plus(scores, STEP, unit)), of(Vec.plus(scores, -STEP, unit))));
  }
}
