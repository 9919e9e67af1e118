package proxfit.internal.metrics;

import java.io.Serializable;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.block.LabelSummary;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Ranges;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.loss.QuantilesLoss;
import proxfit.internal.text.Spec;

/** Weighted measures of predictions against labels, and what a picture of them needs. */
public final class Metrics implements Serializable {
  private static final int CALIBRATION_BINS = 10;
  private static final int SAMPLE = 400;

  /** Enough to place each decile within a hundredth of the rows. */
  private static final int PREDICTION_BUCKETS = 2048;

  private static final double[] NO_SQUARES = {0};

  private final Loss loss;
  private final boolean pictured;

  /** One for each quantile. */
  private final Coverage[] coverages;

  private @Nullable Histogram scaledResiduals;

  private final Lifetimes lifetimes = new Lifetimes();
  private final ScoreCounts scoreCounts = new ScoreCounts();

  /** The weight of each pair of a label and a prediction. */
  private final HashMap<Long, Double> pairs = new HashMap<>();

  /** For each bin: its weight, and its weighted probabilities and outcomes. */
  private final double[] calibration = new double[3 * CALIBRATION_BINS];

  /** The weights, and the weighted means and labels, by predicted mean. */
  private final Histogram byPrediction = new Histogram(PREDICTION_BUCKETS, 3);

  /** The predictions and residuals with the lowest hashes, which no order of the rows changes. */
  private final TreeMap<Long, double[]> residuals = new TreeMap<>();

  private long highestKept = Long.MAX_VALUE;
  private boolean hasOffsets;
  private long rows;
  private double weight;
  private double losses;
  private double hits;
  private double absoluteErrors;
  private double squaredErrors;
  private Moments labels = new Moments(0, new double[1], new double[1]);

  public Metrics(String lossName) {
    this(lossName, true);
  }

  /** Without pictures, a regression's row costs a few sums. */
  public Metrics(String lossName, boolean pictured) {
    this.pictured = pictured;
    loss = Losses.parse(lossName);
    int quantiles =
        Spec.parse(lossName).name().equals("quantile")
            ? Math.max(1, Losses.levels(lossName).size())
            : 0;
    coverages = Stream.generate(Coverage::new).limit(quantiles).toArray(Coverage[]::new);
  }

  /** Before any row: makes it gather what {@link #ranges} need. */
  public Metrics calibrating() {
    scaledResiduals = Ranges.suit(loss) ? new Histogram(Ranges.BUCKETS, 1) : null;
    return this;
  }

  /** Of at most so many residuals; empty if none were gathered. */
  public Optional<Ranges> ranges(int most) {
    return Optional.ofNullable(scaledResiduals)
        .filter(own -> rows > 0)
        .map(own -> Ranges.of(own, rows, most));
  }

  /** The prediction is a class's number, or a value on the label's scale. */
  public void add(double label, double rowWeight, double[] scores, double prediction) {
    add(label, rowWeight, scores, prediction, 0, RowEncoder.AtRisk.ALWAYS);
  }

  /** The same for scores that hold this offset, and for a time to an event. */
  public void add(
      double label,
      double rowWeight,
      double[] scores,
      double prediction,
      double offset,
      RowEncoder.AtRisk atRisk) {
    if (!BlockPacker.counts(rowWeight) || !atRisk.isKnown()) {
      return;
    }
    rows++;
    weight += rowWeight;
    if (loss.labels() == Loss.Labels.TIMES) {
      lifetimes.add(label, rowWeight, scores[0], atRisk);
      return;
    }
    losses += rowWeight * loss.evaluate(label, scores, new double[scores.length]);
    if (loss.labels() == Loss.Labels.IGNORED) {
      return;
    }
    if (pictured && (!loss.isClassification() || (loss.hasProbabilities() && scores.length == 1))) {
      double mean = loss.isClassification() ? loss.mean(scores[0]) : prediction;
      hasOffsets |= offset != 0;
      byPrediction.add(
          offset == 0 ? mean : loss.mean(scores[0] - offset),
          offset == 0 ? rowWeight : rowWeight * exposure(loss, offset),
          rowWeight * mean,
          rowWeight * label);
    }
    if (loss.isClassification()) {
      addClass(label, rowWeight, scores, prediction);
      return;
    }
    for (int k = 0; k < coverages.length; k++) {
      coverages[k].add(label - scores[k], rowWeight);
    }
    if (scaledResiduals != null) {
      scaledResiduals.add(Ranges.residual(loss, label, scores, prediction), rowWeight);
    }
    absoluteErrors += rowWeight * Math.abs(label - prediction);
    squaredErrors += rowWeight * (label - prediction) * (label - prediction);
    labels = labels.merge(new Moments(rowWeight, new double[] {label}, NO_SQUARES));
    long hash = Seeds.mix(Double.doubleToLongBits(label), Double.doubleToLongBits(prediction));
    if (pictured && hash <= highestKept) {
      keep(hash, new double[] {prediction, label - prediction});
    }
  }

  /** What a rate is multiplied by; 1 for a loss whose offsets are no factors. */
  public static double exposure(Loss loss, double offset) {
    return Losses.hasLogLink(loss) ? Math.exp(offset) : 1;
  }

  /** Whether the deciles leave an offset out. */
  public boolean hasOffsets() {
    return hasOffsets;
  }

