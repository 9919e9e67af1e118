package proxfit.internal.objective.predictor;

import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;

/** |Σ_j a_j x_j|² for complex a and x, each as its real parts and then its imaginary ones. */
record ComplexIntensity(int half) implements QuadraticForm {
  @Override
  public int outputs() {
    return 1;
  }

  @Override
  public double steepness(RowView row) {
    return row.squaredNorm();
  }

  @Override
  public boolean isSaddle() {
    return false;
  }

  /** The vectors whose products with a row are the sum's real and imaginary part. */
  private double[] parts(double[] x) {
    int stride = x.length;
    double[] parts = new double[2 * stride];
    for (int j = 0; j < half; j++) {
      parts[j] = x[j];
      parts[half + j] = -x[half + j];
      parts[stride + j] = x[half + j];
      parts[stride + half + j] = x[j];
    }
    return parts;
  }

  @Override
  public Evaluator at(double[] coefficients) {
    Evaluator squares = new SumOfSquares(2).at(parts(coefficients));
    int stride = coefficients.length;
    return new Evaluator() {
      @Override
      public void scores(Block rows, int from, int to, double[] scores) {
        squares.scores(rows, from, to, scores);
      }

      @Override
      public void addGradient(Block rows, int from, int to, double[] slopes) {
        squares.addGradient(rows, from, to, slopes);
      }

      @Override
      public double[] takeGradient() {
        double[] byPart = squares.takeGradient();
        return Vec.generate(
            stride,
            j ->
                j < half
                    ? byPart[j] + byPart[stride + half + j]
                    : j < 2 * half ? byPart[stride + j - half] - byPart[j] : 0);
      }
    };
  }
}
