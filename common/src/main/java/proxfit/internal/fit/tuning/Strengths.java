package proxfit.internal.fit.tuning;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.fit.history.Expansion;
import proxfit.internal.fit.history.ExpansionTask;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Tuning;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Smoothing;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.CurvatureConverter;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.ScoreSums;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.text.Text;

/**
 * The strengths of a model's splines and random effects, by restricted maximum likelihood on the
 * quadratic model of its loss. For the squared loss that is REML itself.
 *
 * <p>The update is that of Schall (1991), and Wood and Fasiolo (2017): strength = dispersion ×
 * degrees of freedom / sum of squares. It runs on the driver, from one pass.
 */
final class Strengths {
  private static final int MAX_UPDATES = 200;

  /** One more pass is taken if it would move the strengths by this many of their tolerances. */
  private static final double SETTLED_TOLERANCES = 10;

  /**
   * The moves shrink by a steady factor, which is taken to be this much worse than the last one.
   */
  private static final double CAUTION = 2;

  /**
   * The first model of a loss that is not quadratic is far off, and is solved to this many
   * tolerances.
   */
  private static final double FIRST_TOLERANCES = 30;

  /**
   * With more unpenalised terms than rows the dispersion would vanish, so this share of the rows
   * counts as spare.
   */
  private static final double LEAST_SPARE = 0.02;

  /** Below this share of the loss at the model's centre, what is left of it is rounding. */
  private static final double ROUNDING = 1e-13;

  /**
   * A minimum below this share has lost too many digits, and needs a model that is centred nearer.
   */
  private static final double PRECISE = 1e-7;

  /** Two such steps reach the rounding error of the labels themselves. */
  private static final int MOST_CENTRES = 3;

  private final FitTable table;
  private final List<PenalisedGroup> groups;
  private final double weight;
  private double dispersion = 1;
  private boolean solved;
  private boolean settled;

  /** In tolerances, on the last model; 0 before the first. */
  private double moved;

  private int models;

  private Repeats repeats = Repeats.NONE;
  private boolean precise;

  /** The last model's curvature, and the inverse of that with the penalties. */
  private @Nullable Products curvature;

  private @Nullable Inverse inverse;

  Strengths(FitTable table, double rowCurvature) {
    this.table = table;
    weight = table.summary.targets().weight();
    groups =
        table.columns.groups().stream()
            .filter(group -> group.penaltyRank() > 0)
            .map(group -> new PenalisedGroup(table, group, rowCurvature))
            .toList();
  }

  Smoothing smoothing() {
    double[] ridges =
        new double[groups.stream().anyMatch(own -> own.terms.isRandom()) ? table.names.size() : 0];
    List<Block> bends = new ArrayList<>();
    groups.forEach(own -> own.addTo(ridges, bends));
    return new Smoothing(ridges, bends);
  }

  List<Tuning.Strength> found() {
    return groups.stream()
        .map(
            own ->
                new Tuning.Strength(
                    own.terms,
                    own.held(),
                    (int) Arrays.stream(repeats.coordinates()).filter(own::has).count(),
                    own.variance(dispersion / weight)))
        .toList();
  }

  double dispersion() {
    return dispersion;
  }

  /** Whether the updates on the last model came to rest. */
  boolean isSolved() {
    return solved;
  }

  /** Whether the last model's minimum kept its digits. */
  boolean isPrecise() {
    return precise || models >= MOST_CENTRES;
  }

  /** About variances that the rows cannot settle. */
  Stream<String> notes() {
    boolean hasResidual = table.problem.loss().likelihood() != Loss.Likelihood.KNOWN_DISPERSION;
    return groups.stream()
        .filter(own -> own.terms.isRandom() && hasResidual)
        .flatMap(
            own -> {
              String name = Text.quote(own.terms.name());
              return own.terms.width() >= table.summary.observations()
                  ? Stream.of(
                      "The random effect "
                          + name
                          + " has a term for every row, so its variance cannot be told from the"
                          + " residual's; leave it out.")
                  : own.isWeakest()
                      ? Stream.of(
                          "The random effect "
                              + name
                              + " explains the label to seven digits or more, so the residual's"
                              + " variance and the standard errors are mostly rounding.")
                      : Stream.empty();
            });
  }

  /** The product with summed curvatures, as that with their mean in working coordinates. */
  static double[] times(Products sums, Coordinates coordinates, double weight, double[] vector) {
    return coordinates.convertSum(
        sums.times(coordinates.toData(vector)), coordinates.centers(), 1 / weight);
  }

  /**
   * The first-order change of the last model's log determinant, if its loss were this problem's. It
   * takes a pass.
   */
  double determinantSlope(Problem other, double[] point) {
    Products change = expand(other, point).curvature().plus(-1, requireNonNull(curvature));
    return requireNonNull(inverse)
        .trace(
            other.size(), other.seed(), probe -> times(change, other.coordinates(), weight, probe));
  }

  private static Expansion expand(Problem problem, double[] point) {
    return ExpansionTask.run(
            problem.rows(),
            problem.loss(),
            problem.coordinates().toData(point),
            IntStream.range(0, problem.coordinates().columns()).toArray())
        .orElseThrow(
            () ->
                new UnusableDataException(
                    "The model is too large for the strengths of its splines or random effects"
                        + " to be estimated; use fewer levels or classes, or bins."))
        .expansion();
  }

