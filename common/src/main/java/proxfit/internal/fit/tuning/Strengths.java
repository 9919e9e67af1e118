package proxfit.internal.fit.tuning;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Tuning;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Smoothing;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Posterior;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Route;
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
  private final List<TermGroup> groups;
  private final List<EstimatedPenalty> penalties = new ArrayList<>();
  private final double weight;
  private double dispersion = 1;
  private boolean solved;
  private boolean settled;

  /** In tolerances, on the last model; 0 before the first. */
  private double moved;

  private int models;

  private Repeats repeats = Repeats.NONE;
  private boolean precise;

  /** Of the last model. */
  private @Nullable Posterior posterior;

  Strengths(FitTable table, double rowCurvature) {
    this.table = table;
    table.problem.monitor().take(Route.STRENGTHS);
    weight = table.summary.weight();
    groups = Lists.where(table.columns.groups(), group -> group.penaltyRank() > 0);
    for (TermGroup group : groups) {
      List<TermGroup> together =
          Lists.where(groups, other -> other.correlation() == group.correlation());
      if (group.correlation() < 0) {
        penalties.addAll(Strength.of(table, group, rowCurvature));
      } else if (together.get(0).start() == group.start()) {
        penalties.add(new CorrelatedEffects(table, together, rowCurvature));
      }
    }
  }

  Smoothing smoothing() {
    double[] ridges =
        new double[groups.stream().anyMatch(TermGroup::isRandom) ? table.names.size() : 0];
    List<Block> bends = new ArrayList<>();
    penalties.forEach(own -> own.addTo(ridges, bends));
    return new Smoothing(ridges, bends);
  }

  List<Tuning.Held> found() {
    return Lists.map(
        groups,
        group ->
            new Tuning.Held(
                group,
                penalties.stream()
                    .filter(own -> own.groups().contains(group))
                    .mapToDouble(own -> own.held() / own.groups().size())
                    .sum(),
                (int) Arrays.stream(repeats.coordinates()).filter(group::has).count()));
  }

  /** Of the random effects, in their order. */
  double[][] covariance() {
    List<TermGroup> random = Lists.where(groups, TermGroup::isRandom);
    double[][] all = new double[random.size()][random.size()];
    penalties.stream()
        .filter(own -> own.groups().get(0).isRandom())
        .forEach(
            own -> {
              int[] places = own.groups().stream().mapToInt(random::indexOf).toArray();
              double[][] block = own.covariance(dispersion / weight);
              IntStream.range(0, places.length)
                  .forEach(i -> Vec.scatter(block[i], places, all[places[i]]));
            });
    return all;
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
    return penalties.stream()
        .filter(own -> own.groups().get(0).isRandom() && hasResidual)
        .flatMap(
            own -> {
              String name = Text.quote(own.groups().get(0).name());
              return own.groups().stream().mapToInt(TermGroup::width).sum()
                      >= table.spareObservations()
                  ? Stream.of(
                      "The random effect "
                          + name
                          + " has a term for every row, so its variance cannot be told from the"
                          + " residual's; leave it out.")
                  : own instanceof Strength single && single.isWeakest()
                      ? Stream.of(
                          "The random effect "
                              + name
                              + " explains the label to seven digits or more, so the residual's"
                              + " variance and the standard errors are mostly rounding.")
                      : Stream.empty();
            });
  }

  /**
   * The first-order change of the last model's log determinant, if its loss were this problem's. It
   * takes a pass.
   */
  double determinantSlope(Problem other, double[] point) {
    Posterior last = requireNonNull(posterior);
    Products curvature = Expansion.of(other, point, Expansion.Spread.NONE).curvature();
    Products change = curvature.plus(-1, last.model.curvature());
    return last.trace(probe -> last.times(change, probe));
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
    Expansion model = Expansion.of(problem, point, Expansion.Spread.NONE);
    boolean quadratic = problem.loss().isQuadratic();
    if (models == 0
        && problem.outputs() == 1
        && (problem.loss().likelihood() != Loss.Likelihood.KNOWN_DISPERSION
            || !groups.stream().allMatch(TermGroup::isRandom))) {
      repeats = Repeats.of(model, problem, groups);
    }
    // What the residual sum of squares is to the squared loss.
    double scatter =
        quadratic || !(model.curved() > 0) ? 0 : model.squaredSlopes() / model.curved() * weight;
    penalties.forEach(EstimatedPenalty::restart);
    double[] minimiser = point;
    Regularizer given = problem.regularizer();
    IntPredicate isFree =
        i ->
            given.lowerAt(i) != given.upperAt(i)
                && !(quadratic && Arrays.binarySearch(repeats.coordinates(), i) >= 0);
    int[] free = Vec.indicesWhere(point.length, isFree);
    boolean rough = models++ == 0 && !quadratic;
    solved = false;
    for (int updates = 0; updates < MAX_UPDATES && !solved; updates++) {
      Regularizer penalty = problem.regularizer().with(smoothing());
      Monitor.stopIfInterrupted();
      // Damping would pass for a weak ridge, and a quadratic loss needs none once its repeats are
      // held.
      Posterior solver =
          new Posterior(problem.with(penalty), model, free, !quadratic, Cholesky::new);
      posterior = solver;
      double[] found = Vec.minus(minimiser, solver.solve(solver.gradient(minimiser)));
      penalties.forEach(own -> own.measure(solver));
      if (problem.loss().likelihood() != Loss.Likelihood.KNOWN_DISPERSION) {
        double left = solver.at(found).value();
        precise = left >= PRECISE * model.value();
        double squares = scatter > 0 ? scatter : 2 * Math.max(left, ROUNDING * model.value());
        dispersion = Math.max(Double.MIN_NORMAL, squares / spareRows(coordinates));
      }
      OptionalDouble largest =
          penalties.stream().mapToDouble(group -> group.update(found, dispersion / weight)).max();
      solved = largest.orElse(0) <= (rough ? FIRST_TOLERANCES : 1);
      minimiser = found;
    }
    double move = penalties.stream().mapToDouble(EstimatedPenalty::moved).max().orElse(0);
    settled =
        !rough
            && move * (CAUTION * move < moved ? CAUTION * move / moved : 1) <= SETTLED_TOLERANCES;
    moved = move;
    return minimiser;
  }

  private double spareRows(Coordinates coordinates) {
    IntPredicate isFitted =
        j ->
            groups.stream().anyMatch(group -> group.has(j))
                || (coordinates.inverseScales()[j] != 0
                    && !table.problem.regularizer().region().fixes(j));
    long intercept = coordinates.intercept() ? 1L : 0;
    long fixed = Vec.indicesWhere(coordinates.columns(), isFitted).length + intercept;
    double rows = table.spareObservations();
    double spare = rows - fixed + repeats.count();
    int penalised = groups.stream().mapToInt(TermGroup::penaltyRank).sum();
    return Math.max(
        spare + penalised > 0 ? Math.min(LEAST_SPARE * rows, 1) : LEAST_SPARE * rows,
        spare
            + penalties.stream().mapToDouble(EstimatedPenalty::held).sum()
                / table.problem.outputs());
  }
}
