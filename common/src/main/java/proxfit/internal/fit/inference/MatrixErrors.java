package proxfit.internal.fit.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.jspecify.annotations.Nullable;
import proxfit.Estimate;
import proxfit.internal.fit.collinearity.Collinearity;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.fit.setup.DataUnits;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Symmetric;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Posterior;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;

/**
 * Standard errors and the covariance matrix, from the {@link Posterior} at a fit. With splines or
 * random effects they are those of Wahba (1983) and mgcv, which take each penalty for a normal
 * prior.
 *
 * @param problem whose coordinates the point and the posterior are in
 * @param toFull turns a change of the point into one of the fit's, within any equalities
 * @param columns those of the fit that have an error
 */
record MatrixErrors(
    ErrorRules rules,
    Problem problem,
    double[] point,
    Posterior posterior,
    UnaryOperator<double[]> toFull,
    int[] columns) {
  /** A term that keeps less of its curvature is aliased; a stiff spline's line keeps more. */
  private static final double ALIASED = 1e-12;

  /** A term with a smaller part in a direction that changes no score has none but for rounding. */
  private static final double BYSTANDER = 1e-5;

  private static final String MENDED =
      "With so few clusters of two kinds some variances came out negative, and count as zero;"
          + " distrust the standard errors.";

  /** With the curvature that the errors take. */
  static Expansion model(FitTable table, Problem problem, double[] point) {
    Expansion.Spread spread =
        table.joint.isPresent() ? Expansion.Spread.EXPECTED : table.plan.spread();
    Expansion sums =
        table.earlier.isPresent() ? table.expansionAt(point) : Expansion.of(problem, point, spread);
    return spread == Expansion.Spread.EXPECTED ? sums.expected() : sums;
  }

  /** In the fit's own columns, for a model that cannot be solved again freely. */
  static Outcome of(FitTable table, Outcome outcome, Rows rows) {
    Problem problem = outcome.problem().with(rows);
    double[] point = outcome.solution().point();
    ActiveConstraints active = ActiveConstraints.of(table, outcome);
    int[] order = active.estimated(problem, point);
    Equalities equalities =
        new Equalities(active.equalities(), problem.regularizer().scales(), order);
    Function<double[][], Cholesky> factoring =
        matrix -> {
          equalities.stiffen(matrix);
          boolean inSums = table.earlier.isPresent() && !table.plan.objective().smooths();
          return new Cholesky(matrix, inSums ? Collinearity.ALIASED_IN_SUMS : ALIASED);
        };
    Posterior posterior =
        new Posterior(problem, model(table, problem, point), order, false, factoring);
    Cholesky factor = posterior.factor();
    UnaryOperator<double[]> projection = equalities.projection(factor);
    IntStream determined =
        IntStream.range(0, order.length)
            .filter(e -> !factor.isDependent(e) && !equalities.determines(e));
    return new MatrixErrors(
            new ErrorRules(
                table, outcome, factor.rank() - equalities.rank() - table.tuning.held(point)),
            problem,
            point,
            posterior,
            change -> posterior.inPoint(projection.apply(Vec.gather(change, order))),
            determined.map(e -> order[e]).filter(i -> i < table.names.size()).toArray())
        .run();
  }

  Outcome run() {
    if (rules.lacksRows()) {
      return rules.withoutErrors();
    }
    problem.monitor().take(Route.MATRIX_ERRORS);
    Scatter scatter = scatter();
    double share = scatter.clusters() > 0 ? rules.ofClusters(scatter.clusters()) : rules.ofRows();
    double[][][] factors = factors(rules.sandwich() ? filling(scatter.matrix(), share, 1) : null);
    boolean mended = false;
    if (scatter.overlap().length > 0) {
      double[][][] overlaps = factors(filling(scatter.overlap(), share, 0));
      for (int k = 0; k < factors.length; k++) {
        mended |= !subtract(factors[k], overlaps[k]);
      }
    }
    Wald wald = rules.wald(scatter.clusters());
    List<String> arbitrary = arbitraryTerms();
    return rules
        .outcome()
        .with(
            Lists.where(estimates(factors, wald), own -> !arbitrary.contains(own.term())),
            Optional.of(
                new Covariance(
                    Arrays.stream(factors).flatMap(Arrays::stream).toArray(double[][]::new),
                    wald.freedom,
                    rules.table().tuning.variances(),
                    0)))
        .noting(mended ? List.of(MENDED) : List.of())
        .noting(rules.conditions())
        .noting(arbitrary.isEmpty() ? List.of() : List.of(ErrorRules.aboutUnidentified(arbitrary)));
  }

  private Scatter scatter() {
    if (!rules.sandwich()) {
      return Scatter.NONE;
    }
    if (problem.joint() != null) {
      return Scatter.ofJoint(rules.table(), problem, problem.joint(), point);
    }
    Optional<Problem> residuals = rules.table().absorbed.map(own -> problem.with(own.residuals()));
    double[] at = residuals.isPresent() ? new double[point.length] : point;
    Problem own = residuals.orElse(problem);
    return rules.clustered()
        ? Scatter.ofClusters(rules.table(), own, at, new double[0])
        : Scatter.ofRows(
            own,
            residuals.isPresent()
                ? Expansion.of(own, at, Expansion.Spread.SCATTER)
                : posterior.model);
  }

  /**
   * Makes the first the factor of the difference of two covariances. As in fixest, negative
   * eigenvalues become zero; it returns whether there were none.
   */
  private boolean subtract(double[][] factor, double[][] less) {
    int[] terms = terms();
    double[][] difference =
        Vec.rows(
            terms.length,
            i ->
                Vec.generate(
                    terms.length,
                    j ->
                        Vec.dot(factor[terms[i]], factor[terms[j]])
                            - Vec.dot(less[terms[i]], less[terms[j]])));
    Cholesky root = new Cholesky(difference);
    double[][] own = Vec.rows(terms.length, root::row);
    // A row that is merely dependent is still reproduced.
    boolean sound =
        IntStream.range(0, terms.length)
            .allMatch(
                i ->
                    Math.abs(Vec.dot(own[i], own[i]) - difference[i][i])
                        <= BYSTANDER * difference[i][i]);
    double[][] rows =
        sound
            ? own
            : Symmetric.map(
                    MatrixUtils.createRealMatrix(difference),
                    value -> Math.sqrt(Math.max(0, value)))
                .getData();
    IntStream.range(0, terms.length).forEach(i -> factor[terms[i]] = rows[i]);
    return sound;
  }

  /** The sandwich's filling: multiples of a scatter, and of the variance that the penalties add. */
  private Cholesky filling(double[][] scatter, double share, double ofPenalties) {
    int[] order = posterior.order;
    double[][] filling = Vec.gather(scatter, order);
    for (int e = 0; e < order.length; e++) {
      double[] unit = new double[point.length];
      double[] pull = new double[point.length];
      unit[order[e]] = ofPenalties * posterior.model.weight() * rules.table().tuning.dispersion();
      problem.regularizer().addQuadraticSlope(unit, pull);

      filling[e] = Vec.plus(Vec.gather(pull, order), share, filling[e]);
    }
    return new Cholesky(filling);
  }

  /**
   * For each output, a factor of its covariance: with the curvature L Lᵀ it is L⁻ᵀ, and with the
   * filling M Mᵀ it is (L Lᵀ)⁻¹ M.
   */
  private double[][][] factors(@Nullable Cholesky root) {
    Expansion model = posterior.model;

    double scale =
        root != null
            ? 1 / model.weight()
            : Math.sqrt(
                rules.dispersion(model.pearson(problem.loss()), model.curved()) / model.weight());
    Regularizer full = rules.outcome().problem().regularizer();
    DataUnits units = rules.table().units(full);
    int[] terms = terms();
    int size = posterior.order.length;
    double[][][] factors = new double[full.outputs()][full.stride()][0];
    Arrays.stream(factors)
        .forEach(own -> Arrays.stream(terms).forEach(j -> own[j] = new double[size]));
    for (int e = 0; e < size; e++) {
      double[] column =
          root != null
              ? posterior.factor().solve(root.column(e))
              : posterior.factor().inverseColumn(e);
      double[][] change = units.ofChange(toFull.apply(posterior.inPoint(column)));
      for (int k = 0; k < factors.length; k++) {
        for (int j : terms) {
          factors[k][j][e] = scale * change[k][j];
        }
      }
    }
    return factors;
  }

  /** The intercept first. */
  private int[] terms() {
    FitTable table = rules.table();
    IntStream constant =
        IntStream.of(table.units(rules.outcome().problem().regularizer()).constantColumn());
    return IntStream.concat(
            IntStream.of(table.names.size()).limit(table.reportsIntercept() ? 1 : 0),
            IntStream.concat(Arrays.stream(columns), constant.filter(j -> j >= 0)).sorted())
        .toArray();
  }

  private List<Estimate> estimates(double[][][] factors, Wald wald) {
    double[][] vectors = rules.table().vectors(rules.outcome());
    List<Estimate> estimates = new ArrayList<>();
    for (int k = 0; k < vectors.length; k++) {
      for (int j : terms()) {
        estimates.add(
            wald.test(
                rules.table().nameOf(j), k, vectors[k][j], Vec.dot(factors[k][j], factors[k][j])));
      }
    }
    return estimates;
  }

  /**
   * Those that repeat each other where none is held at zero, as a slope and a spline of one column
   * do.
   */
  private List<String> arbitraryTerms() {
    double[] scales = problem.coordinates().scales();
    BitSet found = new BitSet();
    IntPredicate isArbitrary =
        e -> posterior.factor().isDependent(e) && point[posterior.order[e]] != 0;
    for (int e : Vec.indicesWhere(posterior.order.length, isArbitrary)) {
      double[] direction = posterior.flatDirection(e);
      double least = BYSTANDER * Vec.maxAbs(direction);
      for (double[] change : rules.table().units(problem.regularizer()).ofChange(direction)) {
        IntStream.range(0, change.length)
            .filter(j -> Math.abs(change[j]) * (j < scales.length ? scales[j] : 1) > least)
            .forEach(found::set);
      }
    }
    return found.stream().mapToObj(rules.table()::nameOf).toList();
  }
}