  /** Whether they ended about where they began. */
  boolean hasSettled() {
    return solved && settled;
  }

  /**
   * Fits them to the model of a smooth loss at a point, and returns that model's minimiser. The
   * problem has no lasso, and no constraint but fixed coefficients.
   */
  double[] adapt(Problem problem, double[] point) {
    Coordinates coordinates = problem.coordinates();
    Expansion model = expand(problem, point);
    curvature = model.curvature();
    boolean quadratic = problem.loss().isQuadratic();
    List<TermGroup> penalised = groups.stream().map(own -> own.terms).toList();
    if (models == 0
        && problem.outputs() == 1
        && (problem.loss().likelihood() != Loss.Likelihood.KNOWN_DISPERSION
            || !penalised.stream().allMatch(TermGroup::isRandom))) {
      repeats = Repeats.of(model.curvature(), problem, weight, penalised);
    }
    double scatter =
        quadratic || problem.loss().likelihood() == Loss.Likelihood.KNOWN_DISPERSION
            ? 0
            : scatter(problem, point);
    double[] before = groups.stream().mapToDouble(PenalisedGroup::strength).toArray();
    groups.forEach(PenalisedGroup::restart);
    double[] minimiser = point;
    Regularizer given = problem.regularizer();
    int[] held =
        Vec.indicesWhere(
            point.length,
            i ->
                given.lowerAt(i) == given.upperAt(i)
                    || (quadratic && Arrays.binarySearch(repeats.coordinates(), i) >= 0));
    boolean rough = models++ == 0 && !quadratic;
    solved = false;
    for (int updates = 0; updates < MAX_UPDATES && !solved; updates++) {
      Regularizer penalty = problem.regularizer().with(smoothing());
      Monitor.stopIfInterrupted();
      // Damping would pass for a weak ridge, and a quadratic loss needs none once its repeats are
      // held.
      Inverse solver =
          new Inverse(
              CurvatureConverter.of(model.curvature(), coordinates, weight, penalty, !quadratic),
              model.curvature().entries(),
              held);
      inverse = solver;
      double[] gradient =
          coordinates.convertSum(
              model.at(coordinates.toData(minimiser)).gradient(),
              coordinates.centers(),
              1 / weight);
      penalty.addQuadraticSlope(minimiser, gradient);
      double[] found = Vec.minus(minimiser, solver.times(gradient));
      groups.forEach(group -> group.measure(solver));
      if (problem.loss().likelihood() != Loss.Likelihood.KNOWN_DISPERSION) {
        double left = model.at(coordinates.toData(found)).value();
        precise = left >= PRECISE * model.value();
        dispersion =
            Math.max(
                Double.MIN_NORMAL,
                (scatter > 0 ? scatter : 2 * Math.max(left, ROUNDING * model.value()))
                    / spareRows(coordinates));
      }
      solved =
          groups.stream()
                  .mapToDouble(group -> group.update(found, dispersion / weight))
                  .max()
                  .orElse(0)
              <= (rough ? FIRST_TOLERANCES : 1);
      minimiser = found;
    }
    double move =
        IntStream.range(0, before.length)
            .mapToDouble(g -> groups.get(g).tolerancesFrom(before[g]))
            .max()
            .orElse(0);
    settled =
        !rough
            && move * (CAUTION * move < moved ? CAUTION * move / moved : 1) <= SETTLED_TOLERANCES;
    moved = move;
    return minimiser;
  }

  private double spareRows(Coordinates coordinates) {
    long fixed =
        Vec.indicesWhere(
                    coordinates.columns(),
                    j ->
                        groups.stream().anyMatch(group -> group.has(j))
                            || (coordinates.inverseScales()[j] != 0
                                && !table.problem.regularizer().region().fixes(j)))
                .length
            + (coordinates.intercept() ? 1L : 0);
    double rows = table.summary.observations();
    double spare = rows - fixed + repeats.count();
    int penalised = groups.stream().mapToInt(own -> own.terms.penaltyRank()).sum();
    return Math.max(
        spare + penalised > 0 ? Math.min(LEAST_SPARE * rows, 1) : LEAST_SPARE * rows,
        spare + groups.stream().mapToDouble(PenalisedGroup::held).sum() / table.problem.outputs());
  }

  /**
   * What the residual sum of squares is to the squared loss: the slopes' squares, in units of the
   * mean curvature.
   */
  private double scatter(Problem problem, double[] point) {
    Loss loss = problem.loss();
    double[] sums =
        ScoreSums.at(
            problem,
            point,
            2,
            (label, rowWeight, scores, own) -> {
              double[] scratch = new double[scores.length];
              loss.evaluate(label, scores, scratch);
              own[0] += rowWeight * Vec.dot(scratch, scratch);
              loss.curvature(label, scores, 0, scratch);
              own[1] += rowWeight * Vec.sum(scratch);
            });
    return sums[1] > 0 ? sums[0] / sums[1] * weight : 0;
  }
}
