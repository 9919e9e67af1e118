package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Lists;

/**
 * Finds a row's group. Its key is the levels of some columns, in a model's spelling if that has
 * them.
 */
public final class GroupKey implements Serializable {
  /** Between two levels: ASCII's separator of units. */
  private static final String SEPARATOR = "\u001f";

  private final List<Cells> columns;
  private final List<Levels> known;

  public GroupKey(
      Schema schema, List<String> names, List<String> missingWords, Collection<String> keys) {
    ColumnNames all = new ColumnNames(schema.names());
    columns = Lists.map(names, name -> new Cells(schema, all.needed(name), missingWords));
    IntFunction<Levels> levelsOf =
        c -> new Levels(Lists.map(keys, key -> levels(key, names.size()).get(c)));
    known = Lists.generate(names.size(), levelsOf);
  }

  public static String of(List<String> levels) {
    return String.join(SEPARATOR, levels);
  }

  /** Of a key of so many columns. */
  public static List<String> levels(String key, int count) {
    return List.of(key.split(SEPARATOR, count));
  }

  /** For a person. */
  public static String shown(String key) {
    return key.replace(SEPARATOR, ", ");
  }

  /** Null if the cell is missing. */
  private @Nullable String level(int column, @Nullable Object cell) {
    Object value = columns.get(column).valueOf(cell);
    return value == null ? null : known.get(column).find(value).orElseGet(() -> Cells.level(value));
  }

  /** Null if a cell is missing; empty if there are no columns. */
  public @Nullable String of(RowCells row) {
    String key = "";
    for (int c = 0; c < columns.size(); c++) {
      String level = level(c, columns.get(c).raw(row));
      if (level == null) {
        return null;
      }
      key = c == 0 ? level : key + SEPARATOR + level;
    }
    return key;
  }

  /**
   * Gives each row of a partition's batches, in their order, a number for its key, or −1 if it has
   * none. Each different cell is looked at once.
   */
  public Function<Batch, int[]> numbers(ToIntFunction<String> ofKey) {
    List<String> levels = new ArrayList<>();
    Map<List<Integer>, Integer> combined = new HashMap<>();
    List<Reading> readings =
        Lists.generate(
            columns.size(),
            c ->
                new Reading(
                    columns.get(c),
                    cell -> {
                      String level = level(c, cell);
                      if (level == null || columns.size() == 1) {
                        return level == null ? -1 : ofKey.applyAsInt(level);
                      }
                      levels.add(level);
                      return levels.size() - 1;
                    }));
    return batch -> {
      readings.forEach(reading -> reading.enter(batch.columns()));
      int[] numbers = new int[batch.rows()];
      for (int i = 0; i < numbers.length; i++) {
        int row = i;
        numbers[i] =
            readings.size() == 1
                ? (int) readings.get(0).number(i)
                : combined.computeIfAbsent(
                    Lists.map(readings, own -> (int) own.number(row)),
                    codes ->
                        codes.contains(-1)
                            ? -1
                            : ofKey.applyAsInt(of(Lists.map(codes, levels::get))));
      }
      return numbers;
    };
  }
}
