package proxfit.internal.rounds.pass;

import java.util.Locale;
import proxfit.internal.math.kernel.Vec;

/**
 * Where a solver ended.
 *
 * @param gap the estimated distance from the optimal objective, relative to it; NaN if unknown
 * @param runaway the direction in which the objective keeps falling without end, or an empty array
 */
public record Solution(double[] point, double objective, Stop stop, double gap, double[] runaway) {
  /** Why a solver stopped. */
  public enum Stop {
    OPTIMAL(true),
    LOCAL_OPTIMUM(true),
    OBJECTIVE_CHANGE(true),
    NOISE_LEVEL(true),
    ITERATIONS(false),
    MAX_PASSES(false),
    SHORT_OF_OPTIMUM(false),
    STALLED(false),
    SEPARABLE(false);

    private final boolean converged;

    Stop(boolean converged) {
      this.converged = converged;
    }

    public boolean converged() {
      return converged;
    }

    public String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  public Solution(double[] point, double objective, Stop stop, double gap) {
    this(point, objective, stop, gap, new double[0]);
  }

  /** The same solution in a larger problem, where it has these coordinates. */
  public Solution embed(int[] coordinates, int size) {
    double[] direction =
        runaway.length == 0 ? runaway : Vec.scatter(runaway, coordinates, new double[size]);
    return new Solution(
        Vec.scatter(point, coordinates, new double[size]), objective, stop, gap, direction);
  }

  /** The opposite of {@link #embed}. */
  public Solution restrict(int[] coordinates) {
    double[] direction = runaway.length == 0 ? runaway : Vec.gather(runaway, coordinates);
    return new Solution(Vec.gather(point, coordinates), objective, stop, gap, direction);
  }

  /** The same solution at a point, and with a direction, that give the same scores. */
  public Solution at(double[] other, double[] otherRunaway) {
    return new Solution(other, objective, stop, gap, otherRunaway);
  }

  public Solution with(Stop other) {
    return new Solution(point, objective, other, gap, runaway);
  }

  /** On a non-convex set, optimality is only known nearby. */
  public Solution local() {
    return stop == Stop.OPTIMAL ? with(Stop.LOCAL_OPTIMUM) : this;
  }
}
