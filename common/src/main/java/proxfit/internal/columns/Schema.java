package proxfit.internal.columns;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The columns of a table, and how messages about them name the options. */
public record Schema(List<Field> fields, Wording wording) implements Serializable {
  /** What a column's cells are. Text may hold numbers, and true and false are numbers. */
  public enum Kind {
    NUMBERS,
    TEXT,
    VECTORS,
    OTHER
  }

  /**
   * One column.
   *
   * @param type as its source names it
   * @param marks by the keys in {@link Marks}
   */
  public record Field(String name, Kind kind, String type, Map<String, String> marks)
      implements Serializable {}

  public List<String> names() {
    return fields.stream().map(Field::name).toList();
  }

  public Schema select(int[] positions) {
    return new Schema(Arrays.stream(positions).mapToObj(fields::get).toList(), wording);
  }
}
