package proxfit.internal.fit.setup;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.Errors;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.objective.predictor.QuadraticForm;
import proxfit.internal.objective.set.Constraints;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.rounds.pass.EarlierRows;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.solver.convex.ConvexFit;
import proxfit.internal.solver.step.CompositeBatch;
import proxfit.internal.solver.step.Geometry;
import proxfit.internal.solver.step.LossModel;
import proxfit.internal.solver.step.Recurrence;
import proxfit.internal.solver.step.Stepper;
import proxfit.internal.text.Faults;

/** A table that has been checked, scaled and placed for its settings, and can be fitted. */
public final class FitTable {
  /**
   * Relative gaps: a kink's digits cost more, and far more without a full matrix or an exact
   * finish.
   */
  private static final double SMOOTH_TOLERANCE = 1e-7;

  private static final double KINK_TOLERANCE = 1e-6;
  private static final double WIDE_KINK_TOLERANCE = 1e-5;

  /** A pass over an update's rows is cheap, and its error would add up over the updates. */
  private static final double UPDATE_TOLERANCE = 1e-11;

  /** An event's loss has a large part that no term changes. */
  private static final double EVENT_TOLERANCE = 1e-9;

  /** A pass over rows that stand in for a table costs nothing. */
  private static final double STAND_IN_TOLERANCE = 1e-12;

  /** A recurrence's objective wavers with its minibatches. */
  private static final double NAMED_TOLERANCE = 1e-3;

  public final TableSummary summary;
  public final LongSupplier jobs;
  public final Design design;
  public final List<String> names;
  public final FitPlan plan;

  /** The record of the settings, with what the table decided. */
  public final FitSettings used;

  public final double tolerance;
  public final Problem problem;
  public final NullModel nullModel;
  public final TermNames columns;
  public final int[] namedForErrors;
  public final double[] meanSquares;

  public final PointLayout layout;

  public final boolean journalsSummaries;
  public final Tuning tuning;
  public final Optional<StoredCurvature> earlier;

  /** Present if the problem's rows only stand for the table's. */
  public final Optional<Absorbed> absorbed;

  /** Present if the loss is no sum over rows. */
  public final Optional<JointFit> joint;

  private @Nullable Expansion latest;

  /** The folds that the placed rows carry. */
  public final int[] folds;

  /** What has been subtracted from each of their columns. */
  public final double[] shifts;

  private final int constantColumn;
  private final Scaling scaling;
  private final Coordinates coordinates;

  public FitTable(
      Partitions stored,
      TableSummary summary,
      Design design,
      FitPlan given,
      Journal.Source journal,
      Optional<StoredCurvature> earlier) {
    jobs = stored::jobs;
    this.earlier = earlier;
    absorbed = Optional.empty();
    this.design = design;
    List<String> features = design.terms();
    if (features.size() != summary.columns()) {
      throw Faults.unusable(
          "The rows have %s features, but %s are named.", summary.columns(), features.size());
    }
    DataCheck.requireFinite(summary, features);
    this.summary = summary;

    plan = RowPlacement.asBegun(stored, summary, given.forLabels(summary.labels()), journal);
    Objective objective = plan.objective();
    Loss loss = objective.loss().orElseThrow();
    earlier.ifPresentOrElse(
        own -> DataCheck.admit(summary, own, objective),
        () ->
            DataCheck.requireLabels(
                summary.labels(), loss, objective.lossName(), objective.intercept()));
    RowPlacement placement = new RowPlacement(stored, summary, plan);
    folds = placement.folds();
    journalsSummaries = placement.resume(journal);
    constantColumn = earlier.isPresent() ? -1 : findConstantColumn(summary.features(), plan);
    boolean intercept = objective.intercept() || constantColumn >= 0;
    joint = JointFit.of(objective, design, summary);
    nullModel =
        joint.map(JointFit::nullModel).orElseGet(() -> new NullModel(summary, loss, intercept));
    layout = new PointLayout(summary, features, objective, nullModel);
    names = layout.terms;
    boolean columnwise = objective.has(ProblemKind.Trait.COLUMNWISE);
    columns = (columnwise ? design : Design.named(names)).lookup(objective.exempt());
    namedForErrors =
        columns.listed(plan.errors().map(Errors::terms).orElse(List.of()), "errors-for");
    scaling = new Scaling(layout.moments, summary.isSparse(), plan, intercept);
    coordinates = scaling.coordinates();
    meanSquares = scaling.meanSquares(coordinates);
    Optional<double[]> earlierPoint =
        earlier.map(own -> coordinates.after(own.shifts()).toPoint(own.loss().point()));
    tuning = Tuning.from(earlierPoint.orElse(new double[0]));
    Regularizer regularizer = regularizer(objective.strength(), objective.constraints());
    int[] far = Arrays.stream(scaling.farColumns()).filter(j -> !columns.isCut(j)).toArray();
    Supplier<double[]> farCenters =
        () -> Vec.scatter(Vec.gather(coordinates.centers(), far), far, new double[names.size()]);
    shifts = earlier.map(StoredCurvature::shifts).orElseGet(farCenters);
    Rows rows = placement.place(shifts);
    double[] centers = Vec.minus(coordinates.centers(), shifts);
    boolean hasLast = intercept || layout.predictor.addsLastCoordinate();
    Coordinates afterShift =
        new Coordinates(centers, coordinates.scales(), coordinates.inverseScales(), hasLast);
    Problem ofRows =
        new Problem(
            rows,
            layout.predictor,
            columnwise,
            layout.loss,
            afterShift,
            regularizer,
            plan.seed(),
            earlier
                .map(own -> new EarlierRows(own.loss(), summary.targets().weight()))
                .orElse(null),
            null);
    problem = joint.map(own -> own.joined(ofRows, plan)).orElse(ofRows);
    tolerance = plan.tolerance().orElseGet(this::defaultTolerance);
    FitSettings placed = placement.recorded().with(Setting.TOL, tolerance);
    used =
        plan.isAuto()
            ? placed
            : placed.with(Setting.CORRECTION, plan.isCorrected() ? "gradient" : "none");
  }

