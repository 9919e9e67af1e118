package proxfit.internal.model;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.FitResult;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.terms.Bins;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Spline;
import proxfit.internal.fit.Population;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.set.Banding;

/**
 * A linear model as a table to look effects up in. A row's score is the sum of the lines that apply
 * to it.
 */
public final class EffectTable {
  public static final String PER_UNIT = "per unit";

  /** The column of the lines that divide ordered classes, and are no part of the score. */
  private static final String CUT = "(cut)";

  /**
   * One band, point of a curve, or term. A number is NaN where there is none.
   *
   * @param from the least value of a band of numbers, or a curve's point
   * @param to the value at which the next band starts
   * @param rows their weight
   */
  public record Line(
      int output,
      String column,
      String level,
      double from,
      double to,
      double effect,
      double rows) {}

  private final Scorer model;
  private final Objective objective;
  private final int output;
  private final double[] coefficients;
  private final Population rows;

  private EffectTable(Scorer model, Objective objective, int output) {
    this.model = model;
    this.objective = objective;
    this.output = output;
    coefficients = model.coefficients()[output];
    rows = model.population().orElse(new Population(Double.NaN, new double[0], Map.of()));
  }

  /** Output by output. The objective tells which levels are in bands. */
  public static Stream<Line> of(Scorer model, Objective objective) {
    model.requireLinear("written as a table");
    return IntStream.range(0, model.outputs())
        .boxed()
        .flatMap(k -> new EffectTable(model, objective, k).lines());
  }

  /** Whether the objective puts this effect's levels in bands. */
  public static boolean isBanded(Effect effect, Objective objective) {
    return effect.levels(false).length > 0
        && (isMerged(effect, objective)
            || objective.constraints().steppedColumns().stream().anyMatch(effect::involves)
            || (objective.penalty().isFused()
                && effect.isOrderedAs(objective.penalty().fusedColumns())));
  }

  private static boolean isMerged(Effect effect, Objective objective) {
    return objective.constraints().mergedColumns().stream().anyMatch(effect::involves);
  }

  private Line line(String column, String level, double effect, double weight) {
    return new Line(output, column, level, Double.NaN, Double.NaN, effect, weight);
  }

  private Stream<Line> lines() {
    return Stream.of(
            model.cuts().length > 0
                ? model.namedCuts().entrySet().stream()
                    .map(cut -> line(CUT, cut.getKey(), cut.getValue(), Double.NaN))
                : Stream.of(
                    line(FitResult.INTERCEPT, "", model.intercepts()[output], rows.weight())),
            Stream.ofNullable(model.columns().offset())
                .map(offset -> line(offset, PER_UNIT, 1, rows.weight())),
            model.columns().effects().stream().flatMap(this::lines))
        .flatMap(own -> own);
  }

  private Stream<Line> lines(Effect effect) {
    Feature feature = effect.feature();
    if (effect.levels(false).length > 0) {
      return bands(effect);
    }
    if (feature instanceof Feature.Numeric) {
      return Stream.of(line(effect.name(), PER_UNIT, coefficients[effect.start()], rows.weight()));
    }
    if (feature instanceof Spline || rows.stretches().containsKey(feature.name())) {
      return curve(effect, (Feature.OfNumber) feature);
    }
    boolean indicates =
        feature.parts().stream()
            .allMatch(
                part ->
                    part instanceof Feature.Categorical
                        || part instanceof Bins
                        || part instanceof Feature.Hashed);
    return IntStream.range(0, effect.width())
        .filter(j -> coefficients[effect.start() + j] != 0)
        .mapToObj(
            j ->
                line(
                    effect.name(),
                    feature.term(j) + (indicates ? "" : " " + PER_UNIT),
                    coefficients[effect.start() + j],
                    indicates ? rows.weight() * rows.mean(effect.start() + j) : rows.weight()));
  }

  /** Each point has the rows from it to the next. */
  private Stream<Line> curve(Effect effect, Feature.OfNumber curve) {
    double[][] stretches = rows.stretches().getOrDefault(curve.name(), new double[0][]);
    double[] points =
        stretches.length == 0
            ? ((Spline) curve).knots()
            : DoubleStream.concat(
                    Arrays.stream(stretches).mapToDouble(own -> own[0]),
                    DoubleStream.of(stretches[stretches.length - 1][1]))
                .distinct()
                .toArray();
    double[] values = new double[curve.span()];
    return IntStream.range(0, points.length)
        .mapToObj(
            k -> {
              int first = curve.expand(points[k], values);
              double sum =
                  Vec.sum(
                      values.length,
                      e ->
                          first + e < 0 ? 0 : values[e] * coefficients[effect.start() + first + e]);
              return new Line(
                  output,
                  effect.name(),
                  "at " + Cells.level(points[k]),
                  points[k],
                  Double.NaN,
                  sum,
                  k < stretches.length ? stretches[k][2] : Double.NaN);
            });
  }

  private Stream<Line> bands(Effect effect) {
    int[] terms = effect.levels(false);
    double[] values = Vec.gatherOrZero(coefficients, terms);
    double[] weights =
        Vec.generate(terms.length, k -> terms[k] < 0 ? 0 : rows.weight() * rows.mean(terms[k]));
    double ofReference = Math.max(0, rows.weight() - Vec.sum(weights));
    boolean merged = isMerged(effect, objective);
    int[] bands =
        isBanded(effect, objective)
            ? new Banding(terms, terms.length, !merged).bandsOf(coefficients)
            : Vec.indices(terms.length);
    // A level for rare or missing ones is no part of a run.
    int inOrder = effect.levels(true).length;
    Map<Integer, List<Integer>> members =
        IntStream.range(0, terms.length)
            .boxed()
            .collect(
                Collectors.groupingBy(
                    k -> merged || k < inOrder ? bands[k] : k, TreeMap::new, Collectors.toList()));
    List<String> names =
        effect.feature() instanceof Feature.Categorical levels
            ? levels.ordered()
            : ((Bins) effect.feature()).labels();
    return members.values().stream()
        .map(
            own -> {
              int first = own.get(0);
              int last = own.get(own.size() - 1);
              double[] edges = effect.feature() instanceof Bins bins ? bins.edges() : new double[0];
              double from =
                  first > 0 && edges.length > 0 && last - first < own.size()
                      ? edges[first - 1]
                      : Double.NaN;
              double to =
                  last < edges.length && last - first < own.size() ? edges[last] : Double.NaN;
              String name =
                  merged
                      ? own.stream()
                          .map(k -> names.isEmpty() ? span(edges, k, k) : names.get(k))
                          .collect(Collectors.joining(", "))
                      : names.isEmpty()
                          ? span(edges, first, last)
                          : names.get(first) + (first == last ? "" : " to " + names.get(last));
              // The means' last digits would make whole rows fractional.
              double sum =
                  own.stream().mapToDouble(k -> terms[k] < 0 ? ofReference : weights[k]).sum();
              double weight =
                  Math.abs(sum - Math.rint(sum)) < 1e-12 * rows.weight() ? Math.rint(sum) : sum;
              return new Line(output, effect.name(), name, from, to, values[first], weight);
            });
  }

  private static String span(double[] edges, int first, int last) {
    return first == 0
        ? (last == edges.length ? "all" : "under " + Cells.level(edges[last]))
        : Cells.level(edges[first - 1])
            + (last == edges.length ? " and over" : " to under " + Cells.level(edges[last]));
  }
}
