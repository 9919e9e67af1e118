package proxfit.internal.objective.predictor;

import java.util.List;
import proxfit.internal.math.block.Block;

/**
 * One linear score for each output. Rows that are as long as a vector carry the intercept's column
 * themselves.
 */
public record Linear(int outputs) implements Predictor {
  /** One output's score of each row. */
  public static double[] scores(Block block, double[] coefficients) {
    return scores(block, List.<double[]>of(coefficients))[0];
  }

  /** The same for several fits, which share each tile while it is in the processor's cache. */
  public static double[][] scores(Block block, List<double[]> coefficients) {
    List<Evaluator> fits = coefficients.stream().map(new Linear(1)::at).toList();
    double[][] all = new double[fits.size()][block.rows()];
    double[] tile = new double[Math.min(block.rows(), block.tileRows())];
    for (int from = 0; from < block.rows(); from += tile.length) {
      int to = Math.min(block.rows(), from + tile.length);
      for (int k = 0; k < all.length; k++) {
        fits.get(k).scores(block, from, to, tile);
        System.arraycopy(tile, 0, all[k], from, to - from);
      }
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
