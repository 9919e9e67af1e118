package proxfit.internal.design.columns;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.text.Text;

/**
 * A column that is calculated from others. This record is part of the saved format.
 *
 * @param name its calculation, as a formula writes it
 * @param zone in which it reads a timestamp; null if it reads none
 * @param dates by column, the order in which the fit's table wrote them, where the year came last
 */
public record Derived(
    String name,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String zone,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, DateOrder> dates)
    implements Serializable {
  public Derived {
    dates = Objects.requireNonNullElse(dates, Map.of());
  }

  /** With the time zone of this table's timestamps, and the order of its dates. */
  public static Derived of(String name, Schema table) {
    ColumnNames names = new ColumnNames(table.names());
    Function<String, Schema.Field> field = column -> table.fields().get(names.needed(column));
    Calculation calculation = Calculation.parse(Text.canonical(name));
    Map<String, DateOrder> dates = new TreeMap<>();
    Consumer<String> findOrder =
        column -> DateOrder.of(field.apply(column)).ifPresent(order -> dates.put(column, order));
    calculation.dateColumns().forEach(findOrder);
    Function<Calculation.Input, Stream<String>> zoneOf =
        input -> Stream.ofNullable(field.apply(input.column()).marks().get(Marks.ZONE));
    Stream<String> zones = calculation.inputs.stream().flatMap(zoneOf);
    return new Derived(Text.canonical(name), zones.findFirst().orElse(null), dates);
  }

  /** The table's columns that it reads. */
  public List<String> columns() {
    Stream<String> read = Calculation.parse(name).inputs.stream().map(Calculation.Input::column);
    return read.distinct().toList();
  }
}
