package proxfit.internal.fit;

import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Text;

/**
 * How two columns move one score together: a course along the one for some values or levels of the
 * other. Each has both columns' own effects too.
 *
 * @param levels the names of the places 0, 1, … along the first; empty if it is a number
 * @param courses by the other's value or level: pairs of a place and the effect there
 */
public record InteractionCurves(
    String name, String along, List<String> levels, Map<String, double[][]> courses) {
  private static final int CURVE_POINTS = 40;
  private static final int LEVELS_ALONG = 24;
  private static final int LEVELS_ACROSS = 6;

  /**
   * The other number is held where these shares of the rows are below it, or at its ends and mean.
   */
  private static final double[] SHARES = {0.1, 0.5, 0.9};

  /** Empty unless the effect is a fixed one of two numbers or categories. */
  public static Optional<InteractionCurves> of(Fit fit, Prepared table, Effect effect, int output) {
    List<Feature> parts = effect.feature().parts();
    if (effect.isRandom()
        || parts.size() != 2
        || !parts.stream()
            .allMatch(
                part ->
                    (part instanceof Feature.Categorical || part instanceof Feature.OfNumber)
                        && table.profileOf(part).isPresent())) {
      return Optional.empty();
    }
    List<Feature> sorted =
        parts.stream()
            .sorted(
                Comparator.comparing((Feature part) -> part instanceof Feature.Categorical)
                    .thenComparing(part -> -part.width()))
            .toList();
    Feature first = sorted.get(0);
    Feature second = sorted.get(1);
    List<String> names = Lists.map(parts, Feature::name);
    List<Effect> within =
        Lists.where(
            table.preparation().effects(),
            own ->
                !own.isRandom()
                    && names.containsAll(Lists.map(own.feature().parts(), Feature::name)));
    List<Object> places = cells(first, table.profileOf(first).orElseThrow(), true);
    Map<String, double[][]> courses = new LinkedHashMap<>();
    for (Object other : cells(second, table.profileOf(second).orElseThrow(), false)) {
      double[][] course =
          Vec.rows(
              places.size(),
              k ->
                  new double[] {
                    places.get(k) instanceof Double number ? number : k,
                    within.stream()
                        .mapToDouble(
                            own ->
                                value(
                                    own,
                                    fit.vectors()[output],
                                    part ->
                                        part.name().equals(first.name()) ? places.get(k) : other))
                        .sum()
                  });
      courses.put(
          second.column()
              + "="
              + (other instanceof Double number ? Text.format("%.3g", number) : other),
          course);
    }
    // Its height means nothing without the other columns.
    double mean =
        courses.values().stream()
            .flatMap(Arrays::stream)
            .mapToDouble(point -> point[1])
            .average()
            .orElse(0);
    courses.values().stream().flatMap(Arrays::stream).forEach(point -> point[1] -= mean);
    return Optional.of(
        new InteractionCurves(
            effect.name(),
            first.column(),
            first instanceof Feature.Categorical ? Lists.map(places, Object::toString) : List.of(),
            courses));
  }

  /** The commonest levels in their order, or some numbers. */
  private static List<Object> cells(Feature part, ColumnProfile profile, boolean along) {
    if (part instanceof Feature.Categorical category) {
      List<String> all = category.ordered();
      Map<String, Double> rows = profile.rowsByLevel();
      return Arrays.stream(
              Vec.largest(
                  Vec.generate(all.size(), k -> rows.getOrDefault(all.get(k), 0.0)),
                  along ? LEVELS_ALONG : LEVELS_ACROSS))
          .<Object>mapToObj(all::get)
          .toList();
    }
    List<Histogram.Bucket> spread = profile.spread.buckets();
    double[] numbers =
        along
            ? Vec.generate(
                CURVE_POINTS + 1,
                k -> profile.least + (profile.greatest - profile.least) * k / CURVE_POINTS)
            : spread.isEmpty()
                ? new double[] {profile.least, ((Feature.OfNumber) part).mean(), profile.greatest}
                : Histogram.valuesAt(spread, Vec.scale(Histogram.total(spread, 0), SHARES.clone()));
    return Arrays.stream(numbers).distinct().<Object>mapToObj(Double::valueOf).toList();
  }

  private static double value(
      Effect effect, double[] coefficients, Function<Feature, Object> cell) {
    double[][] terms =
        Vec.rows(
            effect.feature().parts(),
            part ->
                part instanceof Feature.Categorical category
                    ? Vec.generate(
                        part.width(),
                        j -> category.levels().get(j).equals(cell.apply(part)) ? 1 : 0)
                    : ((Feature.OfNumber) part).terms((Double) cell.apply(part)));
    if (!(effect.feature() instanceof Feature.Interaction crossed)) {
      return Vec.dot(terms[0], Vec.gather(coefficients, effect.terms()));
    }
    return Vec.sum(
        effect.width(),
        j -> {
          int[] own = crossed.termsOfParts(j);
          return coefficients[effect.start() + j] * terms[0][own[0]] * terms[1][own[1]];
        });
  }
}
