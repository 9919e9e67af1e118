package proxfit.internal.model.sql;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.Additions;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.text.Spec;

/**
 * A model in SQL.
 *
 * @param select gives the table's columns, and those that predict adds
 * @param tables the statements that make the tables that it joins; none for a small model
 * @param types that it takes the columns to have
 */
public record SqlExport(String select, List<String> tables, Map<String, ColumnTypes.Type> types) {
  /** The table's name has dots between its parts, and backticks around one that holds a dot. */
  public static SqlExport of(
      StoredModel model,
      Dialect dialect,
      ColumnTypes known,
      String table,
      String prefix,
      Additions additions) {
    return of(model, dialect, known, table, prefix, additions, Lookups.INLINE_NUMBERS);
  }

  /** With at most so many numbers in an expression that looks them up. */
  public static SqlExport of(
      StoredModel model,
      Dialect dialect,
      ColumnTypes known,
      String table,
      String prefix,
      Additions additions,
      int inlineNumbers) {
    additions.requireOfGroups(model, Wording.FLAGS);
    SqlModel models = SqlModel.of(model);
    Map<String, ColumnTypes.Type> types = known.of(models, dialect);
    Query query = new Query(dialect);
    Lookups lookups = new Lookups(query, inlineNumbers);
    SqlPredictions predictions =
        new SqlPredictions(query, models.loss(), models.columns().target());
    SqlCells cells = new SqlCells(query, models.columns().missingWords(), types);
    RowModel row = new RowModel(models, cells, lookups);
    Map<String, Sql> added =
        new SqlAdditions(predictions, row, additions).of(scores(models, cells, row), prefix);
    Stream<String> parts = Spec.split(table, '.').stream().map(Spec::unquote).map(dialect::name);
    return new SqlExport(
        query.select(parts.collect(Collectors.joining(".")), added), lookups.statements(), types);
  }

  private static List<Sql> scores(SqlModel models, SqlCells cells, RowModel model) {
    Preparation columns = models.columns();
    Query query = cells.query();
    SqlParts parts = new SqlParts(columns, cells, model);
    int outputs = model.all.get(0).intercepts().length;
    IdentityHashMap<Scorer, List<Effect>> effects = new IdentityHashMap<>();
    List<List<Sql>> terms = new ArrayList<>(List.of(model.constants(outputs, Scorer::intercepts)));
    for (int f = 0; f < columns.features().size(); f++) {
      int feature = f;
      Function<Scorer, Effect> own =
          each -> effects.computeIfAbsent(each, fresh -> each.columns().effects()).get(feature);
      List<Feature> factors = columns.features().get(f).parts();
      Optional<List<Sql>> direct =
          model.place.isPresent()
              ? Optional.empty()
              : new SqlMainEffect(parts, model.all.get(0), own.apply(model.all.get(0))).terms();
      terms.add(
          direct.isPresent()
              ? direct.get()
              : new SqlEffect(
                      Lists.generate(
                          factors.size(),
                          p ->
                              parts.of(
                                  factors.get(p),
                                  own.andThen(effect -> effect.feature().parts().get(p)))),
                      outputs)
                  .of(model, own));
    }
    Optional<Sql> offset = Optional.ofNullable(columns.offset()).map(parts::uncheckedNumber);
    Stream<Sql> placed = model.place.stream().map(place -> Sql.of("%s >= 0", place));
    Stream<Sql> present = parts.needed.stream().map(value -> Sql.of("%s IS NOT NULL", value));
    List<Sql> conditions = Stream.concat(placed, present).toList();
    List<Sql> scores = new ArrayList<>();
    for (int output = 0; output < outputs; output++) {
      int k = output;
      // A cell that is NaN or infinite shows in the sum.
      Sql total = Sql.sum(Stream.concat(terms.stream().map(own -> own.get(k)), offset.stream()));
      Sql sum = cells.checked(query.dialect.asDouble(total));
      scores.add(
          conditions.isEmpty()
              ? sum
              : Sql.of("CASE WHEN %s THEN %s END", Sql.chain("AND", conditions), sum));
    }
    return scores;
  }
}
