package proxfit.internal.report;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import proxfit.internal.text.Text;

/** Numbers as a person reads them. */
public final class Figures {
  /** Figures that agree to so many digits are equal for a reader. */
  private static final int MOST_DIGITS = 9;

  private Figures() {}

  /** With this many significant digits, and no zeros that say nothing. */
  public static String number(double value, int digits) {
    if (Math.abs(value) >= 1 && Math.abs(value) < 1e6) {
      BigDecimal rounded = new java.math.BigDecimal(value).round(new java.math.MathContext(digits));
      return rounded.stripTrailingZeros().toPlainString();
    }
    return value == 0
        ? "0"
        : Text.format("%." + digits + "g", value)
            .replaceFirst("(\\.\\d*?)0+(e|$)", "$1$2")
            .replaceFirst("\\.(e|$)", "$1");
  }

  /** A p-value, with a bound in place of one that is tiny or has underflowed. */
  static String probability(double value) {
    return value < 1e-16 ? "< 1e-16" : orNone(value, 2);
  }

  /** Empty for NaN. */
  static String orNone(double value, int digits) {
    return Double.isNaN(value) ? "" : number(value, digits);
  }

  /** The fewest digits from these on at which figures that are compared differ, if they do. */
  public static int digitsApart(double[] values, int least) {
    IntToLongFunction spellings =
        digits -> Arrays.stream(values).mapToObj(value -> orNone(value, digits)).distinct().count();
    return IntStream.range(least, MOST_DIGITS)
        .filter(digits -> spellings.applyAsLong(digits) >= spellings.applyAsLong(MOST_DIGITS))
        .findFirst()
        .orElse(MOST_DIGITS);
  }

  public static List<String> apart(double[] values, int least) {
    int digits = digitsApart(values, least);
    return Arrays.stream(values).mapToObj(value -> orNone(value, digits)).toList();
  }
}
