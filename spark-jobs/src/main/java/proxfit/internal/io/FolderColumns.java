package proxfit.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.CellKinds;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.DateOrder;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * The columns that folders named key=value stand for.
 *
 * @param depth that of the folder above them
 * @param types by key, from all its values
 */
record FolderColumns(int depth, List<String> keys, Set<String> dated, Map<String, TypedText> types)
    implements Serializable {
  static final FolderColumns NONE = new FolderColumns(0, List.of(), Set.of(), Map.of());

  /** What Hive and Spark write for null. */
  private static final String MISSING = "__HIVE_DEFAULT_PARTITION__";

  /**
   * @param columnar whether the keys are to have the types that Spark gives them, as far as that
   *     loses nothing
   */
  static FolderColumns of(
      Listing listing, boolean columnar, List<String> missingWords, @Nullable DateOrder order) {
    int depth = listing.base().depth();
    Path first = listing.files().get(0).getPath();
    Map<String, Set<String>> values = new LinkedHashMap<>();
    pairs(first.getParent(), depth).keySet().forEach(key -> values.put(key, new HashSet<>()));
    for (FileStatus file : listing.files()) {
      Map<String, String> own = pairs(file.getPath().getParent(), depth);
      if (!own.keySet().equals(values.keySet())) {
        throw Faults.unusable(
            "'%s' and '%s' do not lie in the same key=value folders, so one lacks a column.",
            Places.display(first), Places.display(file.getPath()));
      }
      own.forEach((key, value) -> requireNonNull(values.get(key)).add(value));
    }
    Set<String> dated = new HashSet<>();
    Map<String, TypedText> types = new HashMap<>();
    values.forEach(
        (key, all) -> {
          all.remove(MISSING);
          if (all.stream().allMatch(Text::isDate)) {
            dated.add(key);
          }
          Schema schema =
              SparkCells.schema(new StructType().add(key, DataTypes.StringType), Wording.FLAGS);
          Cells cells = new Cells(schema, 0, columnar ? List.of() : missingWords);
          CellKinds kinds = new CellKinds(cells);
          all.forEach(kinds::add);
          boolean staysText = columnar && !survivesTyping(kinds.type(), all);
          DateOrder dates = order != null ? order : kinds.order().orElse(null);
          types.put(
              key, new TypedText(cells, staysText ? CellKinds.Type.TEXT : kinds.type(), dates));
        });
    return new FolderColumns(depth, List.copyOf(values.keySet()), dated, types);
  }

  /** Whether Spark takes the values for numbers or dates too, and then still tells them apart. */
  private static boolean survivesTyping(CellKinds.Type type, Set<String> values) {
    return type.isDate()
        ? values.stream().allMatch(value -> value.matches("\\d{4}-\\d\\d-\\d\\d( [\\d:.]{8,})?"))
        : type.isNumber()
            && values.stream().allMatch(value -> value.matches("[-+.\\deE]+"))
            && new Levels(values).byValue().size() == values.size();
  }

  TypedText typed(String key) {
    return requireNonNull(types.get(key));
  }

  /** Those of a folder's keys. */
  @Nullable Object[] valuesIn(Path folder) {
    Map<String, String> pairs = pairs(folder, depth);
    Function<String, String> known = value -> MISSING.equals(value) ? null : value;
    return keys.stream().map(pairs::get).map(known).toArray();
  }

  private static Map<String, String> pairs(Path lowest, int depth) {
    List<String> folders = new ArrayList<>();
    for (Path folder = lowest; folder.depth() > depth; folder = folder.getParent()) {
      folders.add(0, folder.getName());
    }
    Map<String, String> pairs = new LinkedHashMap<>();
    folders.stream()
        .filter(name -> name.indexOf('=') > 0)
        .map(name -> name.split("=", 2))
        .forEach(pair -> pairs.put(unescape(pair[0]), unescape(pair[1])));
    return pairs;
  }

  /** Spark escapes a few ASCII characters, and Arrow every byte of UTF-8. */
  private static String unescape(String text) {
    return java.net.URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
  }

  /** Without those that the files hold themselves. */
  FolderColumns beside(StructType own) {
    Set<String> taken =
        Arrays.stream(own.fieldNames()).map(Text::folded).collect(Collectors.toSet());
    return new FolderColumns(
        depth, Lists.where(keys, key -> !taken.contains(Text.folded(key))), dated, types);
  }

  StructType appendTo(StructType own) {
    StructType schema = own;
    for (String key : keys) {
      StructField text = DataTypes.createStructField(key, DataTypes.StringType, true);
      StructField field = Table.marked(text, Marks.TYPE, typed(key).type().name());
      DateOrder order = typed(key).order();
      schema =
          schema.add(order == null ? field : Table.marked(field, Marks.DATE_ORDER, order.name()));
    }
    return marked(schema);
  }

  /** Folders of dates are how a table grows, and no feature unless they are asked for. */
  StructType marked(StructType schema) {
    Function<StructField, StructField> mark =
        field ->
            keys.contains(field.name()) && dated.contains(field.name())
                ? Table.marked(field, Marks.LEFT_OUT, "holds the dates that name the folders")
                : field;
    return new StructType(Arrays.stream(schema.fields()).map(mark).toArray(StructField[]::new));
  }

  Iterator<Row> appendTo(Iterator<Row> rows, String file) {
    if (keys.isEmpty()) {
      return rows;
    }
    @Nullable Object[] values = valuesIn(new Path(file).getParent());
    return Blocks.map(rows, row -> Table.extended(row, values));
  }
}
