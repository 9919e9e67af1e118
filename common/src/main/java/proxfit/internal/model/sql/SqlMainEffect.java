package proxfit.internal.model.sql;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import proxfit.internal.design.terms.Bins;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Spline;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Scorer;

/**
 * What one column adds to each score of a single model, as a person would write it: a product, or
 * one CASE.
 */
record SqlMainEffect(SqlParts parts, Scorer model, Effect effect) {
  /** Empty for a feature that needs the general form. */
  Optional<List<Sql>> terms() {
    Feature feature = effect.feature();
    if (feature instanceof Feature.Categorical levels) {
      return Optional.of(ofLevels(levels));
    }
    if (feature instanceof Feature.Numeric && !parts.fills()) {
      // Even a zero stays, so that a missing cell makes the sum null.
      Sql x = parts.uncheckedNumber(feature.column());
      return Optional.of(each(k -> Sql.of("%s * %s", Sql.number(coefficient(k, 0)), x)));
    }
    if (feature instanceof Bins bins) {
      BiFunction<Sql, Integer, IntFunction<Sql>> value =
          (x, piece) -> k -> Sql.number(coefficient(k, piece - (bins.reference() ? 1 : 0)));
      return Optional.of(byInterval(bins, bins.edges(), value));
    }
    return feature instanceof Spline spline
        ? Optional.of(
            byInterval(spline, spline.knots(), (x, piece) -> k -> cubic(spline, x, piece, k)))
        : Optional.empty();
  }

  private List<Sql> each(IntFunction<Sql> ofOutput) {
    return Lists.generate(model.intercepts().length, ofOutput);
  }

  /** Zero for a negative term. */
  private double coefficient(int output, int term) {
    return term < 0 ? 0 : model.coefficients()[output][effect.start() + term];
  }

  private List<Sql> ofLevels(Feature.Categorical levels) {
    Map<String, double[]> rows = new LinkedHashMap<>();
    List<String> ordered = levels.ordered();
    for (int place = 0; place < ordered.size(); place++) {
      int term = levels.termAt(place);
      rows.put(
          ordered.get(place), Vec.generate(model.intercepts().length, k -> coefficient(k, term)));
    }
    int pool = levels.pool() == null ? -1 : levels.levels().indexOf(levels.pool());
    int common = levels.levels().indexOf(levels.mostCommon());
    List<Sql> unseen = each(k -> Sql.number(coefficient(k, pool)));
    List<Sql> missing = each(k -> parts.fills() ? Sql.number(coefficient(k, common)) : Sql.NULL);
    return parts.byLevel(levels.column(), new SqlLevels.Table(rows, unseen, missing));
  }

  private List<Sql> byInterval(
      Feature.OfNumber feature, double[] edges, BiFunction<Sql, Integer, IntFunction<Sql>> value) {
    Sql x = parts.filled(parts.number(feature.column()), any -> feature);
    return each(
        k ->
            SqlParts.choose(
                x,
                Arrays.stream(edges).mapToObj(Sql::number).toList(),
                piece -> value.apply(x, piece).apply(k)));
  }

  /** By Horner's rule. */
  private Sql cubic(Spline spline, Sql x, int piece, int output) {
    double[] powers = new double[spline.span()];
    Piecewise.powers(spline, piece)
        .forEach((term, weights) -> Vec.axpy(coefficient(output, term), weights, powers));
    Sql distance = Sql.of("(%s - %s)", x, Sql.number(spline.knots()[Math.max(0, piece - 1)]));
    Sql sum = Sql.ZERO;
    for (int power = powers.length - 1; power >= 0; power--) {
      sum = Sql.sum(Stream.of(Sql.number(powers[power]), distance.times(sum)));
    }
    return sum;
  }
}
