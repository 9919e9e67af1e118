package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Vec;

/**
 * The columns of a table, and how messages about them name the options.
 *
 * @param fields the table's own, and then one for each derived column
 */
public record Schema(List<Field> fields, Wording wording, List<Derived> derived)
    implements Serializable {
  public Schema(List<Field> fields, Wording wording) {
    this(fields, wording, List.of());
  }

  /** What a column's cells are. Text may hold numbers, and true and false are numbers. */
  public enum Kind {
    NUMBERS,
    TEXT,
    VECTORS,
    IMAGES,
    TIMES,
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

  /** Of the table's own columns. */
  public List<String> names() {
    return fields.stream().limit((long) fields.size() - derived.size()).map(Field::name).toList();
  }

  /** Without the derived columns, which a reader of such rows then calculates anew. */
  public Schema own() {
    return new Schema(List.copyOf(fields.subList(0, fields.size() - derived.size())), wording);
  }

  /** The positions of the text columns that these name. */
  public int[] textsAmong(List<String> wanted) {
    ColumnNames names = new ColumnNames(wanted.isEmpty() ? List.of() : names());
    IntStream found =
        wanted.stream().flatMap(name -> names.find(name).stream()).mapToInt(Integer::intValue);
    return found.filter(j -> fields.get(j).kind == Kind.TEXT).distinct().toArray();
  }

  public Schema marked(int position, String key, String value) {
    List<Field> all = new ArrayList<>(fields);
    Field field = all.get(position);
    Map<String, String> marks = new HashMap<>(field.marks);
    marks.put(key, value);
    all.set(position, new Field(field.name, field.kind, field.type, marks));
    return new Schema(all, wording, derived);
  }

  /** With all images scaled to this side. */
  public Schema withImageSide(int side) {
    Schema all = this;
    for (int position : Vec.indicesWhere(fields.size(), j -> fields.get(j).kind == Kind.IMAGES)) {
      all = all.marked(position, Marks.IMAGE_SIDE, Integer.toString(side));
    }
    return all;
  }

  /** These positions, which increase. */
  public Schema select(int[] positions) {
    int own = fields.size() - derived.size();
    List<Derived> kept =
        Arrays.stream(positions).filter(j -> j >= own).mapToObj(j -> derived.get(j - own)).toList();
    return new Schema(Arrays.stream(positions).mapToObj(fields::get).toList(), wording, kept);
  }

  /** With those of these that it lacks and has the columns for. */
  public Schema with(List<Derived> more) {
    if (more.isEmpty()) {
      return this;
    }
    ColumnNames names = new ColumnNames(names());
    Predicate<Derived> isNew =
        own ->
            !derived.contains(own)
                && own.columns().stream().allMatch(column -> names.find(column).isPresent());
    List<Derived> added = more.stream().distinct().filter(isNew).toList();
    Stream<Field> newFields =
        added.stream().map(own -> new Field(own.name(), Kind.NUMBERS, "double", Map.of()));
    List<Derived> allDerived = Stream.concat(derived.stream(), added.stream()).toList();
    return new Schema(Stream.concat(fields.stream(), newFields).toList(), wording, allDerived);
  }
}
