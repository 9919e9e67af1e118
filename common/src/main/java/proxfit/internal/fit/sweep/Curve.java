package proxfit.internal.fit.sweep;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;

/**
 * One contender's runs, summed up over the seeds at each step size. A run that did not reach the
 * accuracy counts as the limit of steps.
 */
public record Curve(String name, List<Point> points) {
  /**
   * The 5th, 50th and 95th percentile of the steps, the shares of the runs by their ending, and the
   * median gap at the end.
   */
  public record Point(
      double stepSize,
      double low,
      double median,
      double high,
      double reached,
      double diverged,
      double gap) {
    public boolean succeeds() {
      return reached > 0.5;
    }
  }

  public static List<Curve> of(SweepPlan plan, List<Trial> trials) {
    boolean decays =
        plan.contenders().stream().map(SweepPlan.Contender::name).distinct().count()
            < plan.contenders().size();
    List<Curve> curves = new ArrayList<>();
    for (SweepPlan.Contender contender : plan.contenders()) {
      List<Trial> own = trials.stream().filter(run -> run.contender().equals(contender)).toList();
      List<Point> points = new ArrayList<>();
      for (double size : Arrays.stream(plan.stepSizes()).sorted().toArray()) {
        points.add(point(plan, size, own.stream().filter(run -> run.stepSize() == size).toList()));
      }
      String decay = String.format(Locale.ROOT, " k^-%.2f", contender.decay());
      boolean named = decays && !Double.isNaN(contender.decay());
      curves.add(new Curve(contender.name() + (named ? decay : ""), points));
    }
    return curves;
  }

  private static Point point(SweepPlan plan, double stepSize, List<Trial> runs) {
    ToDoubleFunction<Trial> stepsOf =
        run -> run.ending() == Trial.Ending.REACHED ? (double) run.steps() : plan.steps();
    double[] steps = runs.stream().mapToDouble(stepsOf).toArray();
    ToDoubleFunction<Trial.Ending> share =
        ending ->
            (double) runs.stream().filter(run -> run.ending() == ending).count() / runs.size();
    return new Point(
        stepSize,
        quantile(steps, 0.05),
        quantile(steps, 0.5),
        quantile(steps, 0.95),
        share.applyAsDouble(Trial.Ending.REACHED),
        share.applyAsDouble(Trial.Ending.DIVERGED),
        quantile(runs.stream().mapToDouble(run -> Math.min(run.gap(), 1e300)).toArray(), 0.5));
  }

  /** Interpolated between the nearest values, as R does by default. */
  public static double quantile(double[] values, double level) {
    return new Percentile()
        .withEstimationType(Percentile.EstimationType.R_7)
        .evaluate(values, 100 * level);
  }

  /** The longest run of neighbouring step sizes at which most seeds reach the accuracy. */
  public List<Point> range() {
    List<Point> longest = List.of();
    for (int from = 0, to = 0; to < points.size(); to++) {
      from = points.get(to).succeeds() ? from : to + 1;
      longest = to + 1 - from > longest.size() ? points.subList(from, to + 1) : longest;
    }
    return longest;
  }

  /** The width of that range in orders of magnitude. */
  public double orders() {
    return range().isEmpty()
        ? 0
        : Math.log10(range().get(range().size() - 1).stepSize / range().get(0).stepSize);
  }

  /** The successful step size with the fewest steps. */
  public Optional<Point> fastest() {
    return points.stream().filter(Point::succeeds).min(Comparator.comparingDouble(Point::median));
  }
}