  private void addClass(double label, double rowWeight, double[] scores, double prediction) {
    hits += prediction == label ? rowWeight : 0;
    pairs.merge(pair((int) label, (int) prediction), rowWeight, Double::sum);
    if (scores.length <= 2) {
      scoreCounts.add(
          scores.length == 1 ? scores[0] : scores[1] - scores[0], label == 1, rowWeight);
    }
    if (loss.hasProbabilities()) {
      double[] shares =
          scores.length == 1 ? new double[] {0, loss.mean(scores[0])} : scores.clone();
      if (scores.length > 1) {
        Losses.softmax(shares);
      }
      int judged = shares.length == 2 ? 1 : (int) prediction;
      int at = 3 * Math.min(CALIBRATION_BINS - 1, (int) (shares[judged] * CALIBRATION_BINS));
      calibration[at] += rowWeight;
      calibration[at + 1] += rowWeight * shares[judged];
      calibration[at + 2] += label == judged ? rowWeight : 0;
    }
  }

  private static long pair(int label, int prediction) {
    return (long) label * LabelSummary.MAX_CLASSES + prediction;
  }

  private void keep(long hash, double[] residual) {
    residuals.put(hash, residual);
    if (residuals.size() > SAMPLE) {
      residuals.pollLastEntry();
      highestKept = residuals.lastKey();
    }
  }

  public Metrics merge(Metrics other) {
    rows += other.rows;
    hasOffsets |= other.hasOffsets;
    weight += other.weight;
    losses += other.losses;
    hits += other.hits;
    absoluteErrors += other.absoluteErrors;
    squaredErrors += other.squaredErrors;
    labels = other.labels.weight() == 0 ? labels : labels.merge(other.labels);
    IntStream.range(0, coverages.length).forEach(k -> coverages[k].merge(other.coverages[k]));
    if (scaledResiduals != null && other.scaledResiduals != null) {
      scaledResiduals.merge(other.scaledResiduals);
    }
    scoreCounts.merge(other.scoreCounts);
    lifetimes.merge(other.lifetimes);
    byPrediction.merge(other.byPrediction);
    other.pairs.forEach((pair, sum) -> pairs.merge(pair, sum, Double::sum));
    Vec.axpy(1, other.calibration, calibration);
    other.residuals.forEach(this::keep);
    return this;
  }

  public long rows() {
    return rows;
  }

  /** The measures that suit the loss and are defined for these rows, by name. */
  public Map<String, Double> values() {
    Map<String, Double> values = new LinkedHashMap<>();
    if (loss.labels() == Loss.Labels.TIMES) {
      DoubleStream.of(lifetimes.concordance())
          .filter(Double::isFinite)
          .forEach(own -> values.put("concordance", own));
      return values;
    }
    if (loss.isClassification()) {
      values.put("accuracy", hits / weight);
      values.put("auc", scoreCounts.areaUnderCurve());
    } else if (loss.labels() != Loss.Labels.IGNORED) {
      values.put("rmse", Math.sqrt(squaredErrors / weight));
      values.put("mae", absoluteErrors / weight);
      values.put("r2", 1 - squaredErrors / labels.squares()[0]);
    }
    values.put(loss.hasProbabilities() ? "logLoss" : "meanLoss", losses / weight);
    for (int k = 0; k < coverages.length; k++) {
      values.put("pinballLoss", losses / weight);
      values.put(
          loss instanceof QuantilesLoss several ? "coverage_" + several.names().get(k) : "coverage",
          coverages[k].covered(absoluteErrors / weight, labels.rootMeanSquare(0)) / weight);
    }
    if (loss.likelihood() != Loss.Likelihood.NONE && rows > 0) {
      values.put("deviance", 2 * losses);
    }
    values.values().removeIf(value -> !Double.isFinite(value));
    return values;
  }

  /** The weight of the rows of each class (first index) that were predicted as each class. */
  public double[][] confusion(int classes) {
    return Vec.rows(
        classes, label -> Vec.generate(classes, k -> pairs.getOrDefault(pair(label, k), 0.0)));
  }

  /** Pairs of false and true positive rates; none unless there are rows of exactly two classes. */
  public double[][] roc() {
    return Double.isNaN(scoreCounts.areaUnderCurve()) ? new double[0][] : scoreCounts.roc();
  }

  /**
   * Pairs of a mean probability and a frequency: of class 1, or with more classes, of the predicted
   * one.
   */
  public double[][] calibration() {
    IntStream starts = IntStream.range(0, CALIBRATION_BINS).map(bin -> 3 * bin);
    IntFunction<double[]> means =
        at ->
            new double[] {
              calibration[at + 1] / calibration[at], calibration[at + 2] / calibration[at]
            };
    return starts.filter(at -> calibration[at] > 0).mapToObj(means).toArray(double[][]::new);
  }

  /** A sample of pairs of a prediction and its residual. */
  public double[][] residuals() {
    return residuals.values().toArray(double[][]::new);
  }

  /**
   * For each tenth of the rows by their predictions without any offset: the mean prediction and the
   * mean label. Under a log link those are rates, and the tenths those of the exposure. None for a
   * quantile, which predicts no mean.
   */
  public double[][] deciles() {
    return byPrediction.runs(10).stream()
        .filter(run -> coverages.length == 0)
        .map(run -> Vec.generate(2, k -> Histogram.total(run, k + 1) / Histogram.total(run, 0)))
        .toArray(double[][]::new);
  }

  /** None unless the labels are times to an event. */
  public Lifetimes lifetimes() {
    return lifetimes;
  }
}
