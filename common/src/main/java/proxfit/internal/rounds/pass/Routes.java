package proxfit.internal.rounds.pass;

import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.LevelPair;
import proxfit.internal.math.block.SketchPlan;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Sparsity;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;

/** Chooses each leg of a fit's route, from the problem's shape and its {@link Limits}. */
public final class Routes {
  /** The entries of a sample whose sparse matrix costs about one round. */
  public static final double CHEAP_ENTRIES = 3e6;

  /** Up to this {@link #ridgeGive}, a few dozen sweeps of single rows converge. */
  public static final double FIRM_GIVE = 30;

  /** About the sweeps through a sparse matrix that its solves take. */
  private static final double SPARSE_PRODUCTS = 100;

  /** A first phase sees this part of the rows, within these bounds for each unknown. */
  private static final double PHASE_SHARE = 1.0 / 16;

  private static final double LEAST_ROWS_PER_UNKNOWN = 30;
  private static final double MOST_ROWS_PER_UNKNOWN = 300;

  /** A smaller sample would save a fraction of one pass, and its poorer start cost several. */
  public static final int MOST_THINNING = 32;

  /** The driver solves this many kinked rows for each unknown in about the time of a few passes. */
  private static final long KINK_ROWS_PER_UNKNOWN = 100;

  /** Each block has buffers of its own in a task, and each is drawn by itself. */
  private static final int MOST_BLOCKS = 100;

  /** With fewer, a fold's fit lies too far from the others for one curvature. */
  private static final long MODELLED_ROWS_PER_UNKNOWN = 50;

  /** Of the terms. The others get only a diagonal beside a graph, so they have to be few. */
  private static final double GRAPH_SHARE = 0.8;

  private Routes() {}

  /** For a penalty or a set that is not convex, the search around the descents. */
  public static Route search(Problem problem) {
    Regularizer regularizer = problem.regularizer();
    Region region = regularizer.region();
    if (!region.bandings().isEmpty()) {
      return Route.BAND_SEARCH;
    }
    if (regularizer.isConcave()) {
      return Route.CONCAVE;
    }
    Predicate<Sparsity> binds = sparsity -> sparsity.limit() < sparsity.groupCount();
    if (region.sparsity().filter(binds).isPresent()) {
      return Route.SUBSET_SEARCH;
    }
    // Adding one vector to every class changes no loss, so a rank of classes − 1 is no bound.
    return region.rank() < Math.min(problem.outputs() - 1, regularizer.columns())
        ? Route.LOW_RANK
        : Route.DESCENT;
  }

  /**
   * A table beyond the driver cannot afford a refit for each support. If a matrix of all columns
   * costs no more than a pass, the search stays inside Newton's steps.
   */
  public static Route subsets(Problem problem) {
    boolean isLarge = problem.rows().count() > problem.rows().driverRows();
    boolean hasModel = problem.loss().isSmooth() && problem.hasRoomForMatrix();
    double matrixCost =
        Costs.MATRIX_ENTRY / 2 * LEAST_ROWS_PER_UNKNOWN * Math.pow(problem.size(), 3);
    return isLarge && hasModel && matrixCost <= Math.max(Costs.ROUND, problem.passCost())
        ? Route.MODEL_SEARCH
        : Route.SUBSET_SEARCH;
  }

  /** Such a table cannot afford a search for each size either, if each fold's matrix has room. */
  public static Route sizes(Problem problem, int folds) {
    boolean hasRoom =
        (folds + 1L) * problem.size() * problem.size() <= problem.limits().blockEntries();
    return hasRoom
            && problem.regularizer().region().bandings().isEmpty()
            && !problem.regularizer().isConcave()
            && subsets(problem) == Route.MODEL_SEARCH
        ? Route.MODELLED_SIZES
        : Route.PATH;
  }

  /**
   * A path of convex penalties goes by each fold's matrix if those have room, and if the rows are
   * enough for the curvature to change slowly.
   */
  public static Route penalties(Problem problem, int folds) {
    Regularizer rest = problem.regularizer();
    Loss loss = problem.loss();
    boolean hasRoom =
        problem.hasRoomForMatrix()
            && (folds + 1L) * problem.size() * problem.size() <= problem.limits().blockEntries();
    // Only a descent notices a free term that runs away.
    boolean mayRunAway =
        loss.hasAsymptote()
            && IntStream.range(0, rest.columns())
                .anyMatch(
                    j ->
                        rest.weights()[j] == 0
                            && !problem.isOwnedByLoss(j)
                            && problem.coordinates().inverseScales()[j] != 0);
    boolean isTame =
        problem.outputs() == 1 && loss.isSmooth() && !loss.hasFlatParts() && !mayRunAway;
    return hasRoom
            && isTame
            && !rest.isConcave()
            && rest.region().isConvex()
            && isTall(problem.rows().count(), problem.size())
        ? Route.MODELLED_PENALTIES
        : Route.PATH;
  }

