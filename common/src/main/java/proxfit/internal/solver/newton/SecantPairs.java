package proxfit.internal.solver.newton;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Curvature;

/**
 * The latest steps and the changes of gradient along them, which correct a curvature model
 * (limited-memory BFGS).
 */
final class SecantPairs implements Serializable {
  private static final long serialVersionUID = 1;

  /** A model that is multiplied by many times takes only so many pairs. */
  private static final int MULTIPLIED_PAIRS = 10;

  /** All pairs together hold at most this many numbers, but there are at least three. */
  private static final long ENTRIES = 1L << 25;

  record Pair(double[] step, double[] change, double product) implements Serializable {
    /** Empty when the gradient shows no curvature along the step. */
    static Optional<Pair> of(double[] step, double[] change) {
      double product = Vec.dot(step, change);
      return product > 0 && Double.isFinite(1 / product)
          ? Optional.of(new Pair(step, change, product))
          : Optional.empty();
    }
  }

  private final ArrayList<Pair> pairs = new ArrayList<>();

  void add(Pair pair) {
    if (pairs.size() >= Vec.clip(ENTRIES / (2.0 * pair.step.length), 3, 30)) {
      pairs.remove(0);
    }
    pairs.add(pair);
  }

  void clear() {
    pairs.clear();
  }

  List<Pair> list() {
    return pairs;
  }

  SecantPairs latest() {
    SecantPairs latest = new SecantPairs();
    latest.pairs.addAll(pairs.subList(Math.max(0, pairs.size() - MULTIPLIED_PAIRS), pairs.size()));
    return latest;
  }

  /** What a model's inverse is multiplied by, to have the size that the latest secant found. */
  double rescaling(Curvature base) {
    if (pairs.isEmpty()) {
      return 1;
    }
    Pair last = pairs.get(pairs.size() - 1);
    return last.product / Vec.dot(last.change, base.solve(last.change));
  }

  /** By BFGS updates, for a model that is this function of the matrix. */
  static SplitMatrix corrected(
      SplitMatrix start, List<Pair> pairs, BiFunction<SplitMatrix, double[], double[]> times) {
    SplitMatrix matrix = start;
    for (Pair pair : pairs) {
      double[] image = times.apply(matrix, pair.step());
      double modelled = Vec.dot(pair.step(), image);
      matrix =
          modelled > 0
              ? matrix.plus(1 / pair.product(), pair.change()).plus(-1 / modelled, image)
              : matrix;
    }
    return matrix;
  }

  /** The two-loop recursion: the corrected model's inverse times a vector. */
  double[] solve(Curvature base, double rescaling, double[] vector) {
    double[] result = vector.clone();
    double[] shares = new double[pairs.size()];
    for (int i = pairs.size() - 1; i >= 0; i--) {
      Pair pair = pairs.get(i);
      shares[i] = Vec.dot(pair.step, result) / pair.product;
      Vec.axpy(-shares[i], pair.change, result);
    }
    result = Vec.scale(rescaling, base.solve(result));
    for (int i = 0; i < pairs.size(); i++) {
      Pair pair = pairs.get(i);
      Vec.axpy(shares[i] - Vec.dot(pair.change, result) / pair.product, pair.step, result);
    }
    return result;
  }
}
