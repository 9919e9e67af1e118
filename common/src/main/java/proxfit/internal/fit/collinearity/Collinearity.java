package proxfit.internal.fit.collinearity;

import java.util.Arrays;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Posterior;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Routes;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;

/**
 * Which columns depend on earlier ones, and a basis in which the rest are well conditioned.
 *
 * <p>A Gram matrix has half the digits of its rows, so it cannot tell a combination of other
 * columns from a near one. Each suspect is therefore replaced by its residual, and the matrix is
 * taken again in those columns. That is as accurate as a QR factorisation, and keeps sparse rows
 * sparse.
 *
 * @param aliased for each column that is a combination of earlier ones, the coefficients and
 *     intercept, with 1 for itself, that give every row a score of zero
 * @param illConditioned whether the other columns need the basis
 */
public record Collinearity(
    Basis basis, SortedMap<Integer, double[]> aliased, boolean illConditioned) {
  public static final Collinearity NONE = new Collinearity(Basis.SAME, new TreeMap<>(), false);

  /** With no eigenvalue of the correlations below this, normal equations keep eleven digits. */
  private static final double WELL_CONDITIONED = 1e-5;

  /**
   * A smaller share of a column's squares, left by earlier columns, may be rounding of the sums.
   */
  private static final double ROUNDING = 1e-10;

  /** In an ill-conditioned table, a column that keeps less of its squares is replaced. */
  private static final double DISTINCT = 1e-2;

  /** A residual below this share of its terms is what storing them with 15 digits leaves. */
  private static final double ALIASED = 1e-13;

  /** A column that keeps less of its squares differs from the others by the rounding of sums. */
  public static final double ALIASED_IN_SUMS = 1e-11;

  /** Each pass resolves five more digits of a residual, and the last one confirms. */
  private static final int MAX_PASSES = 6;

  /** A sample needs a few rows for each column to be as well conditioned as its table. */
  private static final int SAMPLE_ROWS_PER_COLUMN = 4;

  private static final int LEAST_SAMPLE_ROWS = 2000;

  /** A sample of sparse rows is tried if it is so many times as large. */
  private static final long RARITY = 20;

  /** Only the order of the least eigenvalue matters. */
  private static final int INVERSE_ITERATIONS = 4;

  /**
   * A well-conditioned table costs one round on a sample, or one pass if that misses rare columns.
   *
   * @param standard centred and scaled, with no constant column
   * @param sizes each column's root mean square, as the user stored it
   * @param order the columns, with those first that are rather kept
   */
  public static Collinearity of(
      Rows rows, Coordinates standard, double[] sizes, int[] order, long seed) {
    long sampleRows = Math.max(LEAST_SAMPLE_ROWS, (long) SAMPLE_ROWS_PER_COLUMN * order.length);
    if (!rows.sparse()
        && 2 * sampleRows < rows.count()
        && new Factored(rows.sample(sampleRows, seed), standard, order).isRegular()) {
      return NONE;
    }
    // Rare levels need a far larger sample.
    Rows thinned = rows.then(RowFilter.thinned(Routes.MOST_THINNING));
    if (rows.sparse()
        && rows.count() > RARITY * Routes.MOST_THINNING * sampleRows
        && new Factored(thinned, standard, order).isRegular()) {
      return NONE;
    }
    Factored gram = new Factored(rows, standard, order);
    if (gram.isRegular()) {
      return NONE;
    }
    boolean illConditioned = !gram.isWellConditioned();
    Basis basis = Basis.SAME;
    SortedMap<Integer, double[]> aliased = new TreeMap<>();
    for (int pass = 1; ; pass++) {
      SortedMap<Integer, Basis.Residual> residuals = new TreeMap<>();
      boolean settled = true;
      for (int place = standard.intercept() ? 1 : 0; place < gram.places.length; place++) {
        int column = gram.places[place];
        boolean suspect = gram.keepsLessThan(illConditioned ? DISTINCT : ROUNDING, place);
        if (!suspect && !basis.residuals().containsKey(column)) {
          continue;
        }
        double[] combination = basis.expand(gram.residual(place));
        // Rounding may have passed an earlier aliased column off as a real one.
        aliased.forEach((j, zero) -> Vec.axpy(-combination[j], zero, combination));
        Basis.Residual residual = new Basis.Residual(combination, gram.spread(place));
        if (isRounding(residual, sizes)) {
          aliased.put(column, combination);
        } else {
          residuals.put(column, residual);
          settled &= !suspect;
        }
      }
      basis = new Basis(residuals);
      if (settled || pass == MAX_PASSES) {
        return new Collinearity(basis, aliased, illConditioned || !residuals.isEmpty());
      }
      int[] kept = Arrays.stream(order).filter(j -> !aliased.containsKey(j)).toArray();
      gram = new Factored(basis.of(rows), basis.of(standard), kept);
    }
  }

  /**
   * From a least-squares problem's sums alone, which is all that is left of earlier rows. The
   * columns are increasing, and the order has places among them.
   */
  public static Collinearity ofSums(Problem problem, Expansion sums, int[] columns, int[] order) {
    int[] places = problem.regularizer().coordinatesOf(columns);
    Problem narrow = problem.restrict(columns);
    Coordinates coordinates = narrow.coordinates();
    int[] unknowns = withIntercept(coordinates, order);
    Function<double[][], Cholesky> factoring = matrix -> new Cholesky(matrix, ALIASED_IN_SUMS);
    Posterior posterior = new Posterior(narrow, sums.picked(places), unknowns, false, factoring);
    SortedMap<Integer, double[]> aliased = new TreeMap<>();
    for (int e : Vec.indicesWhere(posterior.order.length, posterior.factor()::isDependent)) {
      int column = posterior.order[e];
      aliased.put(
          column,
          Vec.scale(coordinates.scales()[column], coordinates.toData(posterior.flatDirection(e))));
    }
    return new Collinearity(Basis.SAME, aliased, false);
  }

  private static int[] withIntercept(Coordinates coordinates, int[] order) {
    IntStream intercept =
        IntStream.of(coordinates.columns()).limit(coordinates.intercept() ? 1 : 0);
    return IntStream.concat(intercept, Arrays.stream(order)).toArray();
  }

  private static boolean isRounding(Basis.Residual residual, double[] sizes) {
    return residual.spread()
        <= ALIASED * Vec.sum(sizes.length, j -> Math.abs(residual.combination()[j]) * sizes[j]);
  }

  /** The mean products of the intercept and some columns, factored in that order. */
  private static final class Factored {
    private final Coordinates coordinates;
    private final int[] places;
    private final double[][] matrix;
    private final Cholesky factor;

    Factored(Rows rows, Coordinates coordinates, int[] order) {
      this.coordinates = coordinates;
      places = withIntercept(coordinates, order);
      matrix = Vec.gather(Expansion.meanProducts(rows, coordinates), places);
      factor = new Cholesky(matrix, ROUNDING);
    }

    boolean isRegular() {
      return IntStream.range(0, places.length).noneMatch(factor::isDependent)
          && isWellConditioned();
    }

    boolean keepsLessThan(double share, int place) {
      return factor.pivot(place) <= share * matrix[place][place];
    }

    /** Of the columns that do not depend on earlier ones. */
    boolean isWellConditioned() {
      double[] vector = new SplittableRandom(0).doubles(places.length, -1, 1).toArray();
      for (int i = 0; i < INVERSE_ITERATIONS; i++) {
        vector = factor.solve(Vec.scale(1 / Math.sqrt(Vec.dot(vector, vector)), vector));
      }
      return Math.sqrt(Vec.dot(vector, vector)) * WELL_CONDITIONED < 1;
    }

    /** The coefficients and intercept that give what the earlier columns leave of this one. */
    double[] residual(int place) {
      double[] negated = Vec.scale(-1, factor.regression(place));
      double[] point =
          Vec.scatter(negated, Arrays.copyOf(places, place), new double[coordinates.columns() + 1]);
      point[places[place]] = 1;
      double[] residual = Vec.scale(coordinates.scales()[places[place]], coordinates.toData(point));
      residual[places[place]] = 1;
      return residual;
    }

    /** The root mean square of that residual, or a bound on it if the sums cannot resolve it. */
    double spread(int place) {
      return Math.sqrt(Math.max(factor.pivot(place), ROUNDING * matrix[place][place]))
          * coordinates.scales()[places[place]];
    }
  }
}
