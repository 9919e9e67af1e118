package proxfit.internal.set;

import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import proxfit.internal.kernel.Bracket;
import proxfit.internal.kernel.Vec;

/**
 * Minimises a separable function over a convex region, by finding the multipliers of its couplings.
 *
 * <p>The first coupling is solved inside the search for each other one, which is exact for two.
 * More take turns until none moves, as in Hildreth's method.
 */
final class MultiplierSearch {
  private static final int MAX_SWEEPS = 5000;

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
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      for (int c = 1; c < couplings.size(); c++) {
        Separable priced = function;
        for (int other = 1; other < couplings.size(); other++) {
          priced = priced.priced(couplings.get(other), other == c ? 0 : multipliers[other]);
        }
        Solution solution = enforce(couplings.get(c), priced, this::withFirstCoupling);
        if (Double.isNaN(solution.multiplier)) {
          return Optional.empty();
        }
        multipliers[c] = solution.multiplier;
        if (isOptimal(solution.point, multipliers)) {
          return Optional.of(solution.point);
        }
      }
    }
    return Optional.empty();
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
    return region.isMonotone()
        ? function.minimiseInOrder(region)
        : function.minimiseInBounds(region);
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
    Optional<Bracket> found =
        Bracket.search(
            multiplier -> -coupling.excess(at.apply(multiplier)),
            0,
            firstStride(coupling, function, free));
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
          coupling.quadratic() * w[j] + coupling.absolute() + Math.abs(coupling.linear(j));
      rate += slope * slope / function.curvature()[j];
    }
    return Math.abs(coupling.excess(w)) / rate;
  }
}
