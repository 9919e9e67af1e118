package proxfit.internal.fit.selection;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.PathPoint;
import proxfit.internal.fit.plan.Selection;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.pass.Solution;

/** Judges the points of a path, and chooses one. */
public final class PathScores {
  /** A judged point. */
  public record Point(
      double setting,
      int size,
      double objective,
      boolean converged,
      double validationLoss,
      double validationError,
      double ebic,
      boolean chosen)
      implements PathPoint {}

  private final FitTable table;
  private final Selection.Rule rule;
  private final boolean penalties;
  private final List<Point> points = new ArrayList<>();

  PathScores(FitTable table) {
    this.table = table;
    rule = table.plan.selection().orElseThrow().rule();
    penalties = table.plan.selection().orElseThrow().ofPenalties();
  }

  /** The sums over one fold's own rows. */
  record Held(double weight, double loss) {}

  /** Adds the next point. */
  void add(
      double setting,
      Solution solution,
      Regularizer regularizer,
      boolean converged,
      List<Held> held) {
    double weight = held.stream().mapToDouble(Held::weight).sum();
    double mean = held.stream().mapToDouble(Held::loss).sum() / weight;
    ToDoubleFunction<Held> scatter =
        fold -> fold.weight() * Math.pow(fold.loss() / fold.weight() - mean, 2);
    double variance = held.stream().mapToDouble(scatter).sum() / weight;
    double[] point = solution.point();
    IntPredicate counted =
        i ->
            point[i] != 0
                && (i + 1) % regularizer.stride() != 0
                && !table.columns.exempt().get(i % regularizer.stride());
    long inUse =
        IntStream.range(0, point.length).filter(counted).count() - regularizer.repeats(point);
    double ebic = ebic(solution.objective() - regularizer.value(point), inUse);
    int size = regularizer.columnsWhere(counted).length;
    double error = Math.sqrt(variance / (held.size() - 1));
    points.add(new Point(setting, size, solution.objective(), converged, mean, error, ebic, false));
  }

  /** −2 log likelihood + k (log n + 2 log p), with any dispersion at its best value. */
  private double ebic(double meanLoss, long terms) {
    Loss loss = table.problem.loss();
    double rows = table.summary.observations();
    // A model that nearly interpolates would win by its vanishing dispersion.
    if (2.0 * terms > rows * table.problem.outputs()
        || (penalties && table.plan.objective().lassoShare() == 0)) {
      return Double.NaN;
    }
    double misfit =
        loss.isClassification() || loss.likelihood() == Loss.Likelihood.KNOWN_DISPERSION
            ? 2 * table.summary.targets().weight() * meanLoss
            : (loss.isSmooth() ? 1 : 2) * rows * Math.log(2 * Math.max(meanLoss, negligible()));
    int candidates = Math.max(1, table.names.size() - table.columns.exempt().cardinality());
    return misfit + terms * (Math.log(rows) + 2 * Math.log(candidates));
  }

  /** Below this, losses differ by rounding alone. */
  private double negligible() {
    return (table.problem.loss().isSmooth() ? 1e-14 : 1e-9) * table.nullModel.objective();
  }

  private double score(int index) {
    double score =
        rule == Selection.Rule.EBIC
            ? points.get(index).ebic
            : Math.max(points.get(index).validationLoss, negligible());
    return Double.isNaN(score) ? Double.POSITIVE_INFINITY : score;
  }

  /** The first point with the lowest score. */
  int best() {
    return IntStream.range(0, points.size())
        .reduce((one, other) -> score(other) < score(one) ? other : one)
        .orElseThrow();
  }

  int chosen() {
    int best = best();
    double limit =
        score(best) + (rule == Selection.Rule.ONE_ERROR ? points.get(best).validationError : 0);
    return IntStream.range(0, best).filter(i -> score(i) <= limit).findFirst().orElse(best);
  }

  /** Whether so many points have followed the best one that no later one is likely to beat it. */
  boolean isPastItsBest() {
    int best = best();
    int last = points.size() - 1;
    if (!penalties) {
      return last - best >= Math.max(rule == Selection.Rule.EBIC ? 3 : 5, best / 2);
    }
    return last - best >= 10
        && score(last)
            > score(best) + (rule == Selection.Rule.EBIC ? 10 : points.get(best).validationError);
  }

  int count() {
    return points.size();
  }

  List<PathPoint> points() {
    int chosen = chosen();
    IntFunction<PathPoint> marked =
        i -> {
          Point p = points.get(i);
          return new Point(
              p.setting,
              p.size,
              p.objective,
              p.converged,
              p.validationLoss,
              p.validationError,
              p.ebic,
              i == chosen);
        };
    return IntStream.range(0, points.size()).<PathPoint>mapToObj(marked).toList();
  }

  /** What the user should know about the choice. */
  List<String> notes() {
    List<String> notes = new ArrayList<>();
    int last = points.size() - 1;
    boolean allTerms =
        points.get(last).size >= table.names.size() - table.columns.exempt().cardinality();
    if (chosen() == last && last > 0 && !allTerms) {
      notes.add(
          "The last point of the path is the best, so a better one may lie beyond it; give a grid"
              + " that goes further.");
    }
    long unconverged = points.stream().filter(point -> !point.converged).count();
    if (unconverged > 0) {
      notes.add(
          "At %s of the path's %s points a fit did not converge, so their scores are less sure."
              .formatted(unconverged, points.size()));
    }
    return notes;
  }
}
