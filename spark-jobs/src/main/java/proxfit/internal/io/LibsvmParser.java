package proxfit.internal.io;

import java.io.Reader;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Marks;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Text;

/**
 * Reads lines of "label index:value …" into a label and a vector whose positions are the file's own
 * indices.
 */
record LibsvmParser() implements TextRows.Parser {
  static final StructType SCHEMA =
      new StructType()
          .add("label", DataTypes.StringType)
          .add(
              "features",
              SQLDataTypes.VectorType(),
              false,
              new MetadataBuilder().putString(Marks.FILE_INDICES, "").build());

  /** A space and 1:1. */
  private static final int SHORTEST_ENTRY = 4;

  private static final Pattern LINE =
      Pattern.compile("[^\\s;:]++\\s++(qid:\\S++\\s++)?\\d++:[-+.\\d][-+.\\deE]*+(\\s.*)?");

  /** Whether the first line with more than a label looks like this format. */
  static boolean recognises(String text) {
    Predicate<String> hasContent =
        line -> !line.isEmpty() && !line.startsWith("#") && Double.isNaN(Decimal.PLAIN.parse(line));
    Predicate<String> isLine = line -> LINE.matcher(line).matches();
    Optional<String> first = text.lines().map(String::strip).filter(hasContent).findFirst();
    return first.filter(isLine).isPresent();
  }

  @Override
  public Callable<@Nullable Row> open(Reader text, TextSplit split) {
    java.io.LineNumberReader lines = new java.io.LineNumberReader(text, 1 << 16);
    return () -> {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        int comment = line.indexOf('#');
        String content = Text.trim(comment < 0 ? line : line.substring(0, comment));
        if (!content.isEmpty()) {
          return parse(
              content,
              problem ->
                  new UnusableDataException(
                      split.place(lines.getLineNumber()) + " " + problem + "."));
        }
      }
      return null;
    };
  }

  private static Row parse(String line, Function<String, UnusableDataException> error) {
    int end = tokenEnd(line, 0);
    String label = line.substring(0, end);
    if (label.contains(":") || label.contains(",")) {
      throw error.apply("starts with " + Text.quote(label) + " instead of a single label");
    }
    // Each key holds an index and then its entry's position, so that sorting keeps them together.
    long[] keys = new long[line.length() / SHORTEST_ENTRY];
    double[] values = new double[keys.length];
    int count = 0;
    for (int start = end + 1; start < line.length(); start = end + 1) {
      end = tokenEnd(line, start);
      if (end == start || line.startsWith("qid:", start)) {
        continue;
      }
      int colon = line.indexOf(':', start);
      long index = colon < 0 || colon >= end ? -1 : index(line, start, colon);
      String cell = index < 0 ? "" : line.substring(colon + 1, end);
      double value = Decimal.PLAIN.parse(cell);
      if (Double.isNaN(value) && !cell.matches("(?i)[-+]?(nan|inf|infinity)")) {
        throw error.apply(
            "has " + Text.quote(line.substring(start, end)) + " where index:value belongs");
      }
      if (index >= Objective.MAX_UNKNOWNS - 1) {
        throw error.apply(
            "has the index %s, but the limit is %s"
                .formatted(index, Text.count(Objective.MAX_UNKNOWNS - 2, "feature")));
      }
      keys[count] = index << 32 | count;
      values[count++] = value;
    }
    Arrays.sort(keys, 0, count);
    int[] indices = new int[count];
    for (int e = 0; e < count; e++) {
      indices[e] = (int) (keys[e] >>> 32);
      if (e > 0 && indices[e] == indices[e - 1]) {
        throw error.apply("has the index " + indices[e] + " twice");
      }
    }
    double[] sorted = Vec.generate(count, e -> values[(int) keys[e]]);
    return RowFactory.create(
        label, Vectors.sparse(count == 0 ? 0 : indices[count - 1] + 1, indices, sorted));
  }

  private static int tokenEnd(String line, int start) {
    int end = start;
    while (end < line.length() && !Character.isWhitespace(line.charAt(end))) {
      end++;
    }
    return end;
  }

  /** Negative if it is none. */
  private static long index(String line, int start, int end) {
    try {
      return Long.parseLong(line, start, end, 10);
    } catch (NumberFormatException e) {
      return -1;
    }
  }
}
