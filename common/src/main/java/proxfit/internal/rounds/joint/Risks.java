package proxfit.internal.rounds.joint;

import java.util.Arrays;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** One fit's risks along a partition's timeline, and the hazards that follow from them. */
final class Risks {
  /** A product of risks within these bounds has room for one more. */
  private static final double LARGE = 1e100;

  /** Hears of a step with events of some weight. */
  interface Visitor {
    void accept(int step, Tie tie);
  }

  final Timeline line;
  final Borders.Border border;

  /** Its place among the border's. */
  final int fit;

  final double[] weights;

  /** Weighted, and negative in a twin. */
  final double[] risks;

  /** The events' weighted scores, summed. */
  private final double scored;

  private double[] atRisk = {};

  Risks(
      Timeline line,
      Borders.Border border,
      int fit,
      double[] weights,
      double[] risks,
      double scored) {
    this.line = line;
    this.border = border;
    this.fit = fit;
    this.weights = weights;
    this.risks = risks;
    this.scored = scored;
  }

  /** As {@link Borders} lays it out, with any columns. Only events have a weight and a count. */
  double[] sum(int from, int to, boolean ofEvents, boolean withColumns) {
    double[] sum = new double[Borders.COLUMNS];
    double risk = 0;
    for (int i = from; i < to; i++) {
      risk += risks[i];
    }
    sum[Borders.RISK] = risk;
    for (int i = from; i < to && ofEvents; i++) {
      sum[Borders.WEIGHT] += weights[i];
      sum[Borders.COUNT] += weights[i] > 0 ? line.block.frequency(i) : 0;
    }
    return withColumns ? Vec.concat(sum, addRows(from, to, new double[line.block.columns()])) : sum;
  }

  /** Adds these rows, each times its risk. */
  double[] addRows(int from, int to, double[] sum) {
    int tile = line.block.tileRows();
    for (int first = from; first < to; first += tile) {
      int end = Math.min(to, first + tile);
      line.block.addRows(first, end, Arrays.copyOfRange(risks, first, end), 1, sum);
    }
    return sum;
  }

  /** Whether this partition answers for a step's events. */
  boolean owns(int step) {
    return step > 0 || !border.continuesTie();
  }

  /** For each row, the risk of its stratum's rows up to it. */
  private double[] atRisk() {
    if (atRisk.length == 0) {
      atRisk = new double[risks.length];
      for (int s = 0; s + 1 < line.stratumStarts.length; s++) {
        double sum = s == 0 ? Borders.Border.at(border.before(), fit, Borders.RISK) : 0;
        for (int i = line.stratumStarts[s]; i < line.stratumStarts[s + 1]; i++) {
          sum += risks[i];
          atRisk[i] = sum;
        }
      }
    }
    return atRisk;
  }

  /** From the last time to the first, each tie whole. */
  void forEachTie(Visitor visitor) {
    Tie tie = new Tie();
    for (int step = 0; step < line.steps; step++) {
      visit(step, tie, visitor);
    }
  }

  private void forEachTied(Visitor visitor) {
    Tie tie = new Tie();
    for (int step : line.tied) {
      visit(step, tie, visitor);
    }
  }

  private void visit(int step, Tie tie, Visitor visitor) {
    tie.risk = tie.weight = tie.count = 0;
    for (int i = line.firstEvents[step]; i < line.starts[step + 1]; i++) {
      tie.risk += risks[i];
      tie.weight += weights[i];
      tie.count += weights[i] > 0 ? line.block.frequency(i) : 0;
    }
    tie.atRisk = atRisk()[line.starts[step + 1] - 1];
    if (step == 0) {
      addOutside(border.head(), tie);
    }
    if (step == line.steps - 1) {
      tie.atRisk += addOutside(border.tail(), tie);
    }
    if (tie.weight > 0) {
      tie.sum();
      visitor.accept(step, tie);
    }
  }

