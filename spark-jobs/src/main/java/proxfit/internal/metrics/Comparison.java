package proxfit.internal.metrics;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import proxfit.internal.math.block.BlockPacker;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;

/**
 * Two models' predictions of the same rows. Its size depends on the models, and not on the rows.
 */
public final class Comparison implements Serializable {
  private static final long serialVersionUID = 1;

  /** Gini's index is then right to about six digits. */
  private static final int FINE_BUCKETS = 8192;

  /**
   * Rows of one rate must tie, but taking the offset out leaves noise in the last bits, which
   * follows the exposure. Ranks use only so many bits.
   */
  private static final int RANKED_BITS = 32;

  private static final int COARSE_BUCKETS = 256;
  private static final int MOVED_ROWS = 20;

  /** What one model says of a row. */
  public record Said(double[] scores, double prediction, double offset) {}

  /** A row whose prediction has changed much. */
  public record Moved(double change, double first, double second, ArrayList<String> cells)
      implements Serializable {}

  /** A measure's mean under each model, and the standard error of their difference. */
  public record Paired(double first, double second, double difference, double error) {}

  public final Metrics[] metrics;

  /**
   * By each model's prediction without its offset, by the change between them, and by each column.
   */
  public final Ranking[] byModel = {new Ranking(FINE_BUCKETS), new Ranking(FINE_BUCKETS)};

  public final Ranking byChange = new Ranking(FINE_BUCKETS);
  public final Ranking[] byColumn;

  /** Whether a change is the logarithm of the predictions' ratio, and not their difference. */
  public final boolean inRatios;

  public long skipped;
  private final Loss[] losses;
  private final boolean sameLoss;
  private final PriorityQueue<Moved> moved =
      new PriorityQueue<>((Comparator<Moved> & Serializable) Comparison::bySize);

  /** By measure: Σ w first, Σ w second, Σ w², Σ w² d and Σ w² d², for the difference d. */
  private final LinkedHashMap<String, double[]> paired = new LinkedHashMap<>();

  private double weight;
  private double leastLabel;

  /** For each column, its number of levels, or 0 if it is a number. */
  public Comparison(String firstLoss, String secondLoss, int[] levels) {
    metrics = new Metrics[] {new Metrics(firstLoss, false), new Metrics(secondLoss, false)};
    losses = new Loss[] {Losses.parse(firstLoss), Losses.parse(secondLoss)};
    sameLoss = firstLoss.equals(secondLoss);
    inRatios = Arrays.stream(losses).allMatch(Losses::hasLogLink);
    byColumn =
        Arrays.stream(levels)
            .mapToObj(count -> new Ranking(Math.max(COARSE_BUCKETS, 2 * count)))
            .toArray(Ranking[]::new);
  }

  private static int bySize(Moved one, Moved other) {
    return Comparator.<Moved>comparingDouble(own -> Math.abs(own.change))
        .thenComparing(own -> own.cells.toString())
        .compare(one, other);
  }