  /**
   * A bootstrap's replicates share one matrix where the rows are enough for their curvatures to be
   * alike.
   */
  public static Route replicates(Problem problem) {
    Regularizer rest = problem.regularizer();
    return problem.hasRoomForMatrix()
            && problem.outputs() == 1
            && problem.loss().isSmooth()
            && !rest.isConcave()
            && rest.region().isConvex()
            && isTall(problem.rows().count(), problem.size())
        ? Route.MODELLED_REPLICATES
        : Route.BOOTSTRAP;
  }

  public static boolean isTall(long rows, int unknowns) {
    return rows >= MODELLED_ROWS_PER_UNKNOWN * unknowns;
  }

  /**
   * A kink's gradient depends on its envelope, so it cannot tell which columns a working set lacks.
   */
  public static Route convex(Problem problem) {
    Regularizer regularizer = problem.regularizer();
    Region region = regularizer.region();
    boolean pins = regularizer.lasso() > 0 || region.hasBounds();
    boolean zeroes = pins || region.couplings().stream().anyMatch(own -> own.absolute() > 0);
    boolean isWide =
        problem.size() > problem.limits().matrixSide() && zeroes && problem.loss().isSmooth();
    return isWide
            && !region.isOrdered()
            && !region.hasTies()
            && regularizer.chains().isEmpty()
            && curvature(problem) == Route.DIAGONAL
        ? Route.WORKING_SET
        : Route.DESCENT;
  }

  /**
   * The part of the rows that a cold start sees first, as 1 in so many. A phase pays if a pass
   * costs more than its rounds, it skips most rows, and one step is not exact.
   */
  public static int firstPhase(Problem problem) {
    double rows = problem.rows().count();
    double least = LEAST_ROWS_PER_UNKNOWN * problem.size();
    double wanted = Vec.clip(rows * PHASE_SHARE, least, MOST_ROWS_PER_UNKNOWN * problem.size());
    boolean pays =
        problem.passCost() > problem.limits().cheapPass()
            && !problem.loss().isQuadratic()
            && rows >= 4 * wanted
            && problem.earlier() == null
            && problem.joint() == null
            && curvature(problem) != Route.SPARSE_MATRIX;
    return pays ? (int) Math.min(rows / wanted, MOST_THINNING) : 1;
  }

  /**
   * The richest model. A sparse matrix also replaces a full one where it is far cheaper and as
   * sure.
   */
  public static Route curvature(Problem problem) {
    if (problem.expandsExactly()) {
      return problem.hasRoomForMatrix() ? Route.FULL_MATRIX : Route.SPARSE_MATRIX;
    }
    Rows rows = problem.rows();
    Regularizer regularizer = problem.regularizer();
    boolean sparse =
        problem.suitsSparseMatrix()
            && (!problem.hasRoomForMatrix()
                || (regularizer.ridge() > 0
                    && regularizer.isSmooth()
                    && problem.loss().isSmooth()
                    && 2
                            * sparseCost(
                                problem,
                                Math.min((double) rows.count(), CHEAP_ENTRIES / rows.entries()))
                        < Costs.finishing(
                            problem.size(), problem.size(), rows.partitions().count())));
    return sparse ? Route.SPARSE_MATRIX : denseCurvature(problem);
  }

  /**
   * Whether the graph of these categories can replace a sparse matrix. It has solves and no
   * products, so a step may have no set and no lasso.
   */
  public static boolean suitsGraph(Problem problem, LevelPair pair) {
    return pair.vertices() >= GRAPH_SHARE * problem.size()
        && problem.coordinates().intercept()
        && problem.earlier() == null
        && problem.joint() == null
        && problem.loss().isSmooth()
        && problem.regularizer().isSmooth();
  }

  /** The richest model that is no sparse matrix. */
  public static Route denseCurvature(Problem problem) {
    int width = problem.regularizer().stride();
    if (problem.hasRoomForMatrix()) {
      return Route.FULL_MATRIX;
    }
    Optional<SketchPlan> shared = sharedMatrix(problem);
    if (shared.isEmpty() || shared.get().rank() > 0) {
      return shared.isEmpty() ? Route.DIAGONAL : Route.SKETCH;
    }
    boolean blocksFit =
        problem.regularizer().isSmooth()
            && problem.outputs() <= MOST_BLOCKS
            && (long) problem.size() * width <= problem.limits().blockEntries();
    return blocksFit ? Route.BLOCKS : Route.KRONECKER;
  }

