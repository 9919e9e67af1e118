package proxfit.internal.objective.set;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Bracket;
import proxfit.internal.math.kernel.Vec;

/**
 * Minimises a separable function over a convex region, by finding the multipliers of its couplings.
 *
 * <p>The first coupling is solved inside the search for each other one, which is exact for two.
 * More take turns, as in Hildreth's method, with a line search along each round's move, without
 * which nearly parallel constraints would zigzag. Newton steps between the rounds keep those few
 * for a long chain of constraints.
 */
final class MultiplierSearch {
  private static final int MAX_SWEEPS = 300;

  /** Each step may bring in further couplings. */
  private static final int NEWTON_STEPS = 4;

  private final Region region;
  private final List<Coupling> couplings;

  MultiplierSearch(Region region) {
    this.region = region;
    this.couplings = region.couplings();
  }

  /** Empty when no feasible point is found. */
  Optional<double[]> minimise(Separable function) {
    if (couplings.size() < 2) {
      return Optional.of(withFirstCoupling(function))
          .filter(w -> couplings.isEmpty() || couplings.get(0).holds(w));
    }
    double[] multipliers = new double[couplings.size()];
    double[] earlier = multipliers.clone();
    for (int sweep = 0; sweep < (couplings.size() == 2 ? 1 : MAX_SWEEPS); sweep++) {
      double[] before = multipliers.clone();
      for (int c = 1; c < couplings.size(); c++) {
        multipliers[c] = 0;
        Solution solution =
            enforce(couplings.get(c), priced(function, multipliers), this::withFirstCoupling);
        if (Double.isNaN(solution.multiplier)) {
          return Optional.empty();
        }
        multipliers[c] = solution.multiplier;
        if (isOptimal(solution.point, multipliers)) {
          return Optional.of(solution.point);
        }
      }
      double[] swept = multipliers.clone();
      if (Arrays.equals(before, swept)
          || (sweep > 0 && !extrapolate(function, multipliers, Vec.minus(swept, earlier)))) {
        break;
      }
      earlier = swept;
      stepByNewton(function, multipliers);
      Optional<double[]> finished = finish(function, multipliers.clone());
      if (finished.isPresent()) {
        return finished;
      }
    }
    return Optional.empty();
  }

  private void stepByNewton(Separable function, double[] multipliers) {
    for (int step = 0; step < NEWTON_STEPS; step++) {
      Separable priced = priced(function, multipliers);
      double[] w = withFirstCoupling(priced);
      if (isOptimal(w, multipliers)) {
        return;
      }
      double[] direction = new MultiplierStep(region, priced, w, multipliers).from(multipliers);
      double[] moved = multipliers.clone();
      // Only the rounds may call a region empty.
      if (!Double.isFinite(Vec.sum(direction))
          || !extrapolate(function, moved, direction)
          || Arrays.equals(moved, multipliers)) {
        return;
      }
      System.arraycopy(moved, 0, multipliers, 0, moved.length);
    }
  }

  /**
   * Whole steps that are priced one upon the other. Large multipliers that cancel would otherwise
   * leave more rounding than a coupling allows.
   */
  private Optional<double[]> finish(Separable function, double[] multipliers) {
    Separable priced = priced(function, multipliers);
    for (int step = 0; step <= NEWTON_STEPS; step++) {
      double[] w = withFirstCoupling(priced);
      if (isOptimal(w, multipliers)) {
        return Optional.of(w);
      }
      double[] move = new MultiplierStep(region, priced, w, multipliers).from(multipliers);
      // A longer one would round the function itself away.
      if (!(Vec.maxAbs(move) <= Vec.maxAbs(multipliers))) {
        break;
      }
      priced = priced(priced, move);
      Vec.axpy(1, move, multipliers);
    }
    return Optional.empty();
  }

  private Separable priced(Separable function, double[] multipliers) {
    Separable priced = function;
    for (int c = 1; c < couplings.size(); c++) {
      priced = priced.priced(couplings.get(c), multipliers[c]);
    }
    return priced;
  }

