package proxfit.internal.rounds.joint;

import java.util.Arrays;
import org.apache.commons.numbers.gamma.LogGamma;

/**
 * The events of one time and stratum, under Efron's (1977) rule: the l-th of d meets the risk that
 * is left once the share l / d of theirs has gone. Each counts with their mean weight.
 */
final class Tie {
  /**
   * A run of events is summed from three, by Gauss's rule, if it is this many times shorter than
   * its distance from the last possible one. That is exact to rounding.
   */
  private static final int DISTANCE = 128;

  private static final int NODES = 3;

  /** Of all rows at risk, and of those with the event. */
  double atRisk;

  double risk;
  double weight;
  double count;

  /** With f for that share and r for the risk that is left, the weighted sums of 1/r and f/r. */
  double hazard;

  double relief;

  /** And of 1/r², f/r² and f²/r², if there are several events or {@link #sumSquares} was called. */
  final double[] squares = new double[3];

  private double logs;

  void sum() {
    // A twin's risk may cancel a little too much.
    atRisk = Math.max(atRisk, risk);
    count = Math.max(1, Math.rint(count));
    if (count == 1) {
      hazard = weight / atRisk;
      relief = 0;
      return;
    }
    hazard = relief = logs = 0;
    Arrays.fill(squares, 0);
    for (double first = 0; first < count; ) {
      double run = Math.floor(Math.min(count - first, (count - first) / DISTANCE));
      if (run <= NODES) {
        add(first++, 1);
      } else {
        double middle = first + (run - 1) / 2;
        double reach = Math.sqrt((3 * run * run - 7) / 20);
        double outer = run * (run * run - 1) / (24 * reach * reach);
        add(middle - reach, outer);
        add(middle, run - 2 * outer);
        add(middle + reach, outer);
        first += run;
      }
    }
  }

  private void add(double place, double events) {
    double share = place / count;
    double left = atRisk - share * risk;
    double part = events * weight / count;
    logs += part * Math.log(left);
    hazard += part / left;
    relief += part * share / left;
    squares[0] += part / (left * left);
    squares[1] += part * share / (left * left);
    squares[2] += part * share * share / (left * left);
  }

  void sumSquares() {
    if (count == 1) {
      squares[0] = hazard / atRisk;
      squares[1] = squares[2] = 0;
    }
  }

  /** The weighted sum of log r. */
  double logs() {
    return count == 1 ? weight * Math.log(atRisk) : logs;
  }

  /** The least that the events' loss can be: with equal risks, and nobody else at risk. */
  static double leastLoss(double weight, double count) {
    return (weight == 1 ? 0 : weight * Math.log(weight))
        + (count == 1 ? 0 : weight * (LogGamma.value(count + 1) / count - Math.log(count)));
  }
}
