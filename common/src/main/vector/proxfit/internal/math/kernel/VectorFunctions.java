package proxfit.internal.math.kernel;

import static proxfit.internal.math.kernel.VectorKernels.LANES;
import static proxfit.internal.math.kernel.VectorKernels.load;
import static proxfit.internal.math.kernel.VectorKernels.splat;

import java.util.stream.LongStream;
import jdk.incubator.vector.DoubleVector;

/**
 * Exponentials and logarithms by their series. The Vector API has its own, but those round
 * differently once they are compiled. Each method returns how many values it has replaced.
 */
final class VectorFunctions {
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

  private VectorFunctions() {}

  /** e^x = 2^k e^r, for the whole k that makes r least. */
  static int exp(double[] x, int length) {
    int done = length - length % LANES;
    double[] rests = new double[done];
    double[] sums = new double[done];
    reduce(x, rests);
    series(EXP_SERIES, rests, sums);
    for (int i = 0; i < done; i++) {
      long power = Double.doubleToRawLongBits(Math.fma(x[i], INVERSE_LOG_2, ROUNDER));
      x[i] =
          Math.abs(x[i]) <= NORMAL_RANGE
              ? Double.longBitsToDouble(Double.doubleToRawLongBits(sums[i]) + (power << 52))
              : Math.exp(x[i]);
    }
    return done;
  }

  private static void reduce(double[] x, double[] rests) {
    for (int i = 0; i < rests.length; i += LANES) {
      DoubleVector value = load(x, i);
      DoubleVector power = value.fma(splat(INVERSE_LOG_2), splat(ROUNDER)).sub(splat(ROUNDER));
      power.fma(splat(-LOG_2_TAIL), power.fma(splat(-LOG_2_HEAD), value)).intoArray(rests, i);
    }
  }

  /** log(1 + x) = 2 atanh(x / (2 + x)). */
  static int log1p(double[] x, int length) {
    int done = length - length % LANES;
    double[] squares = new double[done];
    double[] sums = new double[done];
    quotients(x, squares);
    series(ATANH_SERIES, squares, sums);
    for (int i = 0; i < done; i++) {
      x[i] *= sums[i];
    }
    return done;
  }

  /** Replaces x by twice the quotient, and writes the quotient's square. */
  private static void quotients(double[] x, double[] squares) {
    for (int i = 0; i < squares.length; i += LANES) {
      DoubleVector twice = load(x, i).div(load(x, i).fma(splat(0.5), splat(1)));
      twice.intoArray(x, i);
      twice.mul(twice).mul(splat(0.25)).intoArray(squares, i);
    }
  }

  /** Horner's rule. The sums start at zero. */
  private static void series(double[] coefficients, double[] x, double[] sums) {
    for (int k = coefficients.length - 1; k >= 0; k--) {
      DoubleVector term = splat(coefficients[k]);
      for (int i = 0; i < sums.length; i += LANES) {
        load(sums, i).fma(load(x, i), term).intoArray(sums, i);
      }
    }
  }
}
