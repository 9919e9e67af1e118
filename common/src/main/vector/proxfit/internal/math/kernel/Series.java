package proxfit.internal.math.kernel;

import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * Exponentials and logarithms by their series, in loops that the JIT vectorises by itself. The
 * Vector API is very slow until it is compiled, and its own functions then round differently.
 */
final class Series {
  /** log 2 in two parts; the first has so few digits that its whole multiples are exact. */
  private static final double LOG_2_HEAD = 0x1.62e42feep-1;

  private static final double LOG_2_TAIL = 0x1.a39ef35793c76p-33;

  private static final double INVERSE_LOG_2 = 1 / Math.log(2);

  /** Adding this rounds to a whole number, and leaves that in the sum's last bits. */
  private static final double ROUNDER = 0x1.8p52;

  /** Up to here, an exponential neither overflows nor loses digits. */
  private static final double NORMAL_RANGE = 700;

  /** The next terms are below 1e-17, up to log(2) / 2 for e^r and up to 1/3 for atanh. */
  private static final double[] EXP_SERIES =
      Vec.generate(14, k -> 1.0 / LongStream.rangeClosed(1, k).reduce(1, (a, b) -> a * b));

  private static final double[] ATANH_SERIES = Vec.generate(17, k -> 1.0 / (2 * k + 1));

  private Series() {}

  /** e^x = 2^k e^r, for the whole k that makes r least. */
  static void exp(double[] x, int length) {
    double[] rests = new double[length];
    double[] sums = new double[length];
    reduce(x, rests);
    series(EXP_SERIES, rests, sums);
    for (int i = 0; i < length; i++) {
      long power = Double.doubleToRawLongBits(Math.fma(x[i], INVERSE_LOG_2, ROUNDER));
      x[i] =
          Math.abs(x[i]) <= NORMAL_RANGE
              ? Double.longBitsToDouble(Double.doubleToRawLongBits(sums[i]) + (power << 52))
              : Math.exp(x[i]);
    }
  }

  private static void reduce(double[] x, double[] rests) {
    for (int i = 0; i < rests.length; i++) {
      double power = Math.fma(x[i], INVERSE_LOG_2, ROUNDER) - ROUNDER;
      rests[i] = Math.fma(power, -LOG_2_TAIL, Math.fma(power, -LOG_2_HEAD, x[i]));
    }
  }

  /** log(1 + x) = 2 atanh(x / (2 + x)). */
  static void log1p(double[] x, int length) {
    double[] squares = new double[length];
    double[] sums = new double[length];
    quotients(x, squares);
    series(ATANH_SERIES, squares, sums);
    for (int i = 0; i < length; i++) {
      x[i] *= sums[i];
    }
  }

  /** Replaces x by twice the quotient, and writes the quotient's square. */
  private static void quotients(double[] x, double[] squares) {
    for (int i = 0; i < squares.length; i++) {
      double twice = x[i] / Math.fma(x[i], 0.5, 1);
      x[i] = twice;
      squares[i] = twice * twice * 0.25;
    }
  }

  /** Horner's rule, four terms to a sweep. The sums start at zero. */
  private static void series(double[] coefficients, double[] x, double[] sums) {
    double[] padded = Arrays.copyOf(coefficients, (coefficients.length + 3) / 4 * 4);
    for (int k = padded.length - 4; k >= 0; k -= 4) {
      fourTerms(padded, k, x, sums);
    }
  }

  private static void fourTerms(double[] coefficients, int k, double[] x, double[] sums) {
    double first = coefficients[k + 3];
    double second = coefficients[k + 2];
    double third = coefficients[k + 1];
    double fourth = coefficients[k];
    for (int i = 0; i < sums.length; i++) {
      double at = x[i];
      double half = Math.fma(Math.fma(sums[i], at, first), at, second);
      sums[i] = Math.fma(Math.fma(half, at, third), at, fourth);
    }
  }
}
