package proxfit.internal.model.sql;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/**
 * What the user says of the types of the table's columns. A column of a known type is read
 * directly.
 *
 * @param infers whether the others have the types that the model's terms suggest, and not just any
 */
public record ColumnTypes(Map<String, Type> given, boolean infers) {
  public static final ColumnTypes UNKNOWN = new ColumnTypes(Map.of(), false);

  private static final String AUTO = "auto";

  /** A timestamp is a date or a time with no zone, and an instant one with a zone. */
  public enum Type {
    NUMBER,
    BOOLEAN,
    TEXT,
    TIMESTAMP,
    INSTANT,
    ANY;

    public String word() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** From lists of "auto" and "column=type". To name one type makes the others inferred. */
  public static ColumnTypes parse(List<String> lists) {
    Map<String, Type> given = new LinkedHashMap<>();
    Stream<String> entries = lists.stream().flatMap(list -> Spec.split(list, ',').stream());
    for (String text : entries.map(String::strip).filter(own -> !own.equals(AUTO)).toList()) {
      int cut = text.lastIndexOf('=');
      String word = text.substring(cut + 1).strip().replaceFirst("(?i)^date$", "timestamp");
      given.put(
          Spec.unquote(text.substring(0, Math.max(0, cut)).strip()),
          Arrays.stream(Type.values())
              .filter(type -> cut > 0 && type.word().equalsIgnoreCase(word))
              .findFirst()
              .orElseThrow(
                  () ->
                      new InvalidSettingsException(
                          "--types takes auto, or COLUMN=TYPE with number, boolean, text, date,"
                              + " timestamp, instant or any, but has "
                              + Text.quote(text)
                              + ".")));
    }
    return new ColumnTypes(given, !lists.isEmpty());
  }

  /** Of each column that the model reads. */
  Map<String, Type> of(SqlModel models, Dialect dialect) {
    Preparation columns = models.columns();
    List<String> names =
        Stream.of(models.by().stream(), columns.inputs(), columns.strata().stream())
            .flatMap(own -> own)
            .distinct()
            .toList();
    Map<String, Type> suggested = infers || !dialect.readsAnyType() ? suggested(models) : Map.of();
    Map<String, Type> types = new LinkedHashMap<>();
    names.forEach(name -> types.put(name, suggested.getOrDefault(name, Type.ANY)));
    given.forEach(
        (name, type) -> types.put(names.get(new ColumnNames(names).given(name, "--types")), type));
    return types;
  }

  /** A use as a number or a date tells more than the spelling of levels, so it comes first. */
  private static Map<String, Type> suggested(SqlModel models) {
    Preparation columns = models.columns();
    Map<String, Type> types = new HashMap<>();
    Map<String, List<String>> levels = new HashMap<>();
    BiConsumer<String, Collection<String>> spelt =
        (column, some) -> levels.computeIfAbsent(column, fresh -> new ArrayList<>()).addAll(some);
    for (Derived derived : columns.derived()) {
      for (Calculation.Input input : Calculation.parse(derived.name()).inputs) {
        input
            .level()
            .ifPresentOrElse(
                level -> spelt.accept(input.column(), List.of(level)),
                () ->
                    types.put(
                        input.column(),
                        input.part().isEmpty()
                            ? Type.NUMBER
                            : derived.zone() == null ? Type.TIMESTAMP : Type.INSTANT));
      }
    }
    columns
        .strata()
        .ifPresent(
            column ->
                spelt.accept(
                    column,
                    models.models().values().stream()
                        .flatMap(own -> own.baseline().stream())
                        .flatMap(own -> own.strata().keySet().stream())
                        .toList()));
    for (Feature part : columns.parts()) {
      if (part instanceof Feature.Categorical category) {
        spelt.accept(
            part.column(),
            category.ordered().stream().filter(level -> !level.equals(category.pool())).toList());
      } else {
        types.putIfAbsent(part.column(), part instanceof Feature.Hashed ? Type.ANY : Type.NUMBER);
      }
    }
    Stream.ofNullable(columns.offset()).forEach(offset -> types.put(offset, Type.NUMBER));
    IntStream.range(0, models.by().size())
        .forEach(c -> spelt.accept(models.by().get(c), models.levels(c)));
    levels.forEach(
        (column, all) ->
            types.putIfAbsent(
                column,
                all.stream().allMatch(level -> level.matches("(?i)true|false"))
                    ? Type.BOOLEAN
                    : all.stream()
                            .allMatch(
                                level ->
                                    !Levels.isCode(level) && level.matches("-?\\d{1,18}(\\.\\d+)?"))
                        ? Type.NUMBER
                        : Type.TEXT));
    return types;
  }
}
