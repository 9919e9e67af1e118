package proxfit.internal.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.setup.RowPlacement;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.predictor.ConvolutionalNetwork;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.objective.predictor.QuadraticForm;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.solver.auto.AutoMethod;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.factor.CompositeFit;
import proxfit.internal.solver.factor.SpectralStart;
import proxfit.internal.solver.named.CorrectedMethod;
import proxfit.internal.solver.named.CorrectedPace;
import proxfit.internal.solver.named.NamedMethod;
import proxfit.internal.solver.named.Steps;

/** One fit of a table at its own settings: its start, its solver, and how stationary its end is. */
final class SingleFit {
  /** Up to this many modelled nanoseconds a pass, stationarity is measured unasked. */
  private static final double CHEAP_PASS = 2e6;

  private final FitTable table;
  private final Problem problem;
  private final boolean cold;
  private final Optional<SpectralStart> spectral;
  private final double[] start;
  private final double baseline;
  private final Objective objective;
  private final Optional<NamedMethod.Pace> pace;
  private final FitSettings used;

  SingleFit(FitTable table) {
    this.table = table;
    problem = table.problem;
    objective = table.plan.objective();
    double[] near = table.tuning.start();
    cold = table.plan.settings().start().isEmpty() && near.length == 0;
    spectral =
        cold && problem.predictor() instanceof QuadraticForm form
            ? Optional.of(new SpectralStart(problem, form))
            : Optional.empty();
    start =
        near.length > 0
            ? problem.regularizer().project(near)
            : !cold
                ? table.givenStart()
                : offTheEdge(spectral.map(SpectralStart::start).orElseGet(this::ownStart));
    double own = objective.has(ProblemKind.Trait.UNLABELLED) ? problem.objective(start) : 0;
    baseline = own > 0 && Double.isFinite(own) ? own : table.nullModel.objective();
    Optional<Steps> steps = table.plan.steps();
    Optional<Steps> plain = steps.filter(named -> !named.corrected());
    pace = plain.map(named -> NamedDefaults.pace(table, named, start));
    Optional<FitSettings> paced =
        pace.map(found -> NamedDefaults.recorded(table.used, steps.orElseThrow(), found));
    Supplier<Optional<FitSettings>> corrected =
        () -> steps.map(named -> CorrectedPace.of(named, problem).recorded(table.used, named));
    used = paced.or(corrected).orElse(table.used);
    if (holdsAtZero(start)) {
      throw new InvalidSettingsException(
          "The geometry kl cannot leave zero, so it needs a start inside the simplex.");
    }
  }

  /** Whether the point has a zero that the geometry kl, which only multiplies, would keep. */
  private boolean holdsAtZero(double[] point) {
    return table.plan.multipliesShares()
        && IntStream.range(0, point.length)
            .anyMatch(i -> point[i] <= 0 && (i + 1) % problem.regularizer().stride() != 0);
  }

  /** Halfway to the simplex's centre, if need be. */
  private double[] offTheEdge(double[] point) {
    return holdsAtZero(point)
        ? Vec.scale(0.5, Vec.plus(point, 1, table.origin(problem.regularizer())))
        : point;
  }

  private double[] ownStart() {
    Regularizer regularizer = problem.regularizer();
    if (table.plan.pretrained().isPresent()
        && problem.predictor() instanceof ConvolutionalNetwork network) {
      return regularizer.project(
          network.converted(table.plan.pretrained().get().point(network.architecture()), false));
    }
    return objective.has(ProblemKind.Trait.COLUMNWISE)
        ? table.origin(regularizer)
        : regularizer.project(
            problem
                .predictor()
                .start(
                    problem.rows().sampleBlock(1000, problem.seed()),
                    new SplittableRandom(problem.seed()))
                .orElseGet(() -> new double[problem.size()]));
  }

  SteppedFit stepped() {
    return new SteppedFit(table, used, method());
  }

  private NamedMethod method() {
    Problem mixed =
        pace.orElseThrow().localSteps() == 1 ? problem : RowPlacement.mixed(problem, table.summary);
    return new NamedMethod(
        mixed, table.plan.steps().orElseThrow(), pace.orElseThrow(), baseline, start);
  }

