package proxfit.internal.objective.predictor;

import proxfit.internal.math.block.Block;

/**
 * One linear score for each output. Rows that are as long as a vector carry the intercept's column
 * themselves.
 */
public record Linear(int outputs) implements Predictor {
  /** One output's score of each row, a tile at a time. */
  public static double[] scores(Block block, double[] coefficients) {
    Evaluator evaluator = new Linear(1).at(coefficients);
    double[] all = new double[block.rows()];
    double[] tile = new double[Math.min(all.length, block.tileRows())];
    for (int from = 0; from < all.length; from += tile.length) {
      int to = Math.min(all.length, from + tile.length);
      evaluator.scores(block, from, to, tile);
      System.arraycopy(tile, 0, all, from, to - from);
    }
    return all;
  }

  @Override
  public int scores() {
    return outputs;
  }

  @Override
  public boolean isLinear() {
    return true;
  }

  @Override
  public Evaluator at(double[] point) {
    int stride = point.length / outputs;
    LinearProducts products = new LinearProducts(point, outputs);
    return new Gathering(point) {
      @Override
      public double[] takeGradient() {
        products.flush(gradient());
        return super.takeGradient();
      }

      @Override
      public void scores(Block rows, int from, int to, double[] scores) {
        products.multiply(rows, from, to, scores);
        for (int k = 0; k < outputs; k++) {
          double intercept = rows.columns() < stride ? coefficients[(k + 1) * stride - 1] : 0;
          for (int i = from; i < to; i++) {
            scores[(i - from) * outputs + k] =
                scores[(i - from) * outputs + k] + intercept + rows.offset(i);
          }
        }
      }

      @Override
      public void addGradient(Block rows, int from, int to, double[] slopes) {
        double[] gradient = gradient();
        products.addRows(rows, from, to, slopes, gradient);
        for (int k = 0; k < outputs && rows.columns() < stride; k++) {
          double sum = gradient[(k + 1) * stride - 1];
          for (int i = 0; i < to - from; i++) {
            sum += slopes[i * outputs + k];
          }
          gradient[(k + 1) * stride - 1] = sum;
        }
      }
    };
  }
}
