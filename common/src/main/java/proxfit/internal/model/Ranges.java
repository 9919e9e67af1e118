package proxfit.internal.model;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.loss.QuantilesLoss;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * What held-out rows say of a new label: split conformal prediction (Vovk, Gammerman and Shafer,
 * 2005) on residuals that are scaled by the spread which the model expects. This record is part of
 * the saved format.
 *
 * @param residuals increasing, and standing for as many rows
 */
public record Ranges(double[] residuals) implements Serializable {
  /**
   * So many place a level to a thousandth; a group keeps fewer, which would be most of its line.
   */
  public static final int KEPT = 1999;

  public static final int KEPT_BY_GROUP = 199;

  /** Enough to tell the kept ones apart. */
  public static final int BUCKETS = 1 << 14;

  /** Quantiles that meet leave no spread, and a residual has to stay finite. */
  private static final double LEAST_SCALE = 1e-100;

  /** What a residual is divided by. */
  public enum Scale {
    ONE,
    /** The distance between the outermost of several quantiles. */
    QUANTILES,
    /** The root of the mean. Many such labels are 0, so both ends are equally far from the mean. */
    ROOT_OF_MEAN,
    MEAN;

    public static Scale of(Loss loss) {
      return loss instanceof QuantilesLoss
          ? QUANTILES
          : switch (loss.labels()) {
            case NON_NEGATIVE -> ROOT_OF_MEAN;
            case POSITIVE -> MEAN;
            default -> ONE;
          };
    }

    double at(double[] scores, double prediction) {
      return Math.max(
          LEAST_SCALE,
          switch (this) {
            case ONE -> 1;
            case QUANTILES -> scores[scores.length - 1] - scores[0];
            case ROOT_OF_MEAN -> Math.sqrt(prediction);
            case MEAN -> prediction;
          });
    }
  }

  /** Whether the labels are numbers that a range can hold. */
  public static boolean suit(Loss loss) {
    return !loss.isClassification()
        && loss.labels() != Loss.Labels.IGNORED
        && loss.labels() != Loss.Labels.TIMES;
  }

  public static void require(String loss) {
    if (!suit(Losses.parse(loss))) {
      throw Faults.invalid(
          "A range is for a label that is a number, which the loss %s does not predict.", loss);
    }
  }

  public static double residual(Loss loss, double label, double[] scores, double prediction) {
    Scale scale = Scale.of(loss);
    double residual = (label - prediction) / scale.at(scores, prediction);
    return scale == Scale.ROOT_OF_MEAN ? Math.abs(residual) : residual;
  }

  /**
   * From the weights of so many rows by {@link #residual}. Each kept one has an equal share of the
   * weight on either side of it.
   */
  public static Ranges of(Histogram residuals, long rows, int most) {
    List<Histogram.Bucket> buckets = residuals.buckets();
    int count = (int) Math.min(rows, most);
    double weight = Histogram.total(buckets, 0) / (double) rows;
    return new Ranges(
        Histogram.valuesAt(
            buckets,
            Vec.generate(count, k -> weight * ((k + 1.0) * (rows + 1) / (count + 1) - 0.5))));
  }

  /**
   * The multiples of the scale that reach from the prediction to both ends; empty if the rows were
   * too few.
   */
  public Optional<double[]> reach(Loss loss, double level) {
    boolean symmetric = Scale.of(loss) == Scale.ROOT_OF_MEAN;
    // The allowance keeps rounding from asking for one row more.
    int rank =
        (int) Math.ceil((residuals.length + 1) * (symmetric ? level : (1 + level) / 2) - 1e-9);
    return rank > residuals.length
        ? Optional.empty()
        : Optional.of(
            new double[] {
              symmetric ? -residuals[rank - 1] : residuals[residuals.length - rank],
              residuals[rank - 1]
            });
  }

  /** The same for a single model, or else an error. */
  public static double[] reach(Scorer model, double level, Wording wording) {
    Ranges ranges = model.ranges().orElseThrow(() -> uncalibrated(wording));
    return ranges
        .reach(Losses.parse(model.loss()), level)
        .orElseThrow(
            () ->
                Faults.unusable(
                    "The model keeps the residuals of %s, which are too few for a range of %s; hold"
                        + " out more rows, or lower the level.",
                    Text.count(ranges.residuals.length, "held-out row"), level));
  }

  public static UnusableDataException uncalibrated(Wording wording) {
    return Faults.unusable(
        "A range for a label needs rows that the fit has not seen, and this model has had none"
            + " since its last fit or update; %s.",
        wording == Wording.FLAGS ? "fit it with --holdout or --test-data" : "give calibrate some");
  }

  /** Both ends, within the labels that the loss allows. */
  static double[] around(Loss loss, double[] reach, double[] scores) {
    double prediction = loss.mean(scores[loss.leadingScore()]);
    double scale = Scale.of(loss).at(scores, prediction);
    return Vec.generate(
        2,
        k ->
            Vec.clip(
                prediction + reach[k] * scale,
                loss.labels() == Loss.Labels.REAL ? Double.NEGATIVE_INFINITY : 0,
                loss.labels() == Loss.Labels.SHARES ? 1 : Double.POSITIVE_INFINITY));
  }
}
