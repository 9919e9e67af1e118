package proxfit.internal.fit.inference;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.FitResult;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Sparsity;
import proxfit.internal.rounds.pass.Information;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Rows;

/**
 * Errors for a model with equalities, shapes, splines or random effects: those of Wahba (1983) and
 * mgcv, which take each penalty for a normal prior.
 */
final class PosteriorInference {
  /** A term that keeps less of its curvature is aliased; a stiff spline's line keeps more. */
  private static final double ALIASED = 1e-12;

  /** A term with a smaller part in a direction that changes no score has none but for rounding. */
  private static final double BYSTANDER = 1e-5;

  private final FitTable table;
  private final Outcome outcome;
  private final Problem problem;
  private final double[] point;
  private final Information information;
  private final int[] order;
  private final double[][] prior;
  private final Equalities equalities;
  private final Cholesky factor;

  PosteriorInference(FitTable table, Outcome outcome, Rows rows) {
    this.table = table;
    this.outcome = outcome;
    problem = outcome.problem().with(rows);
    Regularizer penalty = problem.regularizer();
    point = outcome.solution().point();
    int stride = penalty.stride();
    information = Information.at(problem, point, !table.plan.errors().orElseThrow().sandwich());
    ActiveConstraints active = ActiveConstraints.of(table, outcome);
    BitSet unchosen = unchosen(penalty, point);
    // The intercepts come first, so that it is a later term that counts as aliased. A column of
    // zeros stays, since a
    // penalty may reach it.
    order =
        IntStream.concat(
                IntStream.range(0, penalty.outputs())
                    .map(k -> (k + 1) * stride - 1)
                    .filter(i -> problem.coordinates().intercept()),
                IntStream.range(0, point.length)
                    .filter(
                        i ->
                            i % stride < stride - 1
                                && !active.isFixed(i % stride)
                                && !unchosen.get(i % stride)))
            .toArray();
    prior = new double[order.length][];
    double[][] curvature = Vec.gather(information.curvature(), order);
    for (int e = 0; e < order.length; e++) {
      double[] unit = new double[point.length];
      double[] pull = new double[point.length];
      unit[order[e]] = table.summary.targets().weight();
      penalty.addQuadraticSlope(unit, pull);
      Vec.axpy(1, Vec.gather(pull, order), curvature[e]);
      prior[e] = Vec.scale(table.tuning.dispersion(), Vec.gather(pull, order));
    }
    equalities = new Equalities(active.equalities(), penalty.scales(), order);
    equalities.stiffen(curvature);
    factor = new Cholesky(curvature, ALIASED);
  }

  Outcome run() {
    ErrorRules rules =
        new ErrorRules(
            table, outcome, factor.rank() - equalities.rank() - table.tuning.held(point));
    if (rules.lacksRows()) {
      return rules.withoutErrors();
    }
    UnaryOperator<double[]> projection = equalities.projection(factor);
    int[] columns =
        IntStream.range(0, order.length)
            .filter(e -> !factor.isDependent(e) && !equalities.determines(e))
            .map(e -> order[e])
            .filter(i -> i < table.names.size())
            .toArray();
    Outcome all =
        new Inference(
                rules,
                problem,
                point,
                information,
                order,
                factor,
                prior,
                change -> inPoint(projection.apply(Vec.gather(change, order))),
                columns)
            .run();
    List<String> arbitrary = arbitraryTerms();
    return all.with(
            all.estimates().stream().filter(own -> !arbitrary.contains(own.term())).toList(),
            all.covariance())
        .noting(arbitrary.isEmpty() ? List.of() : List.of(ErrorRules.aboutUnidentified(arbitrary)));
  }

  private double[] inPoint(double[] change) {
    return Vec.scatter(Arrays.copyOf(change, order.length), order, new double[point.length]);
  }

  /**
   * Those that repeat each other where none is held at zero, as a slope and a spline of one column
   * do.
   */
  private List<String> arbitraryTerms() {
    int size = table.names.size();
    BitSet found = new BitSet();
    for (int e = 0; e < order.length; e++) {
      if (factor.isDependent(e) && point[order[e]] != 0) {
        double[] direction = Arrays.copyOf(factor.regression(e), e + 1);
        direction[e] = -1;
        double least = BYSTANDER * Vec.maxAbs(direction);
        for (double[] change : table.units(problem.regularizer()).ofChange(inPoint(direction))) {
          IntStream.rangeClosed(0, size)
              .filter(
                  j ->
                      Math.abs(change[j]) * (j < size ? problem.coordinates().scales()[j] : 1)
                          > least)
              .forEach(found::set);
        }
      }
    }
    return found.stream()
        .mapToObj(j -> j < size ? table.names.get(j) : FitResult.INTERCEPT)
        .toList();
  }

  /** The columns of the groups that a sparse model has left out. */
  private static BitSet unchosen(Regularizer penalty, double[] point) {
    BitSet columns = new BitSet();
    penalty
        .region()
        .sparsity()
        .map(Sparsity::groups)
        .ifPresent(
            groups -> {
              Set<Integer> used =
                  Arrays.stream(penalty.columnsWhere(i -> point[i] != 0))
                      .mapToObj(j -> groups[j])
                      .collect(Collectors.toSet());
              IntStream.range(0, groups.length)
                  .filter(j -> groups[j] != Sparsity.EXEMPT && !used.contains(groups[j]))
                  .forEach(columns::set);
            });
    return columns;
  }
}