  /**
   * What is kept of a matrix that all outputs share, if that helps. With hardly more rows than
   * columns, a sketch would lead steps out of the rows' span, where only the penalty brings them
   * back.
   */
  public static Optional<SketchPlan> sharedMatrix(Problem problem) {
    int columns = problem.regularizer().columns();
    if (!problem.predictor().isLinear() || columns == 0) {
      return Optional.empty();
    }
    if (columns < problem.limits().matrixSide()) {
      return Optional.of(SketchPlan.whole(columns));
    }
    return problem.rows().sparse() || problem.rows().count() < 2L * columns
        ? Optional.empty()
        : SketchPlan.within(columns, problem.limits().matrixSide());
  }

  /**
   * How far a row's score gives way to its own slope, on average, if only the ridge holds the
   * coefficients. Steps on single rows need about as many sweeps for each digit.
   */
  public static double ridgeGive(Problem problem) {
    Coordinates working = problem.coordinates();
    IntToDoubleFunction give =
        j -> working.inverseScales()[j] == 0 ? 0 : 1 / problem.regularizer().ridgeAt(j);
    return Vec.sum(working.columns(), give) / (double) problem.rows().count();
  }

  /**
   * Whether steps on single rows beat Newton's on a smooth classification. They do on text with
   * more columns than rows, where a step on all rows mostly pays for the coefficients.
   */
  public static boolean takesRowSteps(Problem problem) {
    Rows rows = problem.rows();
    Regularizer penalty = problem.regularizer();
    return problem.loss().isSmooth()
        && problem.loss().isClassification()
        && problem.joint() == null
        && problem.predictor().isLinear()
        && curvature(problem) == Route.DIAGONAL
        && rows.sparse()
        && rows.count() <= Math.min(penalty.columns(), rows.multipliedRows(problem.outputs()))
        && penalty.lasso() == 0
        && penalty.isSeparable()
        && penalty.smoothing().isNone()
        && ridgeGive(problem) <= FIRM_GIVE;
  }

  /** Of forming and solving the sparse matrix of so many rows. */
  public static double sparseCost(Problem problem, double drawn) {
    double pairs = drawn * problem.rows().entries() * problem.rows().entries() / 2;
    return Costs.SCATTERED_ENTRY
        * (4 * pairs
            + SPARSE_PRODUCTS * Math.min(pairs / 8, problem.size() * (problem.size() / 2.0)));
  }

  /** What minimises a full matrix's quadratic plus a convex regulariser. */
  public static Route step(Regularizer regularizer) {
    Region region = regularizer.region();
    if (regularizer.isZero() || regularizer.isJoint()) {
      return regularizer.isZero() ? Route.LINEAR_SOLVE : Route.SPLITTING;
    }
    boolean ball =
        region.couplings().size() == 1
            && regularizer.outputs() == 1
            && !region.isOrdered()
            && region.couplings().stream()
                .allMatch(
                    own ->
                        own.quadratic() > 0
                            && own.absolute() == 0
                            && own.linear() == null
                            && own.counts() == null
                            && own.bound() > 0);
    return region.isBox() ? Route.ACTIVE_SET : ball ? Route.BALL_SEARCH : Route.INTERIOR_STEP;
  }

  /** The same for a sparse matrix, or else a diagonal. */
  public static Route wideStep(Regularizer regularizer, boolean sparse) {
    return sparse && regularizer.isSeparable() ? Route.FACE_SEARCH : Route.GRADIENT_STEPS;
  }

  /**
   * What ends a kinked fit. An interior point's bound rests on exact solves, which the group lasso
   * has not.
   */
  public static Route finish(Problem problem) {
    Regularizer set = problem.regularizer();
    if (!problem.hasRoomForMatrix() || set.isJoint()) {
      return Route.DUAL_ASCENT;
    }
    boolean oneKink = problem.outputs() == 1 && problem.loss().pieces().orElseThrow().count(1) == 2;
    boolean programme =
        oneKink && set.ridge() == 0 && set.smoothing().isNone() && set.isSeparable();
    return programme
            && problem.size() <= problem.limits().simplexSide()
            && problem.rows().count() <= kinkRows(problem)
        ? Route.SIMPLEX
        : Route.INTERIOR_POINT;
  }

  /** The most rows that the simplex or the interior point takes. */
  public static long kinkRows(Problem problem) {
    return Math.min(
        2 * problem.rows().driverRows(),
        Math.max(problem.limits().kinkRows(), KINK_ROWS_PER_UNKNOWN * problem.size()));
  }

  /**
   * How the standard errors are found.
   *
   * @param free the columns of a fit that can be solved again with no prior or equality; or none
   */
  public static Route errors(Problem problem, OptionalInt free) {
    long side = problem.outputs() * (free.orElse(problem.regularizer().columns()) + 1L);
    return side > problem.limits().matrixSide()
        ? Route.ITERATIVE_ERRORS
        : free.isPresent() ? Route.REFIT : Route.MATRIX_ERRORS;
  }
}
