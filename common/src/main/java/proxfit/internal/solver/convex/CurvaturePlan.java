package proxfit.internal.solver.convex;

import static proxfit.internal.rounds.task.Route.BLOCKS;
import static proxfit.internal.rounds.task.Route.DIAGONAL;
import static proxfit.internal.rounds.task.Route.FULL_MATRIX;
import static proxfit.internal.rounds.task.Route.KRONECKER;
import static proxfit.internal.rounds.task.Route.SPARSE_MATRIX;

import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Origin;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.CurvatureRequest;
import proxfit.internal.rounds.pass.CurvatureSums;
import proxfit.internal.rounds.pass.PassSums;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.solver.newton.ProximalNewton;

/**
 * Chooses the shape, sample size and timing of curvature models, by their cost against a pass's.
 */
public final class CurvaturePlan implements ProximalNewton.Policy {
  /** A sampled matrix is off by about the root of unknowns over rows: a fifth, with these. */
  public static final double ROWS_PER_UNKNOWN = 25;

  /** Nanoseconds that nobody notices: of an exact step, and of a first matrix. */
  private static final double UNNOTICED_STEP = 1e8;

  private static final double UNNOTICED_MATRIX = 3e8;

  /** About the passes that a matrix saves, and so the most that it may cost unasked. */
  private static final double AFFORDABLE_PASSES = 30;

  /** All rows inherit a first phase's last matrix, so it is kept fresh at up to this cost. */
  private static final double PHASE_PASSES = 2;

  /** The curvature that flat rows are lent: at first, at least, and where it stops hiding a gap. */
  private static final double FIRST_SLACK = 1e-2;

  private static final double LEAST_SLACK = 1e-9;
  private static final double HARMLESS_SLACK = 1e-5;

  /**
   * Steps that promise more than these shares of the objective still change the curvature: that of
   * any model, of blocks, and of a diagonal, which costs nothing to measure.
   */
  private static final double FAR = 1e-2;

  private static final double FAR_FOR_BLOCKS = 1e-3;
  private static final double FAR_FOR_DIAGONAL = 1e-5;

  /** Near the optimum, a fresh matrix cuts the promise to less than this at each step. */
  private static final double SLOW_CONTRACTION = 0.1;

  /** A sparse matrix is redrawn if it is slower than this after so many secants. */
  private static final double SLOW_SPARSE_CONTRACTION = 0.3;

  private static final int SPARSE_STEPS = 4;

  /** So many steps that are slower than this show that the classes do not share a matrix. */
  private static final double SLOW_SHARED_CONTRACTION = 0.5;

  private static final int SLOW_SHARED_STEPS = 4;

  /**
   * Among thousands of rare levels, some always overshoot in a far step. A curvature of this share
   * of the slope bounds their moves.
   */
  private static final double SLOPE_SHARE = 0.25;

  /**
   * A rare level often has no curved row at all, so a sparse matrix starts from a majoriser and
   * sheds its slack slowly.
   */
  private static final double SPARSE_TRUST = 2;

  /** One shortened step may be chance; this many blame the sample. */
  private static final int SETBACKS_PER_DOUBLING = 3;

  /**
   * So many shortened or slow steps show levels that are too poorly connected for a sample of rows.
   */
  private static final int SETBACKS_BEFORE_GRAPH = 2;

  private static final int SLOW_STEPS_BEFORE_GRAPH = 4;

  /** Ends a descent that has no budget of passes and does not converge. */
  private static final int MAX_STEPS = 5000;

  private final Problem problem;

  /** Whether the rows are only a sample of the table. */
  final boolean isPhase;

  private final double passCost;
  private Route richest;
  private DenseSample richestSample;

  /** Of the shared matrix that comes before blocks; otherwise the same. */
  private final DenseSample firstSample;

  private final Origin origin;
  private final double[] precision;
  private final @Nullable SparsePlan sparse;
  private Route shape;

  private double slack;
  private double measuredSlack;
  private boolean measuredExactly;
  private double meanImportance;
  private int measurements;
  private int steps;
  private int stepsSinceMeasured;
  private int setbacks;
  private int slowSteps;
  private boolean isFar = true;
  private boolean suitsGraph;
  private boolean hasOtherSteps;

  public CurvaturePlan(Problem problem) {
    this(problem, false);
  }

  CurvaturePlan(Problem problem, boolean isPhase) {
    this(problem, isPhase, isPhase ? Routes.denseCurvature(problem) : Routes.curvature(problem));
  }