  /**
   * The readings are each column's number or place of its level, and the cells what the row is
   * shown by.
   */
  public void add(
      double label,
      double rowWeight,
      List<Said> both,
      double[] readings,
      Supplier<List<String>> cells) {
    if (!BlockPacker.counts(rowWeight)) {
      return;
    }
    weight += rowWeight;
    leastLabel = Math.min(leastLabel, label);
    IntStream.range(0, 2)
        .forEach(m -> metrics[m].add(label, rowWeight, both.get(m).scores, both.get(m).prediction));
    if (sameLoss) {
      pair(
          "meanLoss",
          rowWeight,
          m ->
              losses[m].evaluate(label, both.get(m).scores, new double[both.get(m).scores.length]));
    }
    if (losses[0].isClassification()) {
      pair("accuracy", rowWeight, m -> both.get(m).prediction == label ? 1 : 0);
    }
    if (both.stream().anyMatch(own -> own.scores.length > 1)) {
      return;
    }
    double[] means = Vec.generate(2, m -> losses[m].mean(both.get(m).scores[0]));
    pair("squaredError", rowWeight, m -> (label - means[m]) * (label - means[m]));
    pair("absoluteError", rowWeight, m -> Math.abs(label - means[m]));
    int exposed = both.get(0).offset != 0 && Losses.hasLogLink(losses[0]) ? 0 : 1;
    double exposure = Metrics.exposure(losses[exposed], both.get(exposed).offset);
    Ranking.Amounts row =
        new Ranking.Amounts(
            rowWeight * exposure, rowWeight * label, rowWeight * means[0], rowWeight * means[1]);
    for (int m = 0; m < 2; m++) {
      // A model with no offset has the exposure in its prediction.
      double rate =
          both.get(m).offset == 0
              ? means[m] / exposure
              : losses[m].mean(both.get(m).scores[0] - both.get(m).offset);
      byModel[m].add(rounded(rate, rate), row);
    }
    double change = inRatios ? both.get(1).scores[0] - both.get(0).scores[0] : means[1] - means[0];
    byChange.add(rounded(change, inRatios ? 1 : change), row);
    IntStream.range(0, readings.length)
        .filter(c -> !Double.isNaN(readings[c]))
        .forEach(c -> byColumn[c].add(readings[c], row));
    if (moved.size() < MOVED_ROWS || Math.abs(change) >= Math.abs(moved.element().change)) {
      keep(new Moved(change, means[0], means[1], new ArrayList<>(cells.get())));
    }
  }

  private static double rounded(double value, double scale) {
    int shift = RANKED_BITS - Math.getExponent(scale);
    // Adding zero makes the two zeros one.
    return Math.scalb(Math.rint(Math.scalb(value, shift)), -shift) + 0.0;
  }

  private void pair(String measure, double rowWeight, IntToDoubleFunction ofModel) {
    double first = ofModel.applyAsDouble(0);
    double second = ofModel.applyAsDouble(1);
    double weighted = rowWeight * (second - first);
    Vec.axpy(
        1,
        new double[] {
          rowWeight * first,
          rowWeight * second,
          rowWeight * rowWeight,
          rowWeight * weighted,
          weighted * weighted
        },
        paired.computeIfAbsent(measure, fresh -> new double[5]));
  }

  private void keep(Moved row) {
    moved.add(row);
    if (moved.size() > MOVED_ROWS) {
      moved.remove();
    }
  }

  public Comparison merge(Comparison other) {
    for (int m = 0; m < 2; m++) {
      metrics[m].merge(other.metrics[m]);
      byModel[m].merge(other.byModel[m]);
    }
    byChange.merge(other.byChange);
    IntStream.range(0, byColumn.length).forEach(c -> byColumn[c].merge(other.byColumn[c]));
    other.paired.forEach(
        (measure, sums) -> paired.merge(measure, sums, (one, two) -> Vec.plus(one, 1, two)));
    other.moved.forEach(this::keep);
    weight += other.weight;
    skipped += other.skipped;
    leastLabel = Math.min(leastLabel, other.leastLabel);
    return this;
  }

  public Map<String, Paired> paired() {
    Map<String, Paired> all = new LinkedHashMap<>();
    double rows = metrics[0].rows();
    paired.forEach(
        (measure, sums) -> {
          double mean = (sums[1] - sums[0]) / weight;
          double squares = Math.max(0, sums[4] - mean * (2 * sums[3] - mean * sums[2]));
          all.put(
              measure,
              new Paired(
                  sums[0] / weight,
                  sums[1] / weight,
                  mean,
                  Math.sqrt(squares * rows / Math.max(1, rows - 1)) / weight));
        });
    return all;
  }

  /** One model's metrics, with Gini and KS if no label is negative. */
  public Map<String, Double> values(int model) {
    Map<String, Double> values = metrics[model].values();
    if (leastLabel >= 0 && !moved.isEmpty()) {
      double[] separation =
          byModel[model].separation(
              Arrays.stream(losses)
                  .anyMatch(
                      loss -> loss.isClassification() || loss.labels() == Loss.Labels.SHARES));
      values.put("gini", separation[0]);
      values.put("ks", separation[1]);
      values.values().removeIf(value -> !Double.isFinite(value));
    }
    return values;
  }

  /** The largest change first. */
  public List<Moved> moved() {
    return moved.stream().sorted(((Comparator<Moved>) Comparison::bySize).reversed()).toList();
  }
}
