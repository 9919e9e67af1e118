package proxfit.internal.fit.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.fit.collinearity.Basis;
import proxfit.internal.fit.collinearity.Collinearity;
import proxfit.internal.fit.collinearity.SparseAliases;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.setup.Tuning;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Rows;

/**
 * Finds the terms of a linear fit that neither the rows nor a penalty tell apart, and names them.
 * As in R, the later ones are held at zero where the method and the constraints allow that.
 */
final class Aliasing {
  /** A term that earlier ones explain to this share of its deviation is worth a warning. */
  private static final double NEARLY = 1e-6;

  /** Uncentred, a column whose size is this many deviations would pass for the intercept. */
  private static final double LIKE_A_CONSTANT = 1e3;

  private static final int LISTED_TERMS = 20;

  private final FitTable table;
  private final Regularizer regularizer;
  private final Coordinates standard;
  private final double[] fitted;

  /** The columns that were examined, which are increasing. */
  final int[] columns;

  /** In terms of those columns. */
  final Collinearity collinearity;

  /** Among them, those that the fit estimated freely and that repeat no earlier one. */
  final BitSet estimated = new BitSet();

  final Outcome outcome;

  /** The columns that it holds at zero. */
  final int[] held;

  /** Whether a free term is aliased and not held at zero, or nothing is known of that. */
  final boolean unresolved;

  Aliasing(FitTable table, Outcome given, Rows rows) {
    this.table = table;
    regularizer = given.problem().regularizer();
    standard = table.standardCoordinates();
    double[] point = given.solution().point();
    fitted = regularizer.coefficients(point, 0);
    boolean penalised = regularizer.lasso() + regularizer.ridge() > 0;
    BitSet smoothed = new BitSet();
    Consumer<Tuning.Held> mark =
        own -> smoothed.set(own.group().start(), own.group().start() + own.group().width());
    table.tuning.strengths().forEach(mark);
    // A band's terms are told apart by their ties.
    table
        .problem
        .regularizer()
        .region()
        .bandings()
        .forEach(own -> Arrays.stream(own.terms()).filter(j -> j >= 0).forEach(smoothed::set));
    int[] unpenalised =
        regularizer.columnsWhere(
            i ->
                !regularizer.penalises(i)
                    && !table.columns.isCut(i)
                    && !smoothed.get(i % regularizer.stride())
                    && (point[i] != 0 || regularizer.region().sparsity().isEmpty()));
    int ownIntercept = table.units(regularizer).constantColumn();
    int[] constant =
        where(
            unpenalised,
            j ->
                !penalised
                    && standard.inverseScales()[j] == 0
                    && j != ownIntercept
                    && !table.absorbed.map(own -> own.explained().get(j)).orElse(false));
    int[] varying = where(unpenalised, j -> standard.inverseScales()[j] != 0);
    boolean updates = table.earlier.isPresent();
    long room =
        (updates ? (long) table.summary.observations() : rows.count())
            - (standard.intercept() ? 1 : 0);
    long most = Math.min(room, rows.monitor().limits().matrixSide() - (updates ? 1 : 0));
    columns = varying.length <= most ? varying : where(varying, this::isFree);
    if (columns.length > most) {
      collinearity = Collinearity.NONE;
      unresolved = true;
      held = new int[0];
      outcome =
          given.noting(
              columns.length > room
                  ? tooManyTerms()
                  : updates ? List.of() : inWideTable(rows, constant));
      return;
    }

    Stream<Integer> places = IntStream.range(0, columns.length).boxed();
    Comparator<Integer> freeFirst = Comparator.comparing(c -> !isFree(columns[c]));
    int[] order = places.sorted(freeFirst).mapToInt(Integer::intValue).toArray();
    double[] sizes =
        Vec.generate(columns.length, c -> table.summary.features().rootMeanSquare(columns[c]));
    // In other losses' sums, rows with no curvature would pass for none.
    collinearity =
        columns.length <= 1 || (updates && !table.problem.loss().isQuadratic())
            ? Collinearity.NONE
            : updates
                ? Collinearity.ofSums(table.problem, table.expansionAt(point), columns, order)
                : Collinearity.of(
                    narrow(rows, columns),
                    standard.restrict(columns),
                    sizes,
                    order,
                    table.problem.seed());
    IntStream.range(0, columns.length)
        .filter(c -> isFree(columns[c]) && !collinearity.aliased().containsKey(c))
        .forEach(estimated::set);
    IntStream explained = collinearity.aliased().keySet().stream().mapToInt(c -> columns[c]);
    int[] aliased = IntStream.concat(Arrays.stream(constant), explained).sorted().toArray();
    Solution solution = given.solution();
    double[] moved = without(constant, point);
    IntPredicate inUse =
        i -> moved[i] != 0 && Arrays.binarySearch(aliased, i % regularizer.stride()) >= 0;
    boolean mayHold =
        aliased.length > 0 && table.plan.seeksOptimum() && regularizer.surrounds(moved);
    boolean holds = mayHold && regularizer.columnsWhere(inUse).length == 0;
    held = holds ? aliased : new int[0];
    unresolved = !holds && Arrays.stream(aliased).anyMatch(this::isFree);
    outcome =
        (holds
                ? given.with(
                    solution.at(regularizer.project(moved), without(constant, solution.runaway())))
                : given)
            .noting(aliased.length == 0 ? List.of() : List.of(aboutAliased(aliased, holds)))
            .noting(aboutNearlyAliased());
  }