  private CurvaturePlan(Problem problem, boolean isPhase, Route richest) {
    this.richest = richest;
    this.problem = problem;
    this.isPhase = isPhase;
    Rows table = problem.rows();

    passCost = problem.passCost() + table.roundCost();

    sparse = richest == SPARSE_MATRIX ? new SparsePlan(problem) : null;
    richestSample = new DenseSample(problem, richest, isConstant());
    firstSample =
        richest == BLOCKS ? new DenseSample(problem, KRONECKER, isConstant()) : richestSample;
    // Rent before buying: a costly matrix waits until cheap steps have cost as much.
    boolean isAffordable =
        sparse != null
            || problem.expandsExactly()
            || matrixCost() <= Math.max(AFFORDABLE_PASSES * passCost, UNNOTICED_MATRIX);
    shape = richest == BLOCKS ? KRONECKER : isAffordable ? richest : DIAGONAL;
    // What follows a fit with no penalty, as its errors do, need not find that out again.
    if (sparse != null
        && problem.regularizer().ridge() == 0
        && problem.regularizer().isSmooth()
        && problem.monitor().route().contains(Route.LAPLACIAN)) {
      this.richest = shape = Route.LAPLACIAN;
    }
    Coordinates coordinates = problem.coordinates();
    origin = problem.origin();
    precision =
        richest == DIAGONAL || sparse != null
            ? new double[0]
            : Vec.generate(coordinates.columns(), j -> Math.pow(coordinates.inverseScales()[j], 2));
    boolean isCurved = !problem.loss().hasFlatParts() || problem.earlier() != null;
    slack = isCurved ? 0 : sparse == null ? FIRST_SLACK : 1;
  }

  private boolean isConstant() {
    return problem.loss().isQuadratic() && problem.predictor().isLinear();
  }

  /** For a start that is near the optimum. */
  CurvaturePlan near() {
    isFar = false;
    return this;
  }

  /** The same plan with the richest dense model from the start. */
  public CurvaturePlan withMatrix() {
    CurvaturePlan dense = new CurvaturePlan(problem, isPhase, Routes.denseCurvature(problem));
    dense.shape = dense.richest;
    return dense;
  }

  /** The first model comes from elsewhere, so the first sign of trouble calls for a new one. */
  void inherit() {
    shape = richest;
    stepsSinceMeasured = MAX_STEPS;
  }

  /** For steps on the executors: blocks would be too large to send, and a graph has no products. */
  void forOtherSteps() {
    hasOtherSteps = true;
    richest = richest == Route.LAPLACIAN ? SPARSE_MATRIX : richest;
    shape = shape == Route.LAPLACIAN ? SPARSE_MATRIX : shape;
    richest = richest == BLOCKS ? KRONECKER : richest;
    richestSample = firstSample;
  }

  private DenseSample sample() {
    return shape == KRONECKER ? firstSample : richestSample;
  }

  private double rate() {
    return sample().rate();
  }

  private double matrixCost() {
    return sparse != null ? sparse.cost() : sample().cost();
  }

  /** Whether exact Newton steps cost so little that accuracy beyond the tolerance is free. */
  boolean isCheap() {
    return shape == FULL_MATRIX
        && rate() == 1
        && matrixCost() + problem.passCost() < UNNOTICED_STEP;
  }

  public boolean isExact() {
    return measuredExactly;
  }

  CurvatureRequest nextRequest() {
    // A diagonal from the few curved rows alone would leave most columns with no curvature at all.
    measuredSlack = isMatrix() || problem.loss().isSmooth() ? slack : 1;
    if (sparse != null && !problem.loss().hasFlatParts() && !isConstant()) {
      measuredSlack = isFar ? SLOPE_SHARE : 0;
    }
    measuredExactly = rate() == 1 && (shape == FULL_MATRIX || problem.expandsExactly());
    problem.monitor().take(shape);
    stepsSinceMeasured = 0;
    problem.monitor().countWork(shape == DIAGONAL ? 0 : matrixCost());

    long seed = Seeds.mix(problem.seed(), measurements++);
    if (shape == Route.LAPLACIAN) {
      return CurvatureRequest.graph(origin, measuredSlack, problem.limits().driverEntries());
    }
    return sparse != null
        ? sparse.request(origin, measuredSlack, seed)
        : new CurvatureRequest(
            shape,
            origin,
            precision,
            rate(),
            meanImportance,
            measuredSlack,
            seed,
            0,
            shape == DIAGONAL ? null : sample().shared);
  }

  boolean isSparse() {
    return sparse != null;
  }

  private boolean isMatrix() {
    return shape == FULL_MATRIX || sparse != null;
  }

  void note(CurvatureSums measured, PassSums pass) {
    if (sparse != null) {
      sparse.note(measured, pass.weight());
      suitsGraph =
          !hasOtherSteps && measured.pair != null && Routes.suitsGraph(problem, measured.pair);
    }
    double mean = measured.importance / pass.rows();
    meanImportance = Double.isFinite(mean) ? mean : 0;
  }

