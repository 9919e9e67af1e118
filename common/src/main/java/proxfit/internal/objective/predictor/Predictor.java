package proxfit.internal.objective.predictor;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Moments;

/**
 * The map from a point and a row to the scores that a loss judges.
 *
 * <p>A point holds {@link #outputs} vectors, each with a coefficient for each of the {@link #terms}
 * and then an intercept, which a predictor may leave unused.
 */
public interface Predictor extends Serializable {
  /** A predictor at one point, with scratch space for one thread. */
  interface Evaluator {
    /** Writes the scores of these rows, row by row. */
    void scores(Block rows, int from, int to, double[] scores);

    /** Adds the gradients of the scores that were computed last, times these slopes. */
    void addGradient(Block rows, int from, int to, double[] slopes);

    /** The sum of what was added since the last call. */
    double[] takeGradient();

    /** The gradient of one row's single score. No gradient may be waiting to be taken. */
    default double[] jacobian(Block rows, int row) {
      scores(rows, row, row + 1, new double[1]);
      addGradient(rows, row, row + 1, new double[] {1});
      return takeGradient();
    }

    /** Adds the squares of the entries of a row's {@link #jacobian}, times a weight. */
    default void addSquares(Block rows, int row, double weight, double[] squares) {
      double[] jacobian = jacobian(rows, row);
      for (int i = 0; i < squares.length; i++) {
        squares[i] += weight * jacobian[i] * jacobian[i];
      }
    }

    /** Puts what {@link #addSquares} gathered in the order of a point. */
    default double[] arrange(double[] squares) {
      return squares;
    }

    /**
     * A vector whose outer square is the convex part of the Hessian of a row's score, if that is
     * known.
     */
    default Optional<double[]> bend(Block rows, int row, double slack) {
      return Optional.empty();
    }
  }

  /** The number of coefficient vectors. */
  int outputs();

  /** The number of scores of a row. */
  default int scores() {
    return 1;
  }

  Evaluator at(double[] coefficients);

  default List<String> terms(List<String> features) {
    return features;
  }

  default boolean isLinear() {
    return false;
  }

  /** Whether the objective is convex for every loss that this is used with. */
  default boolean isConvex() {
    return isLinear();
  }

  /** For rows that hold only these columns, which are increasing. */
  default Predictor within(int[] columns) {
    return this;
  }

  /** With any kinks of its own rounded over this width. */
  default Predictor smoothed(double width) {
    return this;
  }

  /** Whether the point's last coordinate is itself a term of every row's loss. */
  default boolean addsLastCoordinate() {
    return false;
  }

  /** A start from a sample of the rows, for a predictor that has no use for zero. */
  default Optional<double[]> start(Block sample, SplittableRandom random) {
    return Optional.empty();
  }

  /** The same function in coordinates that suit features and labels with these moments. */
  default Predictor standardised(Moments features, double labelMean, double labelDeviation) {
    return this;
  }

  /**
   * A point of this predictor as one of the predictor before it was standardised, or the reverse.
   */
  default double[] converted(double[] point, boolean toPlain) {
    return point;
  }
}