  private FitTable(FitTable table, Tuning tuning, Problem given, Optional<Absorbed> absorbed) {
    this(table, tuning, given, absorbed, table.plan);
  }

  private FitTable(
      FitTable table, Tuning tuning, Problem given, Optional<Absorbed> absorbed, FitPlan plan) {
    this.plan = plan;
    this.tuning = tuning;
    this.absorbed = absorbed;
    Function<Double, FitSettings> withTheta =
        theta -> table.used.with(Setting.LOSS, Losses.NEGATIVE_BINOMIAL + ":" + theta);
    used = tuning.theta().map(withTheta).orElse(table.used);
    design = table.design;
    earlier = table.earlier;
    joint = table.joint;
    jobs = table.jobs;
    Loss loss = tuning.theta().map(Losses::negativeBinomial).orElse(given.loss());
    problem = given.with(loss).with(given.regularizer().with(tuning.smoothing()));
    summary = table.summary;
    names = table.names;
    tolerance = absorbed.isPresent() ? STAND_IN_TOLERANCE : table.tolerance;
    nullModel =
        plan.equals(table.plan)
            ? table.nullModel
            : new NullModel(summary, loss, table.coordinates.intercept());
    columns = table.columns;
    namedForErrors = table.namedForErrors;
    meanSquares = table.meanSquares;
    layout = table.layout;
    journalsSummaries = table.journalsSummaries;
    folds = table.folds;
    shifts = table.shifts;
    constantColumn = table.constantColumn;
    scaling = table.scaling;
    coordinates = table.coordinates;
  }

  /** The same rows, with what was estimated in the loss and the penalty. */
  public FitTable tuned(Tuning found) {
    return new FitTable(this, found, problem, absorbed);
  }

  /**
   * The same rows as a lane reaches them, for a plan that differs only in its loss of real labels
   * and its start.
   */
  public FitTable forLoss(FitPlan other, Partitions lane) {
    Rows rows = problem.rows().through(lane, problem.monitor().lane());
    return new FitTable(
        this,
        tuning,
        problem.with(rows).with(other.objective().loss().orElseThrow()),
        absorbed,
        other);
  }

  /** The same coordinates and penalty, on some of the placed rows. */
  public FitTable on(Rows some) {
    return new FitTable(this, tuning, problem.with(some), absorbed);
  }

  /** The same model, on a problem whose few rows stand for the table's. */
  public FitTable standingIn(Problem few, Absorbed rest) {
    return new FitTable(this, tuning, few, Optional.of(rest));
  }

  /** The observations, less those that absorbed effects use up. */
  public double spareObservations() {
    return absorbed.map(own -> own.observations() - own.freedom()).orElse(summary.observations());
  }

  /** Of all of an update's rows at its solution, or at another point with the same scores. */
  public Expansion expansionAt(double[] point) {
    latest =
        latest == null
            ? Expansion.of(problem, point, plan.spread())
            : latest.at(problem.coordinates().toData(point));
    return latest;
  }

  private double defaultTolerance() {
    boolean wide = !problem.hasRoomForMatrix() && problem.predictor().isConvex();
    return !plan.seeksOptimum()
        ? NAMED_TOLERANCE
        : earlier.isPresent()
            ? UPDATE_TOLERANCE
            : plan.objective().hasEvents()
                ? EVENT_TOLERANCE
                : problem.loss().isSmooth()
                    ? SMOOTH_TOLERANCE
                    : wide || plan.isCorrected() ? WIDE_KINK_TOLERANCE : KINK_TOLERANCE;
  }

  /**
   * A free constant column is an intercept by another name, and fitting it as one allows centring.
   */
  private static int findConstantColumn(Moments features, FitPlan plan) {
    Objective objective = plan.objective();
    boolean penalised = objective.strength() > 0 || plan.selection().isPresent();
    boolean free =
        plan.seeksOptimum()
            && objective.isLinear()
            && !objective.intercept()
            && objective.constraints().isEmpty()
            && plan.settings().start().isEmpty()
            && (!penalised || objective.standardizes());
    return IntStream.range(0, free ? features.means().length : 0)
        .filter(j -> features.squares()[j] == 0 && features.means()[j] != 0)
        .findFirst()
        .orElse(-1);
  }

