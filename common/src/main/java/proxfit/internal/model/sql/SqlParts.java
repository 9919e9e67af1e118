package proxfit.internal.model.sql;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import proxfit.internal.design.terms.Bins;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Polynomial;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Spline;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Scorer;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** Reads the parts of a model's features from a row. */
final class SqlParts {
  /** Stands for the edges that a group with fewer of them lacks. */
  private static final double NO_EDGE = Double.MAX_VALUE;

  /** The values without which a row has no prediction. */
  final Set<Sql> needed = new LinkedHashSet<>();

  private final Preparation columns;
  private final SqlCells cells;
  private final RowModel model;
  private final Query query;

  SqlParts(Preparation columns, SqlCells cells, RowModel model) {
    this.columns = columns;
    this.cells = cells;
    this.model = model;
    query = cells.query();
  }

  private Optional<Sql> derived(String column) {
    return Lists.first(columns.derived(), own -> own.name().equals(column))
        .map(own -> new SqlCalculation(cells, model.levels, own).value());
  }

  private Optional<Sql> finiteDerived(String column) {
    return derived(column).map(cells::finite);
  }

  Sql number(String column) {
    return finiteDerived(column).orElseGet(() -> cells.number(column));
  }

  /** For a sum that is checked as a whole. */
  Sql uncheckedNumber(String column) {
    return derived(column).orElseGet(() -> cells.uncheckedNumber(column));
  }

  List<Sql> byLevel(String column, SqlLevels.Table table) {
    return finiteDerived(column)
        .map(value -> model.levels.ofCalculated(value, table))
        .orElseGet(() -> model.levels.of(column, table));
  }

  boolean fills() {
    return columns.missing().fills();
  }

  /** The function gives this part as each model has it. */
  Piecewise of(Feature part, Function<Scorer, Feature> own) {
    if (part instanceof Feature.Sequence) {
      throw Faults.unusable(
          "The column %s holds vectors, which cannot be exported; fit plain columns.",
          Text.quote(part.column()));
    }
    if (part instanceof Feature.Hashed hashed) {
      Sql level = model.levels.hashed(hashed);
      if (!fills()) {
        needed.add(level);
      }
      return Piecewise.ofLevels(
          new SqlHash(query).bucket(level, part.width()), part.width(), (any, bucket) -> bucket);
    }
    if (part instanceof Feature.Categorical) {
      return levels(part.column(), own.andThen(Feature.Categorical.class::cast));
    }
    Sql x = filled(number(part.column()), own.andThen(Feature.OfNumber.class::cast));
    if (part instanceof Polynomial) {
      return polynomial(x, part.width(), own.andThen(Polynomial.class::cast));
    }
    if (part instanceof Spline) {
      return spline(x, own.andThen(spline -> ((Spline) spline).knots()));
    }
    if (part instanceof Bins) {
      List<Sql> edges = edges(own.andThen(bins -> ((Bins) bins).edges()));
      return Piecewise.ofLevels(
          among(x, edges, piece -> Sql.of("%s", piece)),
          edges.size() + 1,
          (bins, piece) -> piece - (((Bins) bins).reference() ? 1 : 0));
    }
    return Piecewise.ofTerms(List.of(x));
  }

  Sql filled(Sql number, Function<Scorer, Feature.OfNumber> own) {
    if (!fills()) {
      needed.add(number);
      return number;
    }
    Sql mean = model.constants(1, each -> new double[] {own.apply(each).mean()}).get(0);
    return query.let(Sql.of("COALESCE(%s, %s)", number, mean));
  }

