package proxfit.internal.design.columns;

import java.io.Serializable;
import java.time.temporal.Temporal;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.objective.formula.Node;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Text;

/** Reads one column's cells as numbers, levels or vectors, whatever type they are stored in. */
public final class Cells implements Serializable {
  private static final Pattern INFINITE = Pattern.compile("(?i)[-+]?inf(inity)?");

  private final String name;
  private final int position;
  private final Wording wording;
  private final Decimal decimal;
  private final @Nullable String ambiguous;
  private final Set<String> missingWords;
  private final boolean vectors;
  private final int imageSide;
  private final boolean fileIndices;
  private final boolean mayHoldWords;

  public Cells(Schema schema, int position, List<String> missingWords) {
    this(schema, position, missingWords, false);
  }

  /** For a column whose levels may be days. */
  public static Cells ofLevels(Schema schema, int position, List<String> missingWords) {
    boolean days = List.of("date", "LocalDate").contains(schema.fields().get(position).type());
    return new Cells(schema, position, missingWords, days);
  }

  Cells(Schema schema, int position, List<String> missingWords, boolean takesTimes) {
    Schema.Field field = schema.fields().get(position);
    Map<String, String> marks = field.marks();
    this.position = position;
    this.missingWords = Set.copyOf(missingWords);
    wording = schema.wording();
    name = Text.canonical(field.name());
    decimal = Decimal.valueOf(marks.getOrDefault(Marks.DECIMAL, Decimal.PLAIN.name()));
    ambiguous = marks.get(Marks.AMBIGUOUS);
    fileIndices = marks.containsKey(Marks.FILE_INDICES);
    imageSide =
        marks.containsKey(Marks.IMAGE_SIDE)
            ? Integer.parseInt(marks.get(Marks.IMAGE_SIDE))
            : ConvolutionalNetwork.SIDE;
    mayHoldWords = field.kind() != Schema.Kind.NUMBERS;
    vectors = field.kind() == Schema.Kind.VECTORS || field.kind() == Schema.Kind.IMAGES;
    if (marks.containsKey(Marks.UNREADABLE)) {
      throw new UnusableDataException(
          "The column %s has a Parquet type that Spark cannot read (%s); %s."
              .formatted(quotedName(), marks.get(Marks.UNREADABLE), wording.leaveOut()));
    }
    if (field.kind() == Schema.Kind.TIMES && !takesTimes) {
      throw new UnusableDataException(
          "The column %s holds %s, which is neither numbers nor categories; %s, or %s."
              .formatted(quotedName(), field.type(), termsOfTimes(), wording.leaveOut()));
    }
    if (field.kind() == Schema.Kind.OTHER) {
      throw new UnusableDataException(
          "The column %s holds %s, which is neither numbers nor categories; derive numbers from it, or %s."
              .formatted(quotedName(), field.type(), wording.leaveOut()));
    }
  }

  /** What to do with a column of dates. */
  public String termsOfTimes() {
    return "use month(%1$s), weekday(%1$s), hour(%1$s) or trend(%1$s) in a formula"
        .formatted(new Node.Name(0, name).text());
  }

  List<String> missingWords() {
    return List.copyOf(missingWords);
  }

  public Wording wording() {
    return wording;
  }

  public String name() {
    return name;
  }

  public String quotedName() {
    return Text.quote(name);
  }

  public int position() {
    return position;
  }

  /** The same column, at its place among fewer. */
  Cells within(Schema fewer, int place) {
    return ofLevels(fewer, place, List.copyOf(missingWords));
  }

  public boolean mayHoldWords() {
    return mayHoldWords;
  }

  public boolean holdsVectors() {
    return vectors;
  }

  public boolean hasFileIndices() {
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

  public @Nullable Object raw(RowCells row) {
    return decoded(row.get(position));
  }

  /** An image's file becomes its pixels. */
  @Nullable Object decoded(@Nullable Object cell) {
    return cell instanceof byte[] file ? Pixels.of(file, imageSide) : cell;
  }

  /**
   * The cell as a trimmed String, a Number, a Boolean or Entries; null if it is missing, NaN or
   * infinite.
   */
  public @Nullable Object value(RowCells row) {
    return valueOf(raw(row));
  }

  public @Nullable Object valueOf(@Nullable Object cell) {
    Object value = valueOrCode(cell);
    return value instanceof String text
            && text.charAt(text.length() - 1) > '9'
            && INFINITE.matcher(text).matches()
        ? null
        : value;
  }

  /** The same for a column of categories, where "INF" is one of them. */
  public @Nullable Object valueOrCode(@Nullable Object cell) {
    if (cell instanceof String text) {
      String trimmed = Text.trim(text);
      return trimmed.isEmpty() || missingWords.contains(trimmed) ? null : trimmed;
    }

    return cell instanceof Number number && !Double.isFinite(number.doubleValue()) ? null : cell;
  }

  /** The same in every JVM. */
  long hash(@Nullable Object cell) {
    Object value = cell instanceof Temporal ? cell.toString() : valueOrCode(cell);
    if (value instanceof String text) {
      long hash = 0;
      for (int i = 0; i < text.length(); i++) {
        hash = Seeds.mix(hash, text.charAt(i));
      }
      return hash;
    }
    return value instanceof Entries vector
        ? vector.view(new RowView()).strongHash()
        : value instanceof Long whole ? whole : hash(value == null ? Double.NaN : number(value));
  }

  static long hash(double number) {
    return Double.doubleToLongBits(number + 0.0);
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
  public double numberOf(@Nullable Object cell) {
    Object value = valueOf(cell);
    return value == null ? Double.NaN : number(value);
  }

  /** NaN if the cell is missing. Throws if it is a word. */
  public double requireNumber(RowCells row) {
    Object value = value(row);
    double number = value == null ? Double.NaN : number(value);
    if (value != null && Double.isNaN(number)) {
      throw new UnusableDataException(
          "The column %s should hold numbers, but has %s.".formatted(quotedName(), example(row)));
    }
    return number;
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
  public String example(RowCells row) {
    return exampleOf(raw(row));
  }

  static String exampleOf(@Nullable Object cell) {
    return cell == null || cell.toString().isBlank()
        ? "an empty cell"
        : Text.quote(cell.toString());
  }
}
