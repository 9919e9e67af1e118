package proxfit.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import proxfit.UnusableDataException;
import proxfit.internal.columns.Marks;
import proxfit.internal.data.Blocks;
import proxfit.internal.text.Text;

/**
 * The columns that folders named key=value stand for.
 *
 * @param depth that of the folder above them
 */
record FolderColumns(int depth, List<String> keys, Set<String> dated) implements Serializable {
  /** What Hive and Spark write for null. */
  private static final String MISSING = "__HIVE_DEFAULT_PARTITION__";

  static FolderColumns of(Listing listing) {
    int depth = listing.base().depth();
    Path first = listing.files().get(0).getPath();
    List<String> keys = List.copyOf(pairs(first, depth).keySet());
    Set<String> dated = new HashSet<>(keys);
    for (FileStatus file : listing.files()) {
      Map<String, String> own = pairs(file.getPath(), depth);
      if (!own.keySet().equals(Set.copyOf(keys))) {
        throw new UnusableDataException(
            "'%s' and '%s' do not lie in the same key=value folders, so one lacks a column."
                .formatted(Places.display(first), Places.display(file.getPath())));
      }
      dated.removeIf(
          key -> !MISSING.equals(own.get(key)) && !Text.isDate(requireNonNull(own.get(key))));
    }
    return new FolderColumns(depth, keys, dated);
  }

  private static Map<String, String> pairs(Path file, int depth) {
    List<String> folders = new ArrayList<>();
    for (Path folder = file.getParent(); folder.depth() > depth; folder = folder.getParent()) {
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
        depth, keys.stream().filter(key -> !taken.contains(Text.folded(key))).toList(), dated);
  }

  StructType appendTo(StructType own) {
    StructType schema = own;
    for (String key : keys) {
      schema = schema.add(key, DataTypes.StringType);
    }
    return marked(schema);
  }

  /** Folders of dates are how a table grows, and no feature unless they are asked for. */
  StructType marked(StructType schema) {
    return new StructType(
        Arrays.stream(schema.fields())
            .map(
                field ->
                    keys.contains(field.name()) && dated.contains(field.name())
                        ? Table.marked(
                            field, Marks.LEFT_OUT, "holds the dates that name the folders")
                        : field)
            .toArray(StructField[]::new));
  }

  Iterator<Row> appendTo(Iterator<Row> rows, String file) {
    Map<String, String> pairs = keys.isEmpty() ? Map.of() : pairs(new Path(file), depth);
    Object[] values =
        keys.stream().map(pairs::get).map(value -> MISSING.equals(value) ? null : value).toArray();
    return keys.isEmpty() ? rows : Blocks.map(rows, row -> Table.extended(row, values));
  }
}
