package proxfit.internal.objective.loss;

/** The scores of some consecutive rows, and what a loss makes of them. All arrays go row by row. */
public final class LossTile {
  public final int outputs;
  public final double[] scores;
  public final double[] values;
  public final double[] slopes;

  /** As {@link Loss#dualityGap} gives them; they stay zero for any loss but an envelope. */
  public final double[] gaps;

  /** As {@link Loss#curvature} gives them with this slack; empty unless they are wanted. */
  public final double[] curvatures;

  public final double slack;

  public LossTile(int rows, int outputs, boolean curved, double slack) {
    this.outputs = outputs;
    this.slack = slack;
    scores = new double[rows * outputs];
    values = new double[rows];
    slopes = new double[scores.length];
    gaps = new double[rows];
    curvatures = new double[curved ? scores.length : 0];
  }
}
