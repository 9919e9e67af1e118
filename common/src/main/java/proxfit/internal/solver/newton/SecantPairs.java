package proxfit.internal.solver.newton;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Curvature;

/**
 * The latest steps and the changes of gradient along them, which correct a curvature model
 * (limited-memory BFGS).
 */
final class SecantPairs {
  /** All pairs together hold at most this many numbers, but there are at least three. */
  private static final long ENTRIES = 1L << 25;

  record Pair(double[] step, double[] change, double product) {
    /** Empty when the gradient shows no curvature along the step. */
    static Optional<Pair> of(double[] step, double[] change) {
      double product = Vec.dot(step, change);
      return product > 0 && Double.isFinite(1 / product)
          ? Optional.of(new Pair(step, change, product))
          : Optional.empty();
    }
  }

  private final List<Pair> pairs = new ArrayList<>();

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

  /** The two-loop recursion: the corrected model's inverse times a vector. */
  double[] solve(Curvature base, boolean rescales, double[] vector) {
    double[] result = vector.clone();
    double[] shares = new double[pairs.size()];
    for (int i = pairs.size() - 1; i >= 0; i--) {
      Pair pair = pairs.get(i);
      shares[i] = Vec.dot(pair.step, result) / pair.product;
      Vec.axpy(-shares[i], pair.change, result);
    }
    result = base.solve(result);
    if (rescales && !pairs.isEmpty()) {
      Pair last = pairs.get(pairs.size() - 1);
      Vec.scale(last.product / Vec.dot(last.change, base.solve(last.change)), result);
    }
    for (int i = 0; i < pairs.size(); i++) {
      Pair pair = pairs.get(i);
      Vec.axpy(shares[i] - Vec.dot(pair.change, result) / pair.product, pair.step, result);
    }
    return result;
  }
}
