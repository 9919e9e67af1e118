package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Lists;

/**
 * Spells a row's levels of some columns, which may be calculated, as a {@link GroupKey} does. It
 * knows no list of them.
 */
public final class LevelKey implements Serializable {
  private final Schema schema;
  private final List<String> columns;
  private final List<Derived> derived;
  private final List<String> missingWords;
  private transient volatile @Nullable List<Function<RowCells, @Nullable Object>> readers;

  public LevelKey(
      Schema schema, List<String> columns, List<Derived> derived, List<String> missingWords) {
    this.schema = schema;
    this.columns = columns;
    this.derived = derived;
    this.missingWords = missingWords;
    readers = Lists.map(columns, this::reader);
  }

  private Function<RowCells, @Nullable Object> reader(String column) {
    Derived own = Lists.first(derived, one -> one.name().equals(column)).orElse(null);
    if (own == null) {
      return Cells.ofLevels(schema, new ColumnNames(schema.names()).needed(column), missingWords)
          ::value;
    }
    Derivation calculation = new Derivation(own, schema, missingWords);
    return row -> Optional.of(calculation.of(row)).filter(Double::isFinite).orElse(null);
  }

  /** Null if a cell is missing. */
  public @Nullable String of(RowCells row) {
    List<Function<RowCells, @Nullable Object>> known = readers;
    List<Function<RowCells, @Nullable Object>> all =
        known == null ? Lists.map(columns, this::reader) : known;
    readers = all;
    List<String> levels = new ArrayList<>();
    for (Function<RowCells, @Nullable Object> reader : all) {
      Object value = reader.apply(row);
      if (value == null) {
        return null;
      }
      levels.add(Cells.level(value));
    }
    return GroupKey.of(levels);
  }
}
