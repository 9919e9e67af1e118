package proxfit.internal.fit.history;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.CurvatureConverter;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.solver.newton.ProximalNewton;
import proxfit.internal.solver.newton.Quadratic;
import proxfit.internal.solver.newton.SmoothFunction;
import proxfit.internal.solver.subset.SubsetSearch;

/**
 * One proximal step with some new rows as its minibatch, in the metric of the curvature so far: it
 * minimises their loss, the earlier rows' expansion and the regulariser.
 */
public final class ProximalUpdate implements SmoothFunction {
  /** A pass over the new rows is cheap, so the step is solved to near rounding error. */
  private static final double TOLERANCE = 1e-11;

  /** An exact fit's gap is relative to this share of the objective at the start. */
  private static final double FLOOR = 1e-9;

  /** Each turn of swaps starts from a fresh model; the first is exact for least squares. */
  private static final int MAX_SWAP_TURNS = 10;

  private final Problem problem;
  private final StoredCurvature earlier;
  private final double keep;
  private final double totalWeight;
  private final double[] ridges;
  private ExpansionTask.@Nullable Found latest;

  /**
   * @param problem of the new rows, less the history's shifts
   * @param keep what the earlier rows' weights are multiplied by
   */
  public ProximalUpdate(Problem problem, StoredCurvature earlier, double keep, double totalWeight) {
    this.problem = problem;
    this.earlier = earlier;
    this.keep = keep;
    this.totalWeight = totalWeight;
    ridges = Vec.generate(problem.size(), problem.regularizer()::ridgeAt);
  }

  /** The expansion of all rows at a point, with the hash of the new ones. */
  public ExpansionTask.Found at(double[] point) {
    double[] stored = problem.coordinates().toData(point);
    if (latest == null || !Arrays.equals(latest.expansion().point(), stored)) {
      ExpansionTask.Found own =
          ExpansionTask.run(problem.rows(), problem.loss(), stored, earlier.births())
              .orElseThrow(ProximalUpdate::tooLarge);
      latest = new ExpansionTask.Found(own.expansion().plus(keep, earlier.loss()), own.hash());
      if (latest.expansion().curvature().entries() > ExpansionTask.MOST_ENTRIES) {
        throw tooLarge();
      }
    }
    return latest;
  }

  private static UnusableDataException tooLarge() {
    return new UnusableDataException(
        "With these rows the curvature is too large to store; fit all rows again, with fewer levels"
            + " if the model is to be updated.");
  }

  @Override
  public Evaluation evaluate(double[] point, boolean withCurvature) {
    Expansion all = at(point).expansion();
    Coordinates coordinates = problem.coordinates();
    double[] held = Vec.generate(point.length, i -> ridges[i] * point[i]);
    return new Evaluation(
        point,
        all.value() / totalWeight + Vec.dot(held, point) / 2,
        Vec.plus(
            coordinates.convertSum(all.gradient().clone(), coordinates.centers(), 1 / totalWeight),
            1,
            held),
        0,
        0,
        CurvatureConverter.of(all.curvature(), coordinates, totalWeight, problem.regularizer()));
  }

  /**
   * From a feasible start. Under sparsity, a model with room for a full matrix may change its
   * support.
   */
  public Solution solve(double[] start) {
    Regularizer rest = problem.regularizer().withoutRidge();
    if (rest.region().isConvex()) {
      return descend(start, rest);
    }
    Solution best = onSupport(start);
    for (int turn = 0; turn < MAX_SWAP_TURNS && problem.hasRoomForMatrix(); turn++) {
      Evaluation here = evaluate(best.point(), true);
      Quadratic model =
          new Quadratic(
              requireNonNull(here.curvature()).matrix().orElseThrow(),
              here.point(),
              here.gradient());
      double lower = best.objective() * (1 - TOLERANCE);
      Optional<Solution> swapped =
          SubsetSearch.ofModel(model, rest, here.value(), problem.seed())
              .map(this::onSupport)
              .filter(found -> found.objective() < lower);
      if (swapped.isEmpty()) {
        break;
      }
      best = swapped.get();
    }
    return best.local();
  }

  private Solution onSupport(double[] start) {
    return descend(start, problem.regularizer().withoutRidge().face(i -> start[i] != 0));
  }

  private Solution descend(double[] start, Regularizer rest) {
    Evaluation first = evaluate(start, true);
    if (!Double.isFinite(first.value())) {
      throw new UnusableDataException(
          "The model's loss overflows on these rows, so they lie far outside those of the fit.");
    }
    double floor = FLOOR * Math.abs(first.value()) + Double.MIN_NORMAL;
    ProximalNewton.Outcome end =
        new ProximalNewton(this, rest, new ExactSteps(problem.monitor()), first, true)
            .minimise(
                new ProximalNewton.Goal(
                    (at, value) -> TOLERANCE * Math.max(value, floor),
                    at -> 0,
                    problem.hasRoomForMatrix()),
                ProximalNewton.Mover.TO_THE_MINIMUM);
    return new Solution(
        end.end().point(),
        end.objective(),
        end.stop(),
        end.gap() / Math.max(end.objective(), floor));
  }

  /** Every pass has the exact curvature, so there is nothing to decide. */
  private record ExactSteps(Monitor monitor) implements ProximalNewton.Policy {
    @Override
    public boolean wantsCurvature(double decrease, double contraction) {
      return true;
    }

    @Override
    public void observe(double length, double objective) {
      monitor.report(objective);
    }

    @Override
    public boolean refine() {
      return false;
    }

    @Override
    public boolean isInflated() {
      return false;
    }

    @Override
    public boolean isExhausted() {
      return monitor.isExhausted();
    }
  }
}
