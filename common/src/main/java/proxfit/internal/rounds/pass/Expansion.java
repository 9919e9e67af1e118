package proxfit.internal.rounds.pass;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;

/**
 * The second-order expansion of some rows' summed loss about a point, in a problem's {@link
 * #frame}. For least squares it is that sum itself. Strengths, standard errors, aliased terms and
 * updates all start from it.
 *
 * @param weight that of the rows
 * @param spread the second matrix that standard errors need; of size 0 if there is none
 * @param totals Σ v slope² / (expected second derivative), Σ v (second derivative) and Σ v slope²
 */
public record Expansion(
    double[] point,
    double weight,
    double value,
    double[] gradient,
    Products curvature,
    Products spread,
    double[] totals)
    implements Serializable {
  /** What a second matrix holds. */
  public enum Spread {
    NONE,
    /** The curvature at labels equal to their predictions, unless that is the curvature. */
    EXPECTED,
    /** Σ v² ∇loss ∇lossᵀ / frequency. */
    SCATTER
  }

  /** Of all of a problem's rows, the earlier ones too, in one pass. Throws if it is too large. */
  public static Expansion of(Problem problem, double[] point, Spread spread) {
    Expansion own =
        problem.joint() != null
            ? problem.joint().expansion(problem, point, spread != Spread.NONE)
            : ExpansionTask.run(problem, point, spread, null).expansion();
    Expansion all = own == null || problem.earlier() == null ? own : problem.earlier().addTo(own);
    return required(all);
  }

  /** Throws if there was no room for it. */
  public static Expansion required(@Nullable Expansion found) {
    if (found == null || found.curvature.entries() > ExpansionTask.MOST_ENTRIES) {
      throw new UnusableDataException(
          "The model is too large for the exact curvature that splines, random effects and updates"
              + " need; use fewer levels or classes, or bins.");
    }
    return found;
  }

  /** Of views that share the rows out, in one pass, for a problem with room for a matrix. */
  public static List<Expansion> ofViews(Problem problem, double[] point, List<RowFilter> views) {
    if (problem.joint() != null) {
      return Lists.map(
          views, view -> of(problem.with(problem.rows().then(view)), point, Spread.NONE));
    }
    ExpansionTask task = ExpansionTask.of(problem, point, Spread.NONE, null);
    return Lists.map(
        SharedPass.ofViews(problem.rows(), views, task), own -> requireNonNull(own.expansion()));
  }

  /**
   * The working coordinates as seen from the sums. Dense rows are summed about their centres, which
   * keeps their digits; sparse and earlier ones about zero.
   */
  public static Coordinates frame(Problem problem) {
    return problem.coordinates().after(ExpansionTask.origin(problem).center());
  }

  /** The weighted mean products of the columns and the intercept, in working coordinates. */
  public static double[][] meanProducts(Rows rows, Coordinates coordinates) {
    Problem squares =
        new Problem(
            rows, Losses.parse("squared"), coordinates, Regularizer.none(coordinates.columns()), 0);
    Expansion sums = of(squares, new double[squares.size()], Spread.NONE);
    return converted(squares, sums.curvature, 1 / sums.weight);
  }

  /** A multiple of such sums as a full matrix in working coordinates. */
  public static double[][] converted(Problem problem, Products sums, double factor) {
    Coordinates frame = frame(problem);
    return frame.convertProducts(sums.matrix(), frame.centers(), factor);
  }

  /** The same quadratic, about another point. */
  public Expansion at(double[] other) {
    if (Arrays.equals(other, point)) {
      return this;
    }
    double[] move = Vec.minus(other, point);
    double[] change = curvature.times(move);
    double moved = value + Vec.dot(move, Vec.plus(gradient, 0.5, change));
    return new Expansion(
        other, weight, moved, Vec.plus(gradient, 1, change), curvature, spread, totals);
  }

  /**
   * The same curvature, with a value and a gradient that were measured at its point.
   *
   * @param sums about zero, of these columns and the intercept; the other columns keep their slopes
   */
  public Expansion measured(Problem problem, double loss, int[] columns, double[] sums) {
    double[] centre = Vec.gather(ExpansionTask.origin(problem).center(), columns);
    double[] slopes = Coordinates.about(centre).convertSum(sums, centre, 1);
    double[] all =
        Vec.scatter(slopes, problem.regularizer().coordinatesOf(columns), gradient.clone());
    return new Expansion(point, weight, loss, all, curvature, spread, totals);
  }

  /** This plus a multiple of another. */
  public Expansion plus(double factor, Expansion other) {
    Expansion here = other.at(point);
    return new Expansion(
        point,
        weight + factor * here.weight,
        value + factor * here.value,
        Vec.plus(gradient, factor, here.gradient),
        curvature.plus(factor, here.curvature),
        hasSpread() && here.hasSpread() ? spread.plus(factor, here.spread) : Products.zero(0),
        Vec.plus(totals, factor, here.totals));
  }

  /** As if each row's weight had been multiplied by this. */
  public Expansion times(double factor, Spread kind) {
    double[] slope = Vec.scale(factor, gradient.clone());
    Products scatter = spread.times(kind == Spread.SCATTER ? factor * factor : factor);
    double[] sums = Vec.scale(factor, totals.clone());
    return new Expansion(
        point, factor * weight, factor * value, slope, curvature.times(factor), scatter, sums);
  }

  /** In these coordinates; a negative one is new, and zero in all rows. The others increase. */
  public Expansion picked(int[] sources) {
    double[] ones = Vec.filled(sources.length, 1);
    double[] ownPoint = Vec.gatherOrZero(point, sources);
    double[] slope = Vec.gatherOrZero(gradient, sources);
    Products ownSpread = hasSpread() ? spread.picked(sources, ones) : spread;
    return new Expansion(
        ownPoint, weight, value, slope, curvature.picked(sources, ones), ownSpread, totals);
  }

  private boolean hasSpread() {
    return spread.size() > 0;
  }

  /** For an expansion with {@link Spread#EXPECTED}, the same with that curvature. */
  public Expansion expected() {
    return hasSpread()
        ? new Expansion(point, weight, value, gradient, spread, spread, totals)
        : this;
  }

  /** Pearson's sum of squares. For least squares it follows the point, in the earlier rows too. */
  public double pearson(Loss loss) {
    return loss.isQuadratic() ? 2 * Math.max(0, value) : totals[0];
  }

  public double curved() {
    return totals[1];
  }

  public double squaredSlopes() {
    return totals[2];
  }
}
