package proxfit.internal.rounds.joint;

import java.util.Arrays;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.EventLoss;

/** One fit's risks along a partition's timeline, and the hazards that follow from them. */
final class Risks {
  /** Hears of a step with events of some weight. */
  interface Visitor {
    void accept(int step, Tie tie);
  }

  final Timeline line;
  final Borders.Border border;

  /** Its place among the border's. */
  final int fit;

  final double[] scores;
  final double[] weights;

  /** Weighted, and negative in a twin. */
  final double[] risks;

  /** The risks are those of a weight of 1. */
  Risks(
      Timeline line,
      Borders.Border border,
      int fit,
      double[] scores,
      double[] unitRisks,
      double[] weights) {
    this.line = line;
    this.border = border;
    this.fit = fit;
    this.scores = scores;
    this.weights = weights;
    risks = new double[scores.length];
    for (int i = 0; i < risks.length; i++) {
      risks[i] = weights[i] * unitRisks[i];
    }
  }

  /** As {@link Borders} lays it out, with any columns. */
  double[] sum(int from, int to, boolean withColumns) {
    double[] sum = new double[Borders.COLUMNS];
    for (int i = from; i < to; i++) {
      sum[Borders.RISK] += risks[i];
      sum[Borders.WEIGHT] += weights[i];
      sum[Borders.COUNT] += weights[i] > 0 ? line.block.frequency(i) : 0;
    }
    return withColumns
        ? Vec.concat(sum, addRows(from, to, risks, new double[line.block.columns()]))
        : sum;
  }

  /** Adds these rows, each times its factor. */
  double[] addRows(int from, int to, double[] factors, double[] sum) {
    int tile = line.block.tileRows();
    for (int first = from; first < to; first += tile) {
      int end = Math.min(to, first + tile);
      line.block.addRows(first, end, Arrays.copyOfRange(factors, first, end), 1, sum);
    }
    return sum;
  }

  /** Whether this partition answers for a step's events. */
  boolean owns(int step) {
    return step > 0 || !border.continuesTie();
  }

  /** From the last time to the first, each tie whole. */
  void forEachTie(Visitor visitor) {
    Tie tie = new Tie();
    double atRisk = Borders.Border.at(border.before(), fit, Borders.RISK);
    for (int step = 0; step < line.steps; step++) {
      atRisk = line.opensStratum(step) ? 0 : atRisk;
      for (int i = line.starts[step]; i < line.firstEvents[step]; i++) {
        atRisk += risks[i];
      }
      tie.risk = tie.weight = tie.count = 0;
      for (int i = line.firstEvents[step]; i < line.starts[step + 1]; i++) {
        tie.risk += risks[i];
        tie.weight += weights[i];
        tie.count += weights[i] > 0 ? line.block.frequency(i) : 0;
      }
      atRisk += tie.risk;
      tie.atRisk = atRisk;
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
  }

  private double addOutside(double[][] sums, Tie tie) {
    double risk = Borders.Border.at(sums, fit, Borders.RISK);
    tie.risk += risk;
    tie.weight += Borders.Border.at(sums, fit, Borders.WEIGHT);
    tie.count += Borders.Border.at(sums, fit, Borders.COUNT);
    return risk;
  }

  /** Whether a step adds to the hazard of earlier partitions. */
  boolean reachesBack(int step) {
    return owns(step) && line.strata[line.starts[step]] == line.strata[0];
  }

  /**
   * The partition's part of the loss, less the least that it can be; that least; and the weight.
   */
  double[] totals() {
    double[] totals = new double[3];
    forEachTie(
        (step, tie) -> {
          if (owns(step)) {
            double least = tie.leastLoss();
            totals[0] += tie.logs() - least;
            totals[1] += least;
          }
        });
    double scored = 0;
    for (int i = 0; i < weights.length; i++) {
      scored += EventLoss.isEvent(line.block.label(i)) ? weights[i] * scores[i] : 0;
      totals[2] += line.keys.isTwin(line.block, i) ? 0 : weights[i];
    }
    totals[0] -= scored;
    return totals;
  }

  /** Each row's cumulative hazard at its time, less what a tie spares its own events. */
  double[] hazards() {
    double[] byRow = new double[line.rows()];
    double[] byStep = new double[line.steps];
    forEachTie(
        (step, tie) -> {
          byStep[step] = tie.hazard;
          Arrays.fill(byRow, line.firstEvents[step], line.starts[step + 1], -tie.relief);
        });
    double hazard = Borders.Border.at(border.hazard(), fit, 0);
    for (int step = line.steps - 1; step >= 0; step--) {
      hazard = (line.opensStratum(step + 1) ? 0 : hazard) + byStep[step];
      for (int i = line.starts[step]; i < line.starts[step + 1]; i++) {
        byRow[i] += hazard;
      }
    }
    return byRow;
  }

  /** The derivatives of the loss by the scores, given those hazards. */
  double[] slopes(double[] hazards) {
    double[] slopes = new double[hazards.length];
    double[] labels = line.block.targets().labels();
    for (int i = 0; i < slopes.length; i++) {
      slopes[i] = risks[i] * hazards[i] - (EventLoss.isEvent(labels[i]) ? weights[i] : 0);
    }
    return slopes;
  }
}