  Outcome finish() {
    Solution solution;
    List<String> notes = new ArrayList<>();
    OptionalDouble beforeSwaps = OptionalDouble.empty();
    if (table.plan.isCorrected()) {
      Steps steps = table.plan.steps().orElseThrow();
      CorrectedMethod method =
          new CorrectedMethod(steps, problem, table.convexFit(), table.nullModel.curvature());
      solution = method.solve(problem, start, table.origin(problem.regularizer()));
      beforeSwaps = method.beforeSwaps();
    } else if (pace.isPresent()) {
      problem.monitor().take(Route.RECURRENCE);
      Audit audit =
          new Audit(
              table, start, method().solve(objective.has(ProblemKind.Trait.STOCHASTIC)), baseline);
      solution = audit.solution;
      notes.addAll(audit.notes);
    } else if (problem.predictor().isLinear()) {
      solution =
          AutoMethod.solve(
              problem, table.convexFit(), start, table.origin(problem.regularizer()), cold);
    } else {
      problem.monitor().take(Route.COMPOSITE);
      // In a wide fit with a kink the last digits cost most of the time, so they have to be asked
      // for.
      boolean isRough = table.plan.tolerance().isEmpty() && !problem.hasRoomForMatrix();
      boolean stopsAtNoise = isRough && !problem.predictor().isConvex();
      solution =
          CompositeFit.solve(
              problem, new ConvexFit(table.tolerance, baseline), start, spectral, stopsAtNoise);
    }
    Outcome.Trace trace =
        new Outcome.Trace(problem.monitor().history(), List.of(), Map.of(), beforeSwaps);
    Optional<Double> width = table.plan.moreau().or(this::defaultEnvelope);
    FitSettings recorded = width.map(value -> used.with(Setting.MOREAU, value)).orElse(used);
    List<String> allNotes = Lists.concat(notes, notes(solution));
    Optional<OptionalDouble> measure =
        width.map(value -> OptionalDouble.of(stationarity(solution.point(), value)));
    return new Outcome(
        problem, recorded, solution, allNotes, trace, measure.orElse(OptionalDouble.empty()));
  }

  /** 1 / (2ρ), for a small problem whose ρ is known. */
  private Optional<Double> defaultEnvelope() {
    boolean isKinked = problem.predictor() instanceof QuadraticForm && !problem.loss().isSmooth();
    boolean known = isKinked && problem.regularizer().region().isConvex();
    boolean isCostly = !known || problem.size() > 300 || problem.passCost() > CHEAP_PASS;
    if (isCostly || problem.rows().partitions().isRemote()) {
      return Optional.empty();
    }
    double rho = table.sampleBatch().weakConvexity();
    return rho > 0 ? Optional.of(0.5 / rho) : Optional.empty();
  }

  /**
   * The norm of the Moreau envelope's gradient: the length of one exact proximal step on all rows,
   * over its size.
   */
  private double stationarity(double[] point, double width) {
    Monitor own = problem.monitor().branch(Double.POSITIVE_INFINITY);
    Problem watched = problem.with(problem.rows().through(problem.rows().partitions(), own));
    double[] prox = new ConvexFit(1e-10, baseline).prox(watched, point, width);
    problem.monitor().absorb(List.of(own));
    return Math.sqrt(Vec.squaredDistance(prox, point)) / width;
  }

  private List<String> notes(Solution solution) {

    if (objective.has(ProblemKind.Trait.UNLABELLED)
        && problem.predictor().isConvex()
        && solution.stop() == Solution.Stop.OPTIMAL
        && solution.objective() - problem.regularizer().value(solution.point()) > 1e-8 * baseline) {
      return List.of(
          "This point is not in every set: the sets and the constraints have none in common, or the"
              + " penalty keeps it out.");
    }
    long thin =
        !objective.has(ProblemKind.Trait.IDS) || problem.regularizer().ridge() > 0
            ? 0
            : Arrays.stream(table.summary.features().means())
                .filter(share -> share * table.summary.rows() < 2 * problem.outputs() - 0.5)
                .count();
    return thin == 0
        ? List.of()
        : List.of(
            ("%s of the %s ids have fewer entries than twice the rank, so their factors fit noise;"
                    + " set reg above 0, or lower the rank.")
                .formatted(thin, table.names.size()));
  }
}