  private double addOutside(double[][] sums, Tie tie) {
    double risk = Borders.Border.at(sums, fit, Borders.RISK);
    tie.risk += risk;
    tie.weight += Borders.Border.at(sums, fit, Borders.WEIGHT);
    tie.count += Borders.Border.at(sums, fit, Borders.COUNT);
    return risk;
  }

  /** What a lone event meets: at least its own risk, and never zero. */
  private double met(double[] sums, int row) {
    double sum = sums[row];
    return sum > risks[row] ? sum : risks[row] + Double.MIN_NORMAL;
  }

  /** Whether a step adds to the hazard of earlier partitions. */
  boolean reachesBack(int step) {
    return owns(step) && line.starts[step] < line.stratumStarts[1];
  }

  /** That of those steps. */
  double hazardForOthers() {
    double[] sums = atRisk();
    double lone = 0;
    for (int k = 0; k < line.lone.length && line.lone[k] < line.stratumStarts[1]; k++) {
      lone += weights[line.lone[k]] / met(sums, line.lone[k]);
    }
    double[] hazard = {lone};
    forEachTied((step, tie) -> hazard[0] += reachesBack(step) ? tie.hazard : 0);
    return hazard[0];
  }

  /**
   * The partition's part of the loss, less the least that it can be; that least; and the weight.
   */
  double[] totals() {
    double[] sums = atRisk();
    double logs = 0;
    double least = 0;
    // Events of weight 1 share a logarithm, and those outside a fold give it a factor of 1.
    double product = 1;
    for (int row : line.lone) {
      double weight = weights[row];
      if (weight * (1 - weight) == 0) {
        product *= weight * met(sums, row) + (1 - weight);
      } else {
        logs += weight * Math.log(met(sums, row));
        least += Tie.leastLoss(weight, 1);
      }
      if (product > LARGE || product < 1 / LARGE) {
        logs += Math.log(product);
        product = 1;
      }
    }
    double[] totals = {logs + Math.log(product) - least - scored, least, weight()};
    forEachTied(
        (step, tie) -> {
          if (owns(step)) {
            double own = Tie.leastLoss(tie.weight, tie.count);
            totals[0] += tie.logs() - own;
            totals[1] += own;
          }
        });
    return totals;
  }

  private double weight() {
    double sum = 0;
    for (int i = 0; i < weights.length; i++) {
      sum += line.keys.isTwin(line.block, i) ? 0 : weights[i];
    }
    return sum;
  }

  /** Each row's cumulative hazard at its time, less what a tie spares its own events. */
  double[] hazards() {
    double[] sums = atRisk();
    double[] hazards = new double[line.rows()];
    for (int row : line.lone) {
      hazards[row] = weights[row] / met(sums, row);
    }
    forEachTied(
        (step, tie) -> {
          hazards[line.starts[step + 1] - 1] += tie.hazard - tie.relief;
          int before = line.firstEvents[step] - 1;
          if (before >= 0 && line.strata[before] == line.strata[before + 1]) {
            hazards[before] += tie.relief;
          }
        });
    for (int s = line.stratumStarts.length - 2; s >= 0; s--) {
      double sum =
          s == line.stratumStarts.length - 2 ? Borders.Border.at(border.hazard(), fit, 0) : 0;
      for (int i = line.stratumStarts[s + 1] - 1; i >= line.stratumStarts[s]; i--) {
        sum += hazards[i];
        hazards[i] = sum;
      }
    }
    return hazards;
  }

  /** Turns those hazards into the derivatives of the loss by the scores. */
  double[] toSlopes(double[] hazards) {
    for (int i = 0; i < hazards.length; i++) {
      hazards[i] *= risks[i];
    }
    for (int row : line.lone) {
      hazards[row] -= weights[row];
    }
    for (int step : line.tied) {
      Kernels.ACTIVE.axpy(
          -1,
          weights,
          line.firstEvents[step],
          hazards,
          line.firstEvents[step],
          line.starts[step + 1] - line.firstEvents[step]);
    }
    return hazards;
  }
}
