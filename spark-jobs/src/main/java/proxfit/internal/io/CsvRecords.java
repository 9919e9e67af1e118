package proxfit.internal.io;

import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.text.Text;

/**
 * Splits text into records by RFC 4180, with any mix of line ends.
 *
 * <p>The parser that Spark ships takes one kind of line end for a file, and reads an unclosed quote
 * to the end in silence, which loses rows.
 */
final class CsvRecords {
  /** The most columns in a file. */
  static final int MAX_COLUMNS = 1 << 20;

  /** A record that cannot be split. */
  static final class Malformed extends RuntimeException {
    Malformed(String problem) {
      super(problem);
    }
  }

  private final Reader text;
  private final char delimiter;
  private final char[] buffer = new char[1 << 14];
  private final StringBuilder cell = new StringBuilder();
  private int at;
  private int filled;
  private long linesRead;
  private long line;
  private boolean spannedLines;

  /** A space as the delimiter stands for any run of spaces. */
  CsvRecords(Reader text, char delimiter) {
    this.text = text;
    this.delimiter = delimiter;
  }

  /** The line, from 1, on which the latest record began. */
  long line() {
    return line;
  }

  /** Whether a quoted cell has held a line break so far. */
  boolean spannedLines() {
    return spannedLines;
  }

  private int peek() throws IOException {
    if (at == filled) {
      filled = Math.max(0, text.read(buffer, 0, buffer.length));
      at = 0;
    }
    return at < filled ? buffer[at] : -1;
  }

  /** Skips one line, whatever quotes it holds. */
  void skipLine() throws IOException {
    while (peek() >= 0 && peek() != '\n' && peek() != '\r') {
      at++;
    }
    endLine();
  }

  /** A peek may refill the buffer and move the place, so that is read only afterwards. */
  private void skip(char expected) throws IOException {
    if (peek() == expected) {
      at++;
    }
  }

  private void endLine() throws IOException {
    skip('\r');
    skip('\n');
    linesRead++;
  }

  /** The trimmed cells of the next record that has any content, or null at the end. */
  @Nullable List<String> next() throws IOException {
    while (peek() >= 0) {
      line = linesRead + 1;
      List<String> cells = new ArrayList<>();
      boolean blank = true;
      for (boolean more = true; more; at += more ? 1 : 0) {
        String value = Text.trim(readCell());
        cells.add(value);
        blank &= value.isEmpty();
        more = peek() == delimiter;
        if (cells.size() > MAX_COLUMNS) {
          throw new Malformed(
              "has over %s, which is the limit; store wider rows as LIBSVM or as vectors"
                  .formatted(Text.count(MAX_COLUMNS, "column")));
        }
      }
      endLine();
      if (!blank) {
        return cells;
      }
    }
    return null;
  }

  private String readCell() throws IOException {
    cell.setLength(0);
    while (peek() == ' ' || peek() == '\ufeff') {
      at++;
    }
    if (peek() == '"') {
      readQuoted();
    }
    while (peek() >= 0) {
      int from = at;
      while (at < filled && buffer[at] != delimiter && buffer[at] != '\n' && buffer[at] != '\r') {
        at++;
      }
      if (at < filled && cell.length() == 0) {
        return new String(buffer, from, at - from);
      }
      cell.append(buffer, from, at - from);
      if (at < filled) {
        break;
      }
    }
    return cell.toString();
  }

  private void readQuoted() throws IOException {
    long firstLine = linesRead;
    boolean escaping = false;
    for (at++; peek() >= 0 && cell.length() <= TextSample.MAX_LINE; ) {
      char next = buffer[at];
      if (next == '\n' || next == '\r') {
        endLine();
        cell.append('\n');
        spannedLines = true;
        continue;
      }
      at++;
      if (next == '"' && (escaping || peek() != '"') && endsEscape(escaping)) {
        escaping = true;
        cell.append(next);
        continue;
      }
      if (next == '"' && peek() != '"') {
        while (peek() == ' ' && delimiter != ' ') {
          at++;
        }
        // Two stray quotes on different lines would otherwise swallow the rows between them.
        if (linesRead > firstLine && !isAtCellEnd()) {
          break;
        }
        return;
      }
      if (next == '"') {
        skip('"');
      }
      cell.append(next);
    }
    throw new Malformed("opens a quote that is not closed");
  }

  private boolean isAtCellEnd() throws IOException {
    return peek() < 0 || peek() == delimiter || peek() == '\n' || peek() == '\r';
  }

  /**
   * Spark writes a quote inside a cell as \". At the end of a cell that has had no such escape,
   * that is a final backslash instead.
   */
  private boolean endsEscape(boolean escaping) throws IOException {
    boolean escaped =
        cell.length() > 0 && cell.charAt(cell.length() - 1) == '\\' && (escaping || !isAtCellEnd());
    cell.setLength(cell.length() - (escaped ? 1 : 0));
    return escaped;
  }
}