  /**
   * Moves the multipliers to the dual's maximum along a direction. False if it has none, which
   * proves the region empty.
   */
  private boolean extrapolate(Separable function, double[] multipliers, double[] direction) {
    double room = Double.POSITIVE_INFINITY;
    for (int c = 1; c < couplings.size(); c++) {
      boolean falls = direction[c] < 0 && !couplings.get(c).equality();
      room = falls ? Math.min(room, -multipliers[c] / direction[c]) : room;
    }
    double limit = room;
    DoubleUnaryOperator descent =
        length -> {
          double[] w =
              withFirstCoupling(priced(function, Vec.plus(multipliers, length, direction)));
          return -IntStream.range(1, couplings.size())
              .mapToDouble(c -> direction[c] * couplings.get(c).excess(w))
              .sum();
        };
    if (descent.applyAsDouble(0) >= 0) {
      return true;
    }
    Optional<Bracket> best =
        limit <= 1
            ? Optional.of(Bracket.narrow(descent, 0, limit))
            : Bracket.search(length -> length > limit ? 1 : descent.applyAsDouble(length), 0, 1);
    best.ifPresent(bracket -> Vec.axpy(bracket.below(), direction, multipliers));
    IntStream.range(1, couplings.size())
        .filter(c -> !couplings.get(c).equality())
        .forEach(c -> multipliers[c] = Math.max(0, multipliers[c]));
    // Beyond this, the multipliers have rounded the function itself away.
    return best.filter(bracket -> bracket.below() < 1e14).isPresent();
  }

  private boolean isOptimal(double[] w, double[] multipliers) {
    for (int c = 0; c < couplings.size(); c++) {
      Coupling coupling = couplings.get(c);
      if (!coupling.holds(w) || (multipliers[c] != 0 && coupling.excess(w) != 0)) {
        return false;
      }
    }
    return true;
  }

  private double[] withFirstCoupling(Separable function) {
    return couplings.isEmpty()
        ? withoutCouplings(function)
        : enforce(couplings.get(0), function, this::withoutCouplings).point;
  }

  private double[] withoutCouplings(Separable function) {
    double[] w = region.minimiseLocally(function);
    function.norms().forEach(norm -> norm.shrink(function, region, w));
    return w;
  }

  /** The multiplier is NaN when none makes the coupling hold. */
  private record Solution(double[] point, double multiplier) {}

  private static Solution enforce(
      Coupling coupling, Separable function, Function<Separable, double[]> minimiser) {
    double[] free = minimiser.apply(function);
    if (coupling.holds(free)) {
      return new Solution(free, 0);
    }
    DoubleFunction<double[]> at =
        multiplier ->
            multiplier == 0 ? free : minimiser.apply(function.priced(coupling, multiplier));
    DoubleUnaryOperator room = multiplier -> -coupling.excess(at.apply(multiplier));
    Optional<Bracket> found = Bracket.search(room, 0, firstStride(coupling, function, free));
    if (found.isEmpty()) {
      return new Solution(free, Double.NaN);
    }
    Bracket bracket = found.get();
    double[] inside = at.apply(bracket.above());
    if (bracket.below() == bracket.above()) {
      return new Solution(inside, bracket.above());
    }
    // Where curvatures lie far apart, neighbouring multipliers still give distinct points.
    double[] outside = at.apply(bracket.below());
    double share = coupling.excess(inside) / (coupling.excess(inside) - coupling.excess(outside));
    return new Solution(Vec.plus(inside, share, Vec.minus(outside, inside)), bracket.above());
  }

  /** A Newton step on the multiplier, as if no bound were active. */
  private static double firstStride(Coupling coupling, Separable function, double[] w) {
    double rate = 0;
    for (int j = 0; j < w.length; j++) {
      double slope =
          coupling.quadratic(j) * w[j] + coupling.absolute(j) + Math.abs(coupling.linear(j));
      rate += slope * slope / function.curvature()[j];
    }
    return Math.abs(coupling.excess(w)) / rate;
  }
}
