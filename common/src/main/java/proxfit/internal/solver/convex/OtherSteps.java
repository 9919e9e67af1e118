package proxfit.internal.solver.convex;

import java.util.function.Function;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.newton.ProximalNewton;

/**
 * Another method's steps, in place of Newton's.
 *
 * @param movers the steps on each smooth problem
 * @param allowsSingleRows whether steps on single rows may take over where those are quicker
 */
public record OtherSteps(
    Function<Problem, ProximalNewton.Mover> movers, boolean allowsSingleRows) {}