  /** A penalty of this strength and these constraints, on this table. */
  public Regularizer regularizer(double strength, Constraints constraints) {
    return scaling
        .regularizer(strength, coordinates, columns, layout.regions(constraints, columns))
        .with(tuning.smoothing());
  }

  /**
   * The penalty as some of the rows would standardise it. A column that is constant in them keeps
   * its weight, and so stays at zero.
   */
  public Regularizer regularizer(double strength, Moments some) {
    Moments all = layout.moments;
    double[] squares =
        Vec.generate(
            names.size(),
            j ->
                some.squares()[j] > 0
                    ? some.squares()[j]
                    : all.squares()[j] * some.weight() / all.weight());
    return new Scaling(
            new Moments(some.weight(), some.means(), squares),
            summary.isSparse(),
            plan,
            coordinates.intercept())
        .regularizer(strength, coordinates, columns, problem.regularizer().regions())
        .with(tuning.smoothing());
  }

  public ConvexFit convexFit() {
    return new ConvexFit(tolerance, nullModel.objective());
  }

  private Optional<double[]> nullPoint() {
    return plan.seeksOptimum() && coordinates.intercept() && plan.objective().kind().isLinear()
        ? Optional.of(
            joint
                .map(own -> own.nullPoint(coordinates))
                .orElseGet(() -> nullModel.point(names.size())))
        : Optional.empty();
  }

  /** The best feasible point that is known without a pass. */
  public double[] origin(Regularizer regularizer) {
    return regularizer.project(withThreshold(nullPoint().orElse(new double[0])));
  }

  /** The model's own coordinates, and then any threshold, at about a typical loss. */
  private double[] withThreshold(double[] own) {
    double[] point = Arrays.copyOf(own, problem.size());
    point[point.length - 1] += layout.predictor.addsLastCoordinate() ? nullModel.objective() : 0;
    return point;
  }

  public double[] givenStart() {
    Map<Integer, Map<String, Double>> estimates = plan.settings().start();
    boolean whole = !problem.columnwise();
    double[] point =
        withThreshold(
            Starts.given(
                estimates, names, coordinates, layout.outputs, problem.loss(), nullPoint(), whole));
    // A joint loss's own parameters start afresh, since those of other rows may be out of order.
    joint
        .map(own -> own.nullPoint(coordinates))
        .ifPresent(
            fresh ->
                Arrays.setAll(
                    point, i -> i == names.size() || columns.isCut(i) ? fresh[i] : point[i]));
    if (problem.predictor() instanceof QuadraticForm && Vec.maxAbs(point) == 0) {
      throw new InvalidSettingsException(
          "The start is zero, which a quadratic score never leaves; give estimates for this"
              + " problem's terms, or no start.");
    }
    return problem.regularizer().project(layout.predictor.converted(point, false));
  }

  /** Some rows as a function of the point, as a step sees them. */
  public CompositeBatch sampleBatch() {
    Recurrence any =
        new Recurrence(
            new LossModel.Tangent(),
            new Geometry.Euclidean(),
            Recurrence.Adaptation.NONE,
            false,
            false,
            1,
            0,
            Recurrence.Returned.LAST,
            0);
    return Stepper.onAllColumns(
        Stepper.Setup.of(problem, any), problem.rows().sampleBlock(1000, problem.seed()));
  }

  public DataUnits units(Regularizer regularizer) {
    return new DataUnits(
        coordinates,
        constantColumn,
        constantColumn < 0 ? 1 : summary.features().means()[constantColumn],
        plan.objective().kind().isLinear() && layout.outputs > 1,
        plan.seeksOptimum() && regularizer.allowsAnySum(),
        joint);
  }

  /** Centred and scaled coordinates for the stored rows, whichever the method works in. */
  public Coordinates standardCoordinates() {
    return plan.seeksOptimum() ? problem.coordinates() : scaling.standardised(j -> true);
  }

  /** For each output, the coefficients in the data's units and then the intercept. */
  public double[][] vectors(Outcome outcome) {
    Regularizer regularizer = outcome.problem().regularizer();
    double[] solved =
        Arrays.copyOf(outcome.solution().point(), layout.outputs * regularizer.stride());
    double[] point = problem.predictorAt(outcome.solution().point()).converted(solved, true);
    double[][] vectors = units(regularizer).ofPoint(point, regularizer);
    double[][] corrections = units(regularizer).ofChange(outcome.correction());
    IntStream.range(0, corrections.length).forEach(k -> Vec.axpy(1, corrections[k], vectors[k]));
    return vectors;
  }

  /** That of a term, or of the intercept after them. */
  public String nameOf(int term) {
    return term < names.size()
        ? names.get(term)
        : design.cuts().stream().findFirst().orElse(FitResult.INTERCEPT);
  }

  /** Whether the intercept is an estimate with an error; beside absorbed effects it is none. */
  public boolean reportsIntercept() {
    return plan.objective().intercept() && design.keys().factors().isEmpty();
  }
}
