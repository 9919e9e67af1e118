package proxfit.internal.text;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The handling of a user's text that every reader and writer shares. */
public final class Text {
  private static final Pattern FORMULA = Pattern.compile("'*+\\s*[-=+@\\t\\r]");

  private static final Pattern DATE =
      Pattern.compile(
          "(?i)(\\d{4}[-/.]\\d\\d?([-/.]\\d\\d?)?|\\d\\d?[-/.]\\d\\d?[-/.]\\d{2,4}|\\d\\d?[-"
              + " ][a-z]{3,9}[- ]\\d{2,4}|[a-z]{3,9} \\d\\d?, \\d{4}|\\d\\d?:\\d\\d)([T :].*)?");

  private Text() {}

  /** Whether it looks like a date or a time. */
  public static boolean isDate(String text) {
    return DATE.matcher(text).matches();
  }

  /** Without spaces of any kind, or a byte-order mark, at its ends. */
  public static String trim(String text) {
    int from = 0;
    int to = text.length();
    while (from < to && isPadding(text.charAt(from))) {
      from++;
    }
    while (from < to && isPadding(text.charAt(to - 1))) {
      to--;
    }
    return text.substring(from, to);
  }

  private static boolean isPadding(char c) {
    return c <= ' ' || (c > '~' && (Character.isSpaceChar(c) || c == '\ufeff' || c == '\u200b'));
  }

  /** Trimmed, and with accents composed, so that the same word typed on two systems is equal. */
  public static String canonical(String text) {
    return java.text.Normalizer.normalize(trim(text), java.text.Normalizer.Form.NFC);
  }

  /** What is left of a name when case and padding do not count. */
  public static String folded(String name) {
    return canonical(name).toLowerCase(Locale.ROOT);
  }

  /** On one line and without control characters, which could drive a terminal. */
  public static String printable(String text) {
    return text.replaceAll("\\p{Cc}+", " ");
  }

  /** Quoted and shortened for a message. */
  public static String quote(String text) {
    return "'" + printable(text.length() > 60 ? text.substring(0, 57) + "..." : text) + "'";
  }

  public static String list(List<String> names) {
    return names.stream().limit(10).map(Text::quote).collect(Collectors.joining(", "))
        + (names.size() > 10 ? " and " + (names.size() - 10) + " more" : "");
  }

  /** With numbers written the same in every locale. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
  public static String format(String format, @Nullable Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }

  public static String count(long number, String noun) {
    return format("%,d %s%s", number, noun, number == 1 ? "" : "s");
  }

  /**
   * One line of CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front.
   */
  public static String csvLine(Stream<String> cells, char delimiter) {
    return cells.map(Text::csvCell).collect(Collectors.joining(String.valueOf(delimiter)));
  }

  public static String csvCell(String cell) {
    String safe = isFormula(cell) ? "'" + cell : cell;
    for (int i = 0; i < safe.length(); i++) {
      char c = safe.charAt(i);
      if (c == '"' || c == ',' || c == ';' || c == '\t' || c == '\n' || c == '\r') {
        return '"' + safe.replace("\"", "\"\"") + '"';
      }
    }
    return safe;
  }

  private static boolean isFormula(String cell) {
    return !cell.isEmpty()
        && !Character.isLetterOrDigit(cell.charAt(0))
        && FORMULA.matcher(cell).lookingAt()
        && Double.isNaN(Decimal.POINT.parse(trim(cell)))
        && Double.isNaN(Decimal.COMMA.parse(trim(cell)));
  }

  /** Undoes the apostrophe of {@link #csvLine}. */
  public static String unguard(String cell) {
    return cell.startsWith("'") && isFormula(cell.substring(1)) ? cell.substring(1) : cell;
  }
}