  @Override
  public boolean wantsCurvature(double decrease, double contraction) {
    stepsSinceMeasured++;
    isFar = decrease > FAR;
    slowSteps = contraction > SLOW_SHARED_CONTRACTION ? slowSteps + 1 : Math.max(0, slowSteps - 1);
    if (shape == SPARSE_MATRIX
        && suitsGraph
        && (setbacks >= SETBACKS_BEFORE_GRAPH || slowSteps >= SLOW_STEPS_BEFORE_GRAPH)) {
      richest = shape = Route.LAPLACIAN;
      return true;
    }
    if (shape != richest
        && hasPaidForMatrix()
        && (shape != KRONECKER || slowSteps >= SLOW_SHARED_STEPS)) {
      shape = richest;
      return true;
    }
    boolean constant = isConstant();
    if (shape == DIAGONAL) {
      return !constant && isDiagonalStale(decrease);
    }
    if (constant && (measuredExactly || setbacks == 0 || shape == Route.LAPLACIAN)) {
      return false;
    }
    if (sparse != null) {
      boolean isSlow =
          shape == SPARSE_MATRIX
              && contraction > SLOW_SPARSE_CONTRACTION
              && stepsSinceMeasured >= SPARSE_STEPS;
      // A solve costs as much as a fresh draw, so a stale one saves little. But an update's matrix
      // is exact, and costs each partition the bytes of a hundred gradients.
      boolean hasMoved = decrease > (problem.earlier() == null ? FAR_FOR_BLOCKS : FAR);
      return (problem.loss().hasFlatParts() && problem.earlier() == null) || hasMoved || isSlow;
    }
    double passes = matrixCost() / passCost;
    return shape == FULL_MATRIX
        ? isCheap()
            || (isPhase && passes < PHASE_PASSES)
            || isMatrixStale(decrease, contraction, passes)
        : areBlocksStale(decrease, passes);
  }

  /** Cheap steps have cost half of what the matrix would, with no end in sight. */
  private boolean hasPaidForMatrix() {
    return steps * passCost >= (sparse != null ? sparse.cost() : richestSample.cost()) / 2;
  }

  /** A new diagonal upsets the secants, so the gaps between them double. */
  private boolean isDiagonalStale(double decrease) {
    return decrease > FAR_FOR_DIAGONAL && stepsSinceMeasured > steps / 2;
  }

  /**
   * With flat parts, each step changes which rows are curved. Otherwise a matrix serves for a third
   * of its cost in passes while far, and then for half and until steps slow down.
   */
  private boolean isMatrixStale(double decrease, double contraction, double passes) {
    return (problem.loss().hasFlatParts() && passes < AFFORDABLE_PASSES)
        || (decrease > FAR
            ? stepsSinceMeasured >= passes / 3
            : contraction > SLOW_CONTRACTION && stepsSinceMeasured >= Math.max(2, passes / 2));
  }

  /** Blocks gain less than a matrix from being fresh, so they serve twice as long. */
  private boolean areBlocksStale(double decrease, double passes) {
    return decrease > FAR_FOR_BLOCKS
        && stepsSinceMeasured >= (decrease > FAR ? passes / 1.5 : passes);
  }

  @Override
  public void observe(double length, double objective) {
    steps++;
    problem.monitor().report(objective);

    // As in Levenberg–Marquardt: a full step earns trust, and a shortened one loses it.
    if (slack > 0 && length > 0) {
      double wanted =
          length == 1 ? slack / (sparse == null ? 10 : SPARSE_TRUST) : slack * 3 / length;
      slack = Vec.clip(wanted, LEAST_SLACK, 1);
    }
    if (length < 1 && slack == 0 && shape != DIAGONAL && ++setbacks % SETBACKS_PER_DOUBLING == 0) {
      sample().enlarge(2);
      if (sparse != null) {
        boolean unused = sparse.enlarge(2);
      }
    }
  }

  @Override
  public void took(Route leg) {
    problem.monitor().take(leg);
  }

  @Override
  public boolean isInflated() {
    return measuredSlack > HARMLESS_SLACK
        && (sparse == null
            ? shape == FULL_MATRIX
            : problem.loss().hasFlatParts() && problem.loss().isSmooth());
  }

  /** The descent is stuck, so these changes are large: a second failure would cost more. */
  @Override
  public boolean refine() {
    if (isInflated()) {
      slack = Math.min(slack, measuredSlack / 100);
      return true;
    }
    if (sparse != null) {
      return shape == SPARSE_MATRIX && sparse.enlarge(8);
    }
    if (richest == DIAGONAL || (shape == richest && rate() == 1)) {
      return false;
    }
    sample().enlarge(shape == richest ? 8 : 1);
    shape = richest;
    return true;
  }

  @Override
  public boolean isExhausted() {
    return problem.monitor().isExhausted()
        || (steps >= MAX_STEPS && Double.isInfinite(problem.monitor().passesLeft()));
  }
}
