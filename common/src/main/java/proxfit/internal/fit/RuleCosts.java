package proxfit.internal.fit;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Rules;
import proxfit.internal.objective.set.Sparsity;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.solver.convex.MeanLoss;
import proxfit.internal.solver.newton.SmoothFunction;
import proxfit.internal.solver.subset.BandSearch;

/**
 * What each constraint of a model with rules costs: how far the objective falls without it, while
 * any support stays. One pass gives a quadratic model to tell that from; without one, each is a
 * refit within the other bands.
 */
public final class RuleCosts {
  /**
   * Starts the name of a statistic, which the constraint ends. It is 0 for one that does not bind.
   */
  public static final String COST = "cost:";

  private RuleCosts() {}

  static Map<String, Double> of(FitTable table, Outcome outcome) {

    Map<String, Double> costs = new LinkedHashMap<>();
    if (!table.plan.objective().constraints().hasRules()
        || !table.plan.seeksOptimum()
        || !outcome.solution().stop().converged()) {
      return costs;
    }
    // A path has chosen its numbers by now.
    Objective chosen = Objective.of(outcome.used());
    Constraints all = chosen.constraints();
    Monitor own = outcome.problem().monitor().branch(Double.POSITIVE_INFINITY);
    Problem problem =
        outcome
            .problem()
            .with(outcome.problem().rows().through(outcome.problem().rows().partitions(), own));
    double[] point = outcome.solution().point();
    double accuracy = table.tolerance * outcome.solution().objective();
    ToDoubleFunction<Regularizer> least =
        set ->
            table
                .convexFit()
                .solve(
                    problem.with(set.bandedAs(point).face(support(set, point))),
                    point,
                    point,
                    false)
                .objective();
    if (problem.hasRoomForMatrix() && problem.loss().isSmooth()) {
      SmoothFunction.Evaluation at =
          MeanLoss.modelled(problem, point, Expansion.of(problem, point, Expansion.Spread.NONE));
      least =
          set ->
              BandSearch.leastOnModel(
                  problem.with(set), support(set, point), table.convexFit(), at);
    }
    Function<Constraints, Regularizer> held =
        sets -> table.regularizer(chosen.strength(), sets).with(problem.regularizer().smoothing());
    double with = least.applyAsDouble(held.apply(all));
    for (int c = 0; c < all.texts().length; c++) {
      double cost = with - least.applyAsDouble(held.apply(all.without(c)));
      costs.put(COST + Rules.written(all.texts()[c]), cost > accuracy ? cost : 0);
    }
    outcome.problem().monitor().absorb(List.of(own));
    return costs;
  }

  /** The coordinates that any limit on the support leaves free at a point. */
  private static IntPredicate support(Regularizer set, double[] point) {
    int[] groups = set.region().sparsity().map(Sparsity::groups).orElse(new int[0]);
    Set<Integer> used =
        Arrays.stream(set.columnsWhere(i -> groups.length > 0 && point[i] != 0))
            .mapToObj(j -> groups[j])
            .collect(Collectors.toSet());
    return i ->
        groups.length == 0
            || groups[i % set.stride()] == Sparsity.EXEMPT
            || used.contains(groups[i % set.stride()]);
  }
}
