package proxfit.internal.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.Setting;
import proxfit.internal.auto.AutoMethod;
import proxfit.internal.auto.ConvexFit;
import proxfit.internal.auto.Information;
import proxfit.internal.kernel.Cholesky;
import proxfit.internal.kernel.Vec;
import proxfit.internal.loss.Loss;
import proxfit.internal.set.Coupling;
import proxfit.internal.set.Region;
import proxfit.internal.set.Regularizer;
import proxfit.internal.solver.Monitor;
import proxfit.internal.solver.Problem;
import proxfit.internal.solver.Solution;

/** Standard errors for the terms that a fit estimated freely, or the reason why there are none. */
final class Inference {
  /** A column with less of its variance left by the earlier ones is a combination of them. */
  private static final double ALIASED = 1e-11;

  private static final double TOLERANCE = 1e-14;

  private final FitTable table;
  private final Outcome outcome;
  private final Regularizer full;
  private final boolean sandwich;
  private final int[] columns;
  private final int[] coordinates;
  private final BitSet free = new BitSet();
  private final List<String> notes = new ArrayList<>();

  Inference(FitTable table, Outcome outcome) {
    this.table = table;
    this.outcome = outcome;
    full = outcome.problem().regularizer();
    sandwich = outcome.settings().get(Setting.INFERENCE).equals("sandwich");
    double[] fitted = full.coefficients(outcome.solution().point(), 0);
    Region region = full.region();
    IntPredicate moves =
        j ->
            fitted[j] > region.lower(j)
                && fitted[j] < region.upper(j)
                && (fitted[j] != 0 || region.sparsity().isEmpty());
    columns = Vec.indicesWhere(full.columns(), j -> moves.test(j) || fitted[j] != 0);
    coordinates = full.coordinatesOf(columns);
    IntStream.range(0, columns.length).filter(c -> moves.test(columns[c])).forEach(free::set);
  }

  Outcome run() {
    // The fit may have used up its limit of passes.
    Monitor own = outcome.problem().monitor().branch();
    Outcome result = infer(own);
    outcome.problem().monitor().absorb(List.of(own));
    return result;
  }

  private Outcome infer(Monitor monitor) {
    Solution solution = outcome.solution();
    if (full.lasso() + full.ridge() > 0) {
      return none(
          "a penalty biases the estimates towards zero, so intervals around them would not cover"
              + " the truth");
    }
    if (!solution.stop().converged()) {
      return none("the fit has not converged");
    }
    if (full.outputs() > 1 && full.isConstrained()) {
      return none("the constraints tie the classes' coefficients together");
    }
    Problem problem =
        outcome
            .problem()
            .with(outcome.problem().rows().through(outcome.problem().rows().partitions(), monitor))
            .restrict(columns);
    if (!AutoMethod.hasRoomForMatrix(problem)) {
      return none(
          "the model has "
              + problem.size()
              + " coefficients, too many for their covariance matrix");
    }
    double[] point = Vec.gather(solution.point(), coordinates);
    // Errors change in the first order of a coefficient's, and the objective only in the second.
    point = solution.runaway().length > 0 ? point : refit(problem, point);
    if (!isFeasible(point)) {
      return none(
          "the fit lies on the edge of a constraint that ties coefficients together, where"
              + " estimates are not normal");
    }
    Information information = Information.at(problem, point, !sandwich);
    int[] order = order();
    Cholesky factor = new Cholesky(Vec.gather(information.curvature(), order), ALIASED);
    int[] aliased =
        Arrays.stream(Vec.indicesWhere(order.length, factor::isDependent))
            .map(e -> order[e] % (columns.length + 1))
            .filter(c -> c < columns.length)
            .distinct()
            .sorted()
            .toArray();
    long rank = IntStream.range(0, order.length).filter(e -> !factor.isDependent(e)).count();
    double freedom = (double) table.summary.rows() - rank;
    if (freedom <= 0 && problem.outputs() == 1) {
      return none("the model has as many terms as there are rows");
    }
    noteConditions();
    if (aliased.length > 0) {
      point = without(aliased, problem, point);
      if (!isFeasible(point)) {
        return none(
            "the columns "
                + listed(aliased)
                + " are combinations of others, and the constraints do not allow leaving them out");
      }
    }
    Solution refined =
        new Solution(
            Vec.scatter(point, coordinates, new double[full.size()]),
            problem.objective(point),
            solution.stop(),
            solution.gap(),
            solution.runaway());
    double[][] variances =
        variances(
            information, order, factor, sandwich ? 1 : dispersion(information, rank, freedom));
    boolean student = !sandwich && problem.loss().likelihood() != Loss.Likelihood.KNOWN_DISPERSION;
    return outcome.with(
        refined,
        estimates(
            refined,
            variances,
            new Wald(
                student ? freedom : Double.POSITIVE_INFINITY,
                outcome.settings().get(Setting.CONFIDENCE))),
        notes);
  }

  private Outcome none(String reason) {
    return outcome.with(
        outcome.solution(),
        List.of(),
        List.of("There are no standard errors, because " + reason + "."));
  }

  private double[] refit(Problem problem, double[] point) {
    Problem pinned = problem.with(problem.regularizer().pinning(point, free::get));
    return AutoMethod.solve(
            pinned, new ConvexFit(TOLERANCE, table.nullModel.objective()), point, point, false)
        .point();
  }

