package proxfit.internal.fit.inference;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.pass.Curvature;
import proxfit.internal.rounds.pass.CurvedProducts;
import proxfit.internal.rounds.pass.Expansion;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.solver.convex.MeanLoss;

/**
 * Columns of the inverse curvature, by conjugate gradients on all rows. Several share each pass,
 * and a curvature model preconditions them.
 */
final class InverseColumns {
  /** A step that adds a smaller share to a variance leaves seven digits of its column. */
  private static final double SETTLED = 1e-14;

  /** A sparse matrix needs about ten passes, and a diagonal a few hundred. */
  private static final int MAX_PASSES = 1000;

  /**
   * A term that the others explain to this share of its squares is aliased, for all that its
   * variance can tell.
   */
  private static final double ALIASED = 1e-8;

  /** One term's solve. */
  static final class Column {
    final int term;
    final double[] solution;
    double scatter;
    boolean settled;
    private final double[] residual;
    private double[] direction;
    private double[] image;
    private boolean failed;

    private Column(int term, int size) {
      this.term = term;
      solution = new double[size];
      residual = new double[size];
      residual[term] = 1;
      direction = new double[size];
      image = direction;
    }
  }

  private final Problem problem;
  private final double[] point;
  private final boolean expected;
  private final double[] free;
  private final Curvature model;
  private final double[] diagonal;
  private final double totalWeight;

  /** The first two of an {@link Expansion}'s totals, once something has been solved. */
  double[] totals = new double[2];

  /** Free is 1 for each coordinate that was estimated, and otherwise 0. */
  InverseColumns(Problem problem, double[] point, double[] free, boolean expected) {
    this.problem = problem;
    this.point = point;
    this.free = free;
    this.expected = expected;
    model = MeanLoss.curvature(problem, point);
    diagonal = model.diagonal();
    totalWeight =
        problem.rows().meanWeight() * problem.rows().count()
            + (problem.earlier() == null ? 0 : problem.earlier().loss().weight());
  }

  /** Of the mean curvature, in working coordinates. */
  List<Column> solve(int[] terms) {
    List<Column> all =
        Arrays.stream(terms).mapToObj(term -> new Column(term, point.length)).toList();
    List<Column> open = all;
    for (int pass = 0; pass < MAX_PASSES && !open.isEmpty(); pass++) {
      open.forEach(this::turn);
      double[] images = products(open.stream().map(column -> column.direction)).products();
      for (int k = 0; k < open.size(); k++) {
        double[] image = Arrays.copyOfRange(images, k * point.length, (k + 1) * point.length);
        problem.regularizer().addQuadraticSlope(open.get(k).direction, image);
        advance(open.get(k), masked(image));
      }
      open = open.stream().filter(column -> !column.settled && !column.failed).toList();
    }
    double[] scatter =
        expected
            ? new double[terms.length]
            : products(all.stream().map(column -> column.solution)).scatter();
    IntStream.range(0, terms.length).forEach(k -> all.get(k).scatter = scatter[k]);
    return all;
  }

  private double[] masked(double[] vector) {
    return Vec.generate(vector.length, i -> free[i] * vector[i]);
  }

  /**
   * The model is solved only roughly, so each direction is made conjugate to the last explicitly.
   */
  private void turn(Column column) {
    double[] next = masked(model.solve(column.residual));
    double bend = Vec.dot(column.direction, column.image);
    column.direction =
        bend > 0 ? Vec.plus(next, -Vec.dot(next, column.image) / bend, column.direction) : next;
  }

  private void advance(Column column, double[] image) {
    column.image = image;
    double slope = Vec.dot(column.direction, column.residual);
    double length = slope == 0 ? 0 : slope / Vec.dot(column.direction, image);
    Vec.axpy(length, column.direction, column.solution);
    Vec.axpy(-length, image, column.residual);
    double variance = column.solution[column.term];
    column.failed = !(variance > 0 && variance * diagonal[column.term] * ALIASED < 1);
    column.settled = !column.failed && length * slope <= SETTLED * variance;
  }

  private CurvedProducts.Sums products(Stream<double[]> directions) {
    Coordinates coordinates = problem.coordinates();
    double[] inData = coordinates.toData(directions.flatMapToDouble(Arrays::stream).toArray());
    CurvedProducts task =
        new CurvedProducts(problem.loss(), coordinates.toData(point), inData, expected);
    CurvedProducts.Sums sums = problem.rows().round(task);
    problem.monitor().countRows(problem.rows().count());
    if (problem.earlier() != null) {
      addEarlier(problem.earlier().loss().at(coordinates.toData(point)), inData, sums);
    }
    coordinates.convertSum(sums.products(), coordinates.centers(), 1 / totalWeight);
    totals = sums.totals();
    return sums;
  }

  private void addEarlier(Expansion earlier, double[] directions, CurvedProducts.Sums sums) {
    for (int k = 0, size = point.length; k < sums.scatter().length; k++) {
      double[] own = Arrays.copyOfRange(directions, k * size, (k + 1) * size);
      double[] product = (expected ? earlier.expected() : earlier).curvature().times(own);
      Kernels.ACTIVE.axpy(1, product, 0, sums.products(), k * size, size);
      sums.scatter()[k] += expected ? 0 : Vec.dot(own, earlier.spread().times(own));
    }
    Vec.axpy(1, new double[] {earlier.pearson(problem.loss()), earlier.curved()}, sums.totals());
  }
}