  private static int[] where(int[] columns, IntPredicate test) {
    return Arrays.stream(columns).filter(test).toArray();
  }

  Rows narrow(Rows rows, int[] kept) {
    return kept.length == regularizer.columns() ? rows : rows.selectColumns(kept);
  }

  /** With several classes, a column is at its bounds in some and not in others. */
  private boolean isFree(int column) {
    Region region = regularizer.region();
    return regularizer.outputs() > 1
        || (fitted[column] > region.lower(column) && fitted[column] < region.upper(column));
  }

  /** The point or direction with the same scores in which the free aliased columns are zero. */
  private double[] without(int[] constant, double[] point) {
    double[] moved = point.clone();
    Coordinates working = table.problem.coordinates().restrict(columns);
    for (int at = 0; at < point.length; at += regularizer.stride()) {
      for (int j : constant) {
        moved[at + j] = 0;
      }
      for (Map.Entry<Integer, double[]> entry : collinearity.aliased().entrySet()) {
        int own = at + columns[entry.getKey()];
        if (isFree(own - at)) {
          double[] zero = working.toPoint(entry.getValue());
          double share = moved[own] / zero[entry.getKey()];
          for (int c = 0; c < zero.length; c++) {
            moved[at + (c < columns.length ? columns[c] : regularizer.columns())] -=
                share * zero[c];
          }
          moved[own] = 0;
        }
      }
    }
    return moved;
  }

  private String aboutAliased(int[] aliased, boolean held) {
    boolean one = aliased.length == 1;
    return "Aliased: %s%s of earlier terms%s, so "
            .formatted(
                listed(aliased),
                one ? " is a combination" : " are combinations",
                table.plan.columns().strata().isPresent() ? " or of the strata" : "")
        + (held
            ? (one ? "it is" : "they are") + " held at zero."
            : "the rows do not tell their effects apart.");
  }

  private List<String> aboutNearlyAliased() {
    Predicate<Map.Entry<Integer, Basis.Residual>> isNear =
        entry -> entry.getValue().spread() < NEARLY * standard.scales()[columns[entry.getKey()]];
    int[] near =
        collinearity.basis().residuals().entrySet().stream()
            .filter(isNear)
            .mapToInt(entry -> columns[entry.getKey()])
            .toArray();
    return near.length == 0
        ? List.of()
        : List.of(
            "Earlier terms explain "
                + listed(near)
                + " to six digits or more, so the coefficients depend on the data's last digits.");
  }

  /** A constraint is there to choose among the solutions. */
  private List<String> tooManyTerms() {
    return regularizer.isConstrained()
        ? List.of()
        : List.of(
            "There are more terms with no penalty than rows, so some are aliased and the"
                + " coefficients are one solution of many; set reg above 0.");
  }

  private List<String> inWideTable(Rows rows, int[] constant) {
    Moments features = table.summary.features();
    int[] clear =
        where(
            columns,
            j ->
                table.plan.seeksOptimum()
                    || features.rootMeanSquare(j) < LIKE_A_CONSTANT * standard.scales()[j]);
    Optional<int[]> found =
        SparseAliases.of(narrow(rows, clear), clear.length, standard.intercept());
    List<String> notes = new ArrayList<>();
    if (constant.length > 0) {
      notes.add(aboutAliased(constant, false));
    }
    if (found.isEmpty()) {
      notes.add(
          "There are too many terms to check that none is a combination of others; if one is, their"
              + " coefficients are arbitrary unless reg is above 0.");
    } else if (found.get().length > 0) {
      notes.add(
          ("Aliased: %s are combinations of each other, so the rows do not tell their effects"
                  + " apart; leave a column out, or set reg above 0.")
              .formatted(listed(Arrays.stream(found.get()).map(c -> clear[c]).toArray())));
    }
    return notes;
  }

  private String listed(int[] terms) {
    IntStream first = Arrays.stream(terms).limit(LISTED_TERMS);
    return first.mapToObj(j -> "'" + table.names.get(j) + "'").collect(Collectors.joining(", "))
        + (terms.length > LISTED_TERMS ? " and " + (terms.length - LISTED_TERMS) + " more" : "");
  }
}
