package proxfit.internal.fit.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.Estimate;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.rounds.task.Rows;

/**
 * Standard errors for a few terms of a model that is too wide for its covariance matrix, as
 * packages for fixed effects give them.
 */
final class IterativeErrors {
  /** Unasked, no more terms than this get an error, since every few cost their own passes. */
  private static final int MOST_UNNAMED = 100;

  /** An indicator of fewer than this share of the rows is taken for a level, whatever its name. */
  private static final double RARE = 0.01;

  /** The terms that share a pass: at most so many, with so many numbers in all. */
  private static final int MOST_AT_ONCE = 16;

  private static final int ENTRIES_AT_ONCE = 1 << 21;

  private final FitTable table;
  private final Problem problem;
  private final Outcome outcome;
  private final ActiveConstraints active;

  /**
   * The fit has one output and no penalty but its smoothing, and only its bounds and shapes bind.
   */
  IterativeErrors(FitTable table, Outcome given, Rows rows) {
    this.table = table;
    problem = Refit.onSupport(given, rows);
    outcome = given;
    double[] coefficients = problem.regularizer().coefficients(outcome.solution().point(), 0);
    active = new ActiveConstraints(table, problem.regularizer().region(), coefficients);
  }

  Outcome run() {
    double[] point = outcome.solution().point();
    problem.monitor().take(Route.ITERATIVE_ERRORS);
    Coordinates coordinates = problem.coordinates();
    double[] free = new double[point.length];
    Arrays.stream(active.estimated(problem, point)).forEach(i -> free[i] = 1);
    ErrorRules rules = new ErrorRules(table, outcome, Vec.sum(free) - table.tuning.held(point));
    if (rules.lacksRows()) {
      return rules.withoutErrors();
    }
    int[] asked = table.namedForErrors.length > 0 ? table.namedForErrors : numericTerms();
    int[] wanted = Arrays.stream(asked).filter(j -> free[j] > 0).sorted().toArray();
    InverseColumns inverse = new InverseColumns(problem, point, free, !rules.sandwich());
    int atOnce = (int) Vec.clip((double) ENTRIES_AT_ONCE / point.length, 1, MOST_AT_ONCE);
    double weight = table.summary.weight();
    double[] fitted = table.vectors(outcome)[0];

    List<Estimate> estimates = new ArrayList<>();
    List<String> lacking = new ArrayList<>();
    for (int from = 0; from < wanted.length; from += atOnce) {
      List<InverseColumns.Column> solved =
          inverse.solve(Arrays.copyOfRange(wanted, from, Math.min(wanted.length, from + atOnce)));
      Wald wald = rules.wald(rules.clustered() ? scatterByCluster(solved, rules) : 0);
      for (InverseColumns.Column column : solved) {
        int j = column.term;
        double variance =
            rules.sandwich()
                ? column.scatter / weight + table.tuning.dispersion() * priorShare(column.solution)
                : rules.dispersion(inverse.totals[0], inverse.totals[1]) * column.solution[j];
        if (column.settled && variance >= 0) {
          double inUnits = variance / weight / Math.pow(coordinates.scales()[j], 2);
          estimates.add(wald.test(table.names.get(j), 0, fitted[j], inUnits));
        } else {
          lacking.add(table.names.get(j));
        }
      }
    }
    Outcome tested = outcome.with(List.copyOf(estimates), Optional.empty());
    return tested.noting(notes(wanted.length, lacking)).noting(rules.conditions());
  }

  /** Replaces each column's scatter by that of the clusters, and returns their number. */
  private long scatterByCluster(List<InverseColumns.Column> solved, ErrorRules rules) {
    double[] directions =
        solved.stream().flatMapToDouble(column -> Arrays.stream(column.solution)).toArray();
    Scatter scatter = Scatter.ofClusters(table, problem, outcome.solution().point(), directions);
    IntToDoubleFunction overlap = k -> scatter.overlap().length > 0 ? scatter.overlap()[k][k] : 0;
    IntConsumer keep =
        k ->
            solved.get(k).scatter =
                (scatter.matrix()[k][k] - overlap.applyAsDouble(k))
                    * rules.ofClusters(scatter.clusters());
    IntStream.range(0, solved.size()).forEach(keep);
    return scatter.clusters();
  }

  private double priorShare(double[] direction) {
    double[] pull = new double[direction.length];
    problem.regularizer().addQuadraticSlope(direction, pull);
    return Vec.dot(direction, pull);
  }

  /** All but the indicators of levels, or are rare. */
  private int[] numericTerms() {
    Moments features = table.summary.features();
    BitSet levels = new BitSet();
    table.columns.groups().stream()
        .filter(TermGroup::hasLevels)
        .forEach(group -> levels.set(group.start(), group.start() + group.width()));

    return IntStream.range(0, table.names.size())
        .filter(j -> !active.smoothed.get(j))
        .filter(j -> !features.isIndicator(j) || (features.means()[j] >= RARE && !levels.get(j)))
        .limit(MOST_UNNAMED)
        .toArray();
  }

  private List<String> notes(int wanted, List<String> lacking) {
    List<String> notes = new ArrayList<>();
    if (table.namedForErrors.length == 0 && (wanted == 0 || wanted == MOST_UNNAMED)) {
      notes.add(
          "A model this wide has standard errors only for its first %s numeric columns; errors-for names other terms."
              .formatted(MOST_UNNAMED));
    }
    if (!lacking.isEmpty()) {
      notes.add(ErrorRules.aboutUnidentified(lacking));
    }
    return notes;
  }
}