  private boolean isFeasible(double[] point) {
    double[] whole = Vec.scatter(point, coordinates, new double[full.size()]);
    return full.region().couplings().stream().noneMatch(Coupling::equality)
        && Vec.maxAbs(Vec.minus(full.project(whole), whole)) <= 1e-12 * Vec.maxAbs(whole);
  }

  /** As R does, the later of the columns that repeat each other are left out of the model. */
  private double[] without(int[] aliased, Problem problem, double[] point) {
    double[] start = point.clone();
    for (int c : aliased) {
      free.clear(c);
      IntStream.range(0, problem.outputs()).forEach(k -> start[k * (columns.length + 1) + c] = 0);
    }
    int own = table.units(full).constantColumn();
    int[] named = Arrays.stream(aliased).filter(c -> columns[c] != own).toArray();
    if (named.length > 0) {
      notes.add(
          "Aliased: "
              + listed(named)
              + (named.length == 1
                  ? " is a combination of earlier terms, so it is"
                  : " are combinations of earlier terms, so they are")
              + " held at zero, with no standard error.");
    }
    return refit(problem, start);
  }

  /** The intercept comes first, and the last class is the reference for the others. */
  private int[] order() {
    int width = columns.length + 1;
    return IntStream.range(0, Math.max(1, full.outputs() - 1))
        .flatMap(
            k ->
                IntStream.concat(IntStream.of(columns.length), free.stream())
                    .map(c -> k * width + c))
        .toArray();
  }

  private void noteConditions() {
    Region region = full.region();
    if (region
        .sparsity()
        .filter(
            sparsity ->
                sparsity.limit() < sparsity.groupCount() || !outcome.trace().path().isEmpty())
        .isPresent()) {
      notes.add(
          "The terms were selected on these rows, and the standard errors take them as given: they"
              + " show how precise this model is, but its p-values are too small and prove no"
              + " effect.");
    }
    double[] fitted = full.coefficients(outcome.solution().point(), 0);
    if (IntStream.range(0, fitted.length)
        .anyMatch(
            j ->
                (fitted[j] <= region.lower(j) || fitted[j] >= region.upper(j))
                    && (fitted[j] != 0 || region.sparsity().isEmpty()))) {
      notes.add(
          "Terms at a bound have no standard error. The others' take those terms as fixed, and"
              + " ignore that the bounds might not have been reached.");
    }
  }

  private double dispersion(Information information, long rank, double freedom) {
    Loss.Likelihood likelihood = outcome.problem().loss().likelihood();
    if (likelihood != Loss.Likelihood.NONE) {
      return likelihood == Loss.Likelihood.KNOWN_DISPERSION ? 1 : information.pearson() / freedom;
    }
    // Huber's formula for an M-estimate whose second derivative is 0 or 1.
    double share = information.curved() / table.summary.targets().weight();
    double correction = 1 + rank * (1 - share) / (table.summary.rows() * share);
    return Math.pow(correction / share, 2) * information.pearson() / freedom;
  }

  /**
   * With G the inverse curvature, G S G is the sum over e of (G e)(G S e)ᵀ, and both factors
   * convert linearly.
   */
  private double[][] variances(
      Information information, int[] order, Cholesky factor, double dispersion) {
    DataUnits units = table.units(full);
    int[] places = Arrays.stream(order).map(e -> coordinates[e]).toArray();
    Function<double[], double[][]> convert =
        change -> units.ofChange(Vec.scatter(change, places, new double[full.size()]));
    double[][] variances = new double[full.outputs()][full.stride()];
    for (int e = 0; e < order.length; e++) {
      double[] unit = new double[order.length];
      unit[e] = 1;
      double[][] left = convert.apply(factor.solve(unit));
      double[][] right =
          convert.apply(
              sandwich ? factor.solve(Vec.gather(information.scatter()[order[e]], order)) : unit);
      for (int k = 0; k < variances.length; k++) {
        for (int j = 0; j < variances[k].length; j++) {
          variances[k][j] += dispersion * left[k][j] * right[k][j];
        }
      }
    }
    return variances;
  }

  private List<Estimate> estimates(Solution solution, double[][] variances, Wald wald) {
    DataUnits units = table.units(full);
    double[][] vectors = units.ofPoint(solution.point(), full);
    int[] terms =
        IntStream.concat(
                outcome.settings().get(Setting.INTERCEPT)
                    ? IntStream.of(full.columns())
                    : IntStream.empty(),
                IntStream.range(0, columns.length)
                    .filter(c -> free.get(c) || columns[c] == units.constantColumn())
                    .map(c -> columns[c]))
            .toArray();
    return IntStream.range(0, vectors.length)
        .boxed()
        .flatMap(
            k ->
                Arrays.stream(terms)
                    .mapToObj(
                        j ->
                            wald.test(
                                j == full.columns() ? FitResult.INTERCEPT : table.names.get(j),
                                k,
                                vectors[k][j],
                                variances[k][j])))
        .toList();
  }

  private String listed(int[] narrowColumns) {
    return Arrays.stream(narrowColumns)
            .limit(20)
            .mapToObj(c -> "'" + table.names.get(columns[c]) + "'")
            .collect(Collectors.joining(", "))
        + (narrowColumns.length > 20 ? " and " + (narrowColumns.length - 20) + " more" : "");
  }
}
