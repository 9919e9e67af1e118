package proxfit.internal.text;

import com.fasterxml.jackson.core.io.NumberInput;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How a column writes its numbers. */
public enum Decimal {
  /** As programs write them: 1234.5, with no thousands separator that could be a decimal mark. */
  PLAIN('.', ""),
  /** 1,234.5. */
  POINT('.', ","),
  /** 1.234,5. */
  COMMA(',', ".");

  private final char mark;
  private final Pattern grouped;

  Decimal(char mark, String separator) {
    this.mark = mark;
    // Groups of three, or of two and then three as in India.
    grouped =
        Pattern.compile(
            "[-+]?[1-9]\\d{0,2}(["
                + separator
                + " '\u2019\u00a0\u202f])(?:\\d{3}(?:\\1\\d{3}){0,20}|(?:\\d{2}\\1){1,20}\\d{3})(?:["
                + mark
                + "]\\d*)?");
  }

  /** The number in a trimmed cell, or NaN if it holds none. */
  public double parse(String cell) {
    if (isSimple(cell)) {
      return NumberInput.parseDouble(mark == '.' ? cell : cell.replace(',', '.'), true);
    }
    if (cell.startsWith("\u2212")) {
      return parse("-" + cell.substring(1));
    }
    Matcher groups = grouped.matcher(cell);
    return groups.matches() ? parse(cell.replace(groups.group(1), "")) : Double.NaN;
  }

  /** Stricter than Double.parseDouble, which takes "1d", "1f" and hexadecimal. */
  private boolean isSimple(String cell) {
    int start = afterSign(cell, 0);
    int at = afterDigits(cell, start);
    int digits = at - start;
    if (at < cell.length() && cell.charAt(at) == mark) {
      digits += afterDigits(cell, at + 1) - at - 1;
      at = start + digits + 1;
    }
    if (digits > 0 && at < cell.length() && (cell.charAt(at) == 'e' || cell.charAt(at) == 'E')) {
      int exponent = afterSign(cell, at + 1);
      return exponent < cell.length() && afterDigits(cell, exponent) == cell.length();
    }
    return digits > 0 && at == cell.length();
  }

  private static int afterSign(String cell, int at) {
    return at < cell.length() && (cell.charAt(at) == '-' || cell.charAt(at) == '+') ? at + 1 : at;
  }

  private static int afterDigits(String cell, int at) {
    while (at < cell.length() && cell.charAt(at) >= '0' && cell.charAt(at) <= '9') {
      at++;
    }
    return at;
  }
}
