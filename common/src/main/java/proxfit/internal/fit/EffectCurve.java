package proxfit.internal.fit;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.terms.Bins;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.design.terms.Spline;
import proxfit.internal.fit.inference.Wald;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * How one column moves the score, at some of its values or levels.
 *
 * @param byLevel whether the points are levels, which are measured from the reference; a curve is
 *     measured from its mean over the rows
 * @param whole how many levels there are, shown or not
 * @param rows stretches of the column: where each starts and ends, and its rows
 */
public record EffectCurve(
    String name, String column, boolean byLevel, int whole, List<Point> points, double[][] rows) {
  private static final int CURVE_POINTS = 80;
  private static final int STRETCHES = 40;
  private static final int SHOWN_LEVELS = 24;

  /**
   * One value or level.
   *
   * @param effects one for each output
   * @param reach of the band on either side; NaN if there is none
   */
  public record Point(double at, String level, double[] effects, double reach) {}

  /** Empty for an interaction, a vector, a hashed column, and a number whose range is not known. */
  public static Optional<EffectCurve> of(
      Fit fit, Prepared table, Effect effect, double confidence) {
    Optional<ColumnProfile> profile = table.profileOf(effect.feature());
    Optional<Double> quantile =
        fit.findings()
            .covariance()
            .filter(own -> fit.outputs() == 1)
            .map(own -> new Wald(own.freedom(), confidence).quantile);
    Reader reader = new Reader(fit, effect, quantile.orElse(Double.NaN));
    if (effect.feature() instanceof Feature.Categorical levels) {
      return Optional.of(
          reader.ofLevels(levels, profile.map(ColumnProfile::rowsByLevel).orElse(Map.of())));
    }
    return effect.feature() instanceof Feature.OfNumber number
        ? profile.filter(own -> own.greatest > own.least).map(own -> reader.ofNumber(number, own))
        : Optional.empty();
  }

  private record Reader(Fit fit, Effect effect, double quantile) {
    /** Of a weighted sum of the effect's terms. */
    Point point(double at, String level, int[] terms, double[] weights) {
      int[] columns = Arrays.stream(terms).map(term -> effect.start() + term).toArray();
      RowView row = new RowView().sparse(columns, 0, weights, 0, terms.length);
      Double reach =
          fit.findings()
              .covariance()
              .filter(own -> !Double.isNaN(quantile))
              .map(own -> quantile * own.error(row, 0))
              .orElse(Double.NaN);
      return new Point(
          at, level, Vec.generate(fit.outputs(), k -> row.dot(fit.vectors()[k], 0)), reach);
    }

    /** The most common ones, in their order. */
    EffectCurve ofLevels(Feature.Categorical levels, Map<String, Double> counts) {
      List<String> all = levels.ordered();
      double[] rows = Vec.generate(all.size(), k -> counts.getOrDefault(all.get(k), 0.0));
      if (levels.pool() != null) {
        rows[all.indexOf(levels.pool())] =
            counts.values().stream().mapToDouble(Double::doubleValue).sum() - Vec.sum(rows);
      }
      int[] shown = Vec.largest(rows, SHOWN_LEVELS);
      IntFunction<Point> pointAt =
          k ->
              point(
                  k,
                  all.get(shown[k]),
                  IntStream.of(levels.termAt(shown[k])).filter(term -> term >= 0).toArray(),
                  new double[] {1});
      List<Point> points = Lists.generate(shown.length, pointAt);
      double[][] bars =
          Vec.rows(shown.length, k -> new double[] {k - 0.4, k + 0.4, rows[shown[k]]});
      return new EffectCurve(levels.name(), levels.column(), true, all.size(), points, bars);
    }

    EffectCurve ofNumber(Feature.OfNumber number, ColumnProfile profile) {
      List<Histogram.Bucket> values = profile.spread.buckets();
      double[] center = values.isEmpty() ? number.terms(number.mean()) : new double[number.width()];
      double total = Histogram.total(values, 0);
      double width = (profile.greatest - profile.least) / STRETCHES;
      IntFunction<double[]> stretch =
          k -> new double[] {profile.least + k * width, profile.least + (k + 1) * width, 0};
      double[][] rows = Vec.rows(values.isEmpty() ? 0 : STRETCHES, stretch);
      for (Histogram.Bucket bucket : values) {
        Vec.axpy(bucket.weight() / total, number.terms(bucket.middle()), center);
        rows[Math.min(STRETCHES - 1, (int) ((bucket.middle() - profile.least) / width))][2] +=
            bucket.weight() * profile.rowsPerWeight;
      }
      double[] breaks =
          number instanceof Spline spline
              ? spline.knots()
              : number instanceof Bins bins ? bins.edges() : new double[0];
      int[] all = Vec.indices(number.width());
      IntToDoubleFunction evenly =
          k -> profile.least + (profile.greatest - profile.least) * k / CURVE_POINTS;
      DoubleStream jumps = Arrays.stream(breaks).limit(CURVE_POINTS);
      Stream<Point> points =
          DoubleStream.concat(
                  IntStream.rangeClosed(0, CURVE_POINTS).mapToDouble(evenly),
                  jumps.flatMap(edge -> DoubleStream.of(Math.nextDown(edge), edge)))
              .sorted()
              .mapToObj(at -> point(at, "", all, Vec.minus(number.terms(at), center)));
      return new EffectCurve(number.name(), number.column(), false, 0, points.toList(), rows);
    }
  }
}
