package proxfit.internal.table;

import java.io.Serializable;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.data.RowView;
import proxfit.internal.io.Decimal;
import proxfit.internal.io.Table;
import proxfit.internal.io.Text;
import proxfit.internal.kernel.Seeds;
import proxfit.internal.spark.Frames;

/** Reads one column's cells as numbers, levels or vectors, whatever type they are stored in. */
public final class Cells implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final Pattern INFINITE = Pattern.compile("(?i)[-+]?inf(inity)?");

  private final String name;
  private final int position;
  private final Decimal decimal;
  private final @Nullable String ambiguous;
  private final Set<String> missingWords;
  private final boolean vectors;
  private final boolean fileIndices;
  private final boolean mayHoldWords;

  public Cells(StructType schema, int position, List<String> missingWords) {
    StructField field = schema.fields()[position];
    Metadata metadata = field.metadata();
    this.position = position;
    this.missingWords = Set.copyOf(missingWords);
    name = Text.canonical(field.name());
    decimal =
        metadata.contains(Table.DECIMAL)
            ? Decimal.valueOf(metadata.getString(Table.DECIMAL))
            : Decimal.PLAIN;
    ambiguous = metadata.contains(Table.AMBIGUOUS) ? metadata.getString(Table.AMBIGUOUS) : null;
    fileIndices = metadata.contains(Table.FILE_INDICES);
    if (metadata.contains(Table.UNREADABLE)) {
      throw new UnusableDataException(
          ("The column %s has a Parquet type that Spark cannot read (%s); leave it out with"
                  + " --exclude.")
              .formatted(quotedName(), metadata.getString(Table.UNREADABLE)));
    }
    DataType type = field.dataType();
    mayHoldWords = !(type instanceof NumericType) && !type.equals(DataTypes.BooleanType);
    vectors =
        type.equals(SQLDataTypes.VectorType())
            || (type instanceof ArrayType array && array.elementType() instanceof NumericType);
    if (!vectors
        && !(type instanceof NumericType)
        && !type.simpleString().matches("string.*|boolean|void|(var)?char.*")) {
      throw new UnusableDataException(
          ("The column %s holds %s, which is neither numbers nor categories; derive numbers from"
                  + " it, or leave it out with --exclude.")
              .formatted(quotedName(), type.simpleString()));
    }
  }

  String name() {
    return name;
  }

  String quotedName() {
    return Text.quote(name);
  }

  int position() {
    return position;
  }

  /** The same column, at its place among fewer. */
  Cells within(StructType fewer, int place) {
    return new Cells(fewer, place, List.copyOf(missingWords));
  }

  boolean mayHoldWords() {
    return mayHoldWords;
  }

  boolean holdsVectors() {
    return vectors;
  }

  boolean hasFileIndices() {
    return fileIndices;
  }

  /** Throws if the column's numbers could be read in two ways. */
  public void requireClearNumbers() {
    if (ambiguous != null) {
      throw new UnusableDataException(
          ("The column %s has %s, whose mark could stand for decimals or for thousands; give"
                  + " --decimal point or --decimal comma.")
              .formatted(quotedName(), Text.quote(ambiguous)));
    }
  }

  /** The cell as it is stored, but for an array, which becomes a Vector. */
  @Nullable Object raw(Row row) {
    Object cell = row.get(position);
    return cell instanceof scala.collection.Seq
        ? Vectors.dense(
            row.<Number>getList(position).stream()
                .mapToDouble(number -> number == null ? Double.NaN : number.doubleValue())
                .toArray())
        : cell;
  }

  /**
   * The cell as a trimmed String, a Number, a Boolean or a Vector; null if it is missing, NaN or
   * infinite.
   */
  public @Nullable Object value(Row row) {
    return valueOf(raw(row));
  }

  @Nullable Object valueOf(@Nullable Object cell) {
    Object value = valueOrCode(cell);
    return value instanceof String text
            && text.charAt(text.length() - 1) > '9'
            && INFINITE.matcher(text).matches()
        ? null
        : value;
  }

  /** The same for a column of categories, where "INF" is one of them. */
  @Nullable Object valueOrCode(@Nullable Object cell) {
    if (cell instanceof String text) {
      String trimmed = Text.trim(text);
      return trimmed.isEmpty() || missingWords.contains(trimmed) ? null : trimmed;
    }

    return cell instanceof Number number && !Double.isFinite(number.doubleValue()) ? null : cell;
  }

  /** The same in every JVM. */
  long hash(@Nullable Object cell) {
    Object value = valueOrCode(cell);
    if (value instanceof String text) {
      long hash = 0;
      for (int i = 0; i < text.length(); i++) {
        hash = Seeds.mix(hash, text.charAt(i));
      }
      return hash;
    }
    return value instanceof Vector vector
        ? Frames.view(vector, new RowView()).strongHash()
        : value instanceof Long whole
            ? whole
            : Double.doubleToLongBits(value == null ? Double.NaN : number(value) + 0.0);
  }

  /**
   * NaN if the value is no number, or one too large to be meant, such as the code 9E3538. True and
   * false are 1 and 0.
   */
  public double number(Object value) {
    if (value instanceof String text) {
      double parsed = decimal.parse(text);
      return Double.isFinite(parsed)
          ? parsed
          : text.equalsIgnoreCase("true") ? 1 : text.equalsIgnoreCase("false") ? 0 : Double.NaN;
    }
    return value instanceof Number number
        ? number.doubleValue()
        : value instanceof Boolean truth ? (truth ? 1 : 0) : Double.NaN;
  }

  /** The same of a stored cell, and NaN if that is missing. */
  double numberOf(@Nullable Object cell) {
    Object value = valueOf(cell);
    return value == null ? Double.NaN : number(value);
  }

  /** A whole number is the same level whether it is stored as 2, 2.0 or text. */
  public static String level(Object value) {
    if (value instanceof String text) {
      String level = Text.canonical(text);
      return level.endsWith(".0") && !Double.isNaN(Decimal.PLAIN.parse(level))
          ? level.substring(0, level.length() - 2)
          : level;
    }
    return value instanceof Number number
        ? new java.math.BigDecimal(number.toString()).stripTrailingZeros().toPlainString()
        : value.toString();
  }

  /** The word for a missing value that the cell holds, or else "". */
  String missingWord(@Nullable Object cell) {
    return cell instanceof String text && missingWords.contains(Text.trim(text))
        ? Text.trim(text)
        : "";
  }

  /** How a cell appears in a message. */
  public String example(Row row) {
    return exampleOf(raw(row));
  }

  static String exampleOf(@Nullable Object cell) {
    return cell == null || cell.toString().isBlank()
        ? "an empty cell"
        : Text.quote(cell.toString());
  }
}
