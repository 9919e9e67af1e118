package proxfit.internal.math.kernel;

import java.util.Arrays;

/**
 * Exponentials and logarithms by their series, in plain loops. The Vector API is very slow until it
 * is compiled, and its own functions then round differently.
 */
final class Series {
  /** Each doubling is cut into 2 to the power of this many steps. */
  private static final int STEP_BITS = 8;

  private static final int STEPS = 1 << STEP_BITS;
  private static final double[] POWERS =
      Vec.generate(STEPS, j -> StrictMath.pow(2, (double) j / STEPS));

  /** A step's logarithm in two parts; the first has so few digits that its multiples are exact. */
  private static final double STEP_HEAD = 0x1.62e42feep-1 / STEPS;

  private static final double STEP_TAIL = 0x1.a39ef35793c76p-33 / STEPS;
  private static final double INVERSE_STEP = STEPS / Math.log(2);

  /** Adding this rounds to a whole number, and leaves that in the sum's last bits. */
  private static final double ROUNDER = 0x1.8p52;

  /** Up to here, an exponential neither overflows nor loses digits. */
  private static final double NORMAL_RANGE = 700;

  /** The next term is below 1e-17, up to 1/3. */
  private static final double[] ATANH_SERIES = Vec.generate(17, k -> 1.0 / (2 * k + 1));

  private Series() {}

  /** e^x = 2^(k / STEPS) e^r, for the whole k that makes r least. Then r⁵/120 is below 4e-17. */
  static void exp(double[] x, int length) {
    for (int i = 0; i < length; i++) {
      double rounded = Math.fma(x[i], INVERSE_STEP, ROUNDER);
      long steps = Double.doubleToRawLongBits(rounded);
      double k = rounded - ROUNDER;
      double r = Math.fma(k, -STEP_TAIL, Math.fma(k, -STEP_HEAD, x[i]));
      double growth = Math.fma(Math.fma(Math.fma(r, 1.0 / 24, 1.0 / 6), r, 0.5), r * r, r);
      double power = POWERS[(int) steps & (STEPS - 1)];
      long bits = Double.doubleToRawLongBits(Math.fma(power, growth, power));
      x[i] =
          Math.abs(x[i]) <= NORMAL_RANGE
              ? Double.longBitsToDouble(bits + (steps >> STEP_BITS << 52))
              : Math.exp(x[i]);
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
