package proxfit.internal.metrics;

import java.io.Serializable;
import java.util.List;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;

/** The labels and two models' predictions, summed in the order of some number of each row. */
public final class Ranking implements Serializable {
  private static final long serialVersionUID = 1;

  /** A row's weighted amounts. The exposure is its weight unless an offset multiplies its rate. */
  public record Amounts(double exposure, double actual, double first, double second) {}

  /** Some neighbouring rows. The three are means for a unit of exposure. */
  public record Stretch(
      double from, double to, double exposure, double actual, double first, double second) {}

  private final Histogram sums;

  /** Beyond so many different numbers, neighbours are summed together. */
  public Ranking(int buckets) {
    sums = new Histogram(buckets, 4);
  }

  public void add(double by, Amounts row) {
    sums.add(by, row.exposure, row.actual, row.first, row.second);
  }

  void merge(Ranking other) {
    sums.merge(other.sums);
  }

  /** At most so many, of about equal exposure. */
  public List<Stretch> stretches(int count) {
    return Lists.map(sums.runs(count), Ranking::stretch);
  }

  /** One for each different number. */
  public List<Stretch> each() {
    return Lists.map(sums.buckets(), own -> stretch(List.of(own)));
  }

  private static Stretch stretch(List<Histogram.Bucket> run) {
    double exposure = Histogram.total(run, 0);
    return new Stretch(
        run.get(0).least(),
        run.get(run.size() - 1).greatest(),
        exposure,
        Histogram.total(run, 1) / exposure,
        Histogram.total(run, 2) / exposure,
        Histogram.total(run, 3) / exposure);
  }

  /**
   * Gini's index and the Kolmogorov–Smirnov distance, from the curve of the labels' share against
   * the exposure's. For shares and classes it is against that of the rows without the event.
   */
  public double[] separation(boolean ofEvents) {
    List<Histogram.Bucket> rising = sums.buckets();
    double actual = Histogram.total(rising, 1);
    double base = Histogram.total(rising, 0) - (ofEvents ? actual : 0);
    double x = 0;
    double y = 0;
    double area = 0;
    double distance = 0;
    for (Histogram.Bucket bucket : rising) {
      double width = (bucket.sums()[0] - (ofEvents ? bucket.sums()[1] : 0)) / base;
      area += width * (y + bucket.sums()[1] / actual / 2);
      x += width;
      y += bucket.sums()[1] / actual;
      distance = Math.max(distance, Math.abs(x - y));
    }
    return new double[] {1 - 2 * area, distance};
  }
}