  /** A level's piece is its term plus 1. */
  private Piecewise levels(String column, Function<Scorer, Feature.Categorical> own) {
    // A row's level gets a number among those of all models, after one for any other level and one
    // for none.
    Map<String, double[]> numbers = new LinkedHashMap<>();
    model.all.forEach(
        each ->
            own.apply(each)
                .ordered()
                .forEach(level -> numbers.putIfAbsent(level, new double[] {numbers.size() + 2})));
    SqlLevels.Table table =
        new SqlLevels.Table(numbers, List.of(Sql.ZERO), List.of(fills() ? Sql.ONE : Sql.NULL));
    Sql number = model.whole(byLevel(column, table).get(0));
    needed.add(number);
    ToIntFunction<Feature.Categorical> ofOthers =
        part -> part.pool() == null ? 0 : part.levels().indexOf(part.pool()) + 1;
    Function<Feature.Categorical, Map<Long, double[]>> piecesOf =
        part -> {
          int others = ofOthers.applyAsInt(part);
          double[] common = new double[] {part.levels().indexOf(part.mostCommon()) + 1 - others};
          Map<Long, double[]> pieces = new HashMap<>(Map.of(1L, common));
          List<String> ordered = part.ordered();
          for (int place = 0; place < ordered.size(); place++) {
            pieces.put(
                (long) requireNonNull(numbers.get(ordered.get(place)))[0],
                new double[] {part.termAt(place) + 1 - others});
          }
          return pieces;
        };
    Sql beyondOthers =
        model.find(Optional.of(number), numbers.size() + 2L, 1, own.andThen(piecesOf)).get(0);
    Sql ofPool =
        model.constants(1, own.andThen(part -> new double[] {ofOthers.applyAsInt(part)})).get(0);
    Sql piece = model.whole(Sql.sum(Stream.of(beyondOthers, ofPool)));
    int count = 1 + model.all.stream().map(own).mapToInt(Feature::width).max().orElse(0);
    return Piecewise.ofLevels(piece, count, (part, at) -> at - 1);
  }

  private Piecewise polynomial(Sql x, int degree, Function<Scorer, Polynomial> own) {
    List<Sql> centers = model.constants(degree, own.andThen(Polynomial::centers));
    List<Sql> norms = model.constants(degree + 1, own.andThen(Polynomial::norms));
    List<Sql> values =
        new ArrayList<>(List.of(Sql.ZERO, Sql.of("(1 / NULLIF(%s, 0))", norms.get(0))));
    for (int k = 0; k < degree; k++) {
      Sql scaled = norms.get(k).times(values.get(k));
      values.add(
          query.let(
              Sql.of(
                  "((%s - %s) * %s - %s) / NULLIF(%s, 0)",
                  x, centers.get(k), values.get(k + 1), scaled, norms.get(k + 1))));
    }
    return Piecewise.ofTerms(values.subList(2, values.size()));
  }

  private List<Sql> edges(Function<Scorer, double[]> own) {
    int most = model.all.stream().mapToInt(each -> own.apply(each).length).max().orElse(0);
    return model.constants(
        most, own.andThen(edges -> Vec.generate(most, k -> k < edges.length ? edges[k] : NO_EDGE)));
  }

  /** The value for the number of edges at or below x. */
  private Sql among(Sql x, List<Sql> edges, IntFunction<Sql> value) {
    return query.let(choose(x, edges, value));
  }

  static Sql choose(Sql x, List<Sql> edges, IntFunction<Sql> value) {
    List<Sql> branches =
        Lists.generate(
            edges.size(), k -> Sql.of("WHEN %s < %s THEN %s", x, edges.get(k), value.apply(k)));
    return branches.isEmpty()
        ? value.apply(0)
        : Sql.of(
            "CASE %s WHEN %s IS NOT NULL THEN %s END",
            Sql.join(" ", branches), x, value.apply(edges.size()));
  }

  private Piecewise spline(Sql x, Function<Scorer, double[]> own) {
    List<Sql> knots = edges(own);
    Sql distance =
        among(x, knots, piece -> Sql.of("%s - %s", x, knots.get(Math.max(0, piece - 1))));
    return new Piecewise(
        Optional.of(among(x, knots, piece -> Sql.of("%s", piece))),
        knots.size() + 1,
        List.of(
            Sql.ONE, distance, distance.times(distance), distance.times(distance).times(distance)),
        (spline, piece) -> Piecewise.powers((Spline) spline, piece));
  }
}
