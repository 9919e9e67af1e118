package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * The penalty and the constraints, as a function of a point in working coordinates.
 *
 * <p>A point holds, for each output, scale_j w_j for each column and then the intercept, which is
 * free. The penalty is Σ (lasso |u| + ridge u² / 2) with u = weight_j scale_j w_j, or has another
 * shrinkage in place of that lasso; and then any smoothing.
 *
 * @param regions one for each output
 */
public record Regularizer(
    double[] scales,
    double[] weights,
    double lasso,
    double ridge,
    List<Region> regions,
    Shrinkage shrinkage,
    Smoothing smoothing)
    implements Serializable {
  public Regularizer(
      double[] scales, double[] weights, double lasso, double ridge, List<Region> regions) {
    this(scales, weights, lasso, ridge, regions, Shrinkage.Lasso.PLAIN, Smoothing.NONE);
  }

  /** No penalty and no constraint, on one output. */
  public static Regularizer none(int columns) {
    return none(columns, 1);
  }

  public static Regularizer none(int columns, int outputs) {
    List<Region> free = Collections.nCopies(outputs, new Region.Builder(columns).build());
    return new Regularizer(Vec.filled(columns, 1), new double[columns], 0, 0, free);
  }

  /** Minimises curvature w² / 2 − pull w + lasso |w| on an interval. */
  public static double shrink(
      double curvature, double pull, double lasso, double lower, double upper) {
    return Vec.clip((pull - Vec.clip(pull, -lasso, lasso)) / curvature, lower, upper);
  }

  public int columns() {
    return scales.length;
  }

  public int stride() {
    return columns() + 1;
  }

  public int outputs() {
    return regions.size();
  }

  public int size() {
    return outputs() * stride();
  }

  /** The first output's region; all have the same kinds of constraint. */
  public Region region() {
    return regions.get(0);
  }

  public double lassoAt(int coordinate) {
    return lasso * weightAt(coordinate) * shrinkage.share(coordinate);
  }

  public double ridgeAt(int coordinate) {
    double own = ridge * weightAt(coordinate) * weightAt(coordinate);
    int column = smoothing.isNone() ? columns() : coordinate % stride();
    return column == columns()
        ? own
        : own + smoothing.ridge(column) / (scales[column] * scales[column]);
  }

  /** Whether the lasso or the ridge reaches this coordinate. */
  public boolean penalises(int coordinate) {
    return (lasso + ridge) * weightAt(coordinate) > 0;
  }

  /** Returns the roughness of a point's splines, and adds its gradient. */
  public double addRoughness(double[] point, double[] gradient) {
    double sum = 0;
    for (int at = 0; at < point.length && smoothing.hasRoughness(); at += stride()) {
      int first = at;
      double[] own = new double[columns()];
      sum +=
          smoothing.addRoughness(Vec.generate(columns(), j -> point[first + j] / scales[j]), own);
      Kernels.ACTIVE.axpy(
          1, Vec.generate(columns(), j -> own[j] / scales[j]), 0, gradient, at, columns());
    }
    return sum;
  }

  /** Adds the gradient of all quadratic penalties at a point. */
  public void addQuadraticSlope(double[] point, double[] gradient) {
    Vec.axpy(1, Vec.generate(point.length, i -> ridgeAt(i) * point[i]), gradient);
    double unused = addRoughness(point, gradient);
  }

  /** Whether the penalty treats several terms together. */
  public boolean isJoint() {
    return lasso > 0
        && (shrinkage instanceof Shrinkage.Groups || shrinkage instanceof Shrinkage.Fused);
  }

  /** Whether its convex, non-smooth part treats each coordinate by itself. */
  public boolean isSeparable() {
    return region().isBox() && !isJoint();
  }

  public boolean isConcave() {
    return lasso > 0 && shrinkage instanceof Shrinkage.Concave;
  }

  public Regularizer with(Shrinkage other) {
    return new Regularizer(scales, weights, lasso, ridge, regions, other, smoothing);
  }

  public Regularizer with(Smoothing other) {
    return new Regularizer(scales, weights, lasso, ridge, regions, shrinkage, other);
  }

  private Regularizer within(List<Region> others) {
    return new Regularizer(scales, weights, lasso, ridge, others, shrinkage, smoothing);
  }

  private double weightAt(int coordinate) {
    int column = coordinate < columns() ? coordinate : coordinate % stride();
    return column == columns() ? 0 : weights[column];
  }

  public double lowerAt(int coordinate) {
    int column = coordinate % stride();
    return column == columns()
        ? Double.NEGATIVE_INFINITY
        : regions.get(coordinate / stride()).lower(column) * scales[column];
  }

  public double upperAt(int coordinate) {
    int column = coordinate % stride();
    return column == columns()
        ? Double.POSITIVE_INFINITY
        : regions.get(coordinate / stride()).upper(column) * scales[column];
  }

  public boolean isConstrained() {
    return regions.stream()
        .anyMatch(region -> region.hasBounds() || !region.isBox() || !region.isConvex());
  }

  /** Whether it is at most a ridge penalty. */
  public boolean isSmooth() {
    return lasso == 0 && !isConstrained();
  }

  public boolean isZero() {
    return ridge == 0 && smoothing.isNone() && isSmooth();
  }

  /** Without any quadratic penalty. */
  public Regularizer withoutRidge() {
    return new Regularizer(scales, weights, lasso, 0, regions, shrinkage, Smoothing.NONE);
  }

  public Regularizer withoutPenalty() {
    return new Regularizer(scales, weights, 0, 0, regions);
  }

  public Regularizer withoutCouplings() {
    return within(Lists.map(regions, Region::bounds));
  }

  public Regularizer withFixedValuesAlone() {
    return within(Lists.map(regions, Region::fixedValues));
  }

  public Regularizer withoutConstraints() {
    return within(Collections.nCopies(outputs(), new Region.Builder(columns()).build()));
  }

  /** The regulariser of these columns, with all others held at zero. */
  public Regularizer restrict(int[] columns) {
    return new Regularizer(
        Vec.gather(scales, columns),
        Vec.gather(weights, columns),
        lasso,
        ridge,
        Lists.map(regions, region -> region.restrict(columns)),
        shrinkage.restrict(columns, coordinatesOf(columns)),
        smoothing.restrict(columns));
  }

  /** The convex regulariser in which only the given coordinates may differ from zero. */
  public Regularizer face(IntPredicate free) {
    return within(
        Lists.generate(outputs(), k -> regions.get(k).face(j -> free.test(k * stride() + j))));
  }

  /** With these bands of some effects, output by output, in place of any limits on them. */
  public Regularizer banded(List<Banding> effects, List<int[]> bands) {
    return within(
        Lists.generate(
            outputs(),
            k ->
                regions
                    .get(k)
                    .banded(effects, bands.subList(k * effects.size(), (k + 1) * effects.size()))));
  }

  /** Those of a feasible point, output by output. */
  public List<int[]> bandsOf(double[] point) {
    return IntStream.range(0, outputs())
        .mapToObj(k -> coefficients(point, k))
        .flatMap(w -> region().bandings().stream().map(effect -> effect.bandsOf(w)))
        .toList();
  }

  /** With the bands of a feasible point in place of any limits on them. */
  public Regularizer bandedAs(double[] point) {
    return region().bandings().isEmpty() ? this : banded(region().bandings(), bandsOf(point));
  }

  /** The fused lasso's, at its strength. */
  public List<Chain> chains() {
    return lasso > 0 && shrinkage instanceof Shrinkage.Fused fused
        ? Lists.map(fused.chains(), chain -> chain.times(lasso))
        : List.of();
  }

  /**
   * How many of a feasible point's non-zero coefficients only repeat another one of their band or
   * their chain.
   */
  public int repeats(double[] point) {
    List<Banding> effects =
        Stream.concat(
                region().bandings().stream(),
                chains().stream().map(chain -> new Banding(chain.terms(), 0, true)))
            .toList();
    int repeats = 0;
    for (int k = 0; k < outputs() && (!effects.isEmpty() || region().hasTies()); k++) {
      double[] w = coefficients(point, k);
      int[] owners =
          regions.get(k).banded(effects, Lists.map(effects, effect -> effect.bandsOf(w))).owners();
      repeats += Vec.indicesWhere(w.length, j -> w[j] != 0 && owners[j] != j).length;
    }
    return repeats;
  }

  /** The coordinates of these columns and of the intercept, for each output. */
  public int[] coordinatesOf(int[] columns) {
    int width = columns.length + 1;
    int[] coordinates = new int[outputs() * width];
    Arrays.setAll(
        coordinates,
        i -> i / width * stride() + (i % width == columns.length ? columns() : columns[i % width]));
    return coordinates;
  }

  /** The columns in which some output's coordinate passes the test. */
  public int[] columnsWhere(IntPredicate test) {
    return Vec.indicesWhere(
        columns(),
        j -> {
          for (int k = 0; k < outputs(); k++) {
            if (test.test(k * stride() + j)) {
              return true;
            }
          }
          return false;
        });
  }

  /** The penalty; the constraints are not checked. */
  public double value(double[] point) {
    double sum = smoothing.hasRoughness() ? addRoughness(point, new double[point.length]) : 0;
    for (int k = 0; k < outputs() && (lasso + ridge > 0 || !smoothing.isNone()); k++) {
      int at = k * stride();
      double[] sizes = new double[lasso > 0 ? columns() : 0];
      for (int j = 0; j < sizes.length; j++) {
        sizes[j] = Math.abs(weights[j] * point[at + j]);
      }
      sum += lasso > 0 ? shrinkage.value(sizes, at, lasso) : 0;
      for (Chain chain : chains()) {
        sum += chain.value(Vec.generate(columns(), j -> point[at + j] / scales[j]));
      }
      for (int j = 0; j < columns() && (ridge > 0 || !smoothing.isNone()); j++) {
        sum += ridgeAt(j) * point[at + j] * point[at + j] / 2;
      }
    }
    return sum;
  }

  /** Minimises value(x) + ‖x − point‖² / (2 step) over the constraints. */
  public double[] prox(double[] point, double step) {
    return isZero() ? point : prox(point, Vec.filled(size(), 1 / step));
  }

  /** Minimises value(x) + Σ metric_i (x_i − point_i)² / 2 over the constraints. */
  public double[] prox(double[] point, double[] metric) {
    return tryProx(point, metric)
        .orElseThrow(
            () ->
                new InvalidSettingsException(
                    "The projection on the constraints failed, because they leave almost no room;"
                        + " loosen or drop one."));
  }

  /** The nearest feasible point. */
  public double[] project(double[] point) {
    return withoutPenalty().prox(point, 1);
  }

  /** Whether the point is feasible, to rounding error. */
  public boolean surrounds(double[] point) {
    return Vec.maxAbs(Vec.minus(project(point), point)) <= 1e-12 * Vec.maxAbs(point);
  }

  /** Empty when no feasible point is found. A point that is not finite comes back as it is. */
  public Optional<double[]> tryProx(double[] point, double[] metric) {
    if (smoothing.hasRoughness() || isConcave()) {
      throw new IllegalStateException(
          "Roughness belongs to the smooth part, and a concave penalty has only its tangents.");
    }
    List<GroupNorm> norms =
        lasso > 0 && shrinkage instanceof Shrinkage.Groups groups
            ? groups.terms(j -> lasso * weights[j] * scales[j])
            : List.of();
    double[] result = point.clone();
    if (!Double.isFinite(Vec.dot(point, point))) {
      return Optional.of(result);
    }
    for (int k = 0; k < outputs(); k++) {
      int at = k * stride();
      Separable function =
          new Separable(
              new double[columns()], new double[columns()], new double[columns()], norms, chains());
      for (int j = 0; j < columns(); j++) {
        function.curvature()[j] = (metric[at + j] + ridgeAt(j)) * scales[j] * scales[j];
        function.pull()[j] = metric[at + j] * point[at + j] * scales[j];
        function.lasso()[j] = lassoAt(at + j) * scales[j];
      }
      Optional<double[]> found = regions.get(k).minimise(function);
      if (found.isEmpty()) {
        return found;
      }
      double[] w = found.get();
      for (int j = 0; j < columns(); j++) {
        result[at + j] = w[j] * scales[j];
      }
    }
    if (region().rank() < outputs()) {
      truncateRank(result, Vec.generate(columns(), j -> Math.sqrt(metric[j] + ridgeAt(j))));
    }
    return Optional.of(result);
  }

  private void truncateRank(double[] point, double[] columnScales) {
    double[][] rows = new double[outputs()][];
    Arrays.setAll(
        rows, k -> Vec.generate(columns(), j -> point[k * stride() + j] * columnScales[j]));
    double[][] projected = LowRank.project(rows, region().rank());
    for (int k = 0; k < outputs(); k++) {
      for (int j = 0; j < columns(); j++) {
        point[k * stride() + j] = projected[k][j] / columnScales[j];
      }
    }
  }

  /** One output's coefficients in the data's units, for a feasible point. */
  public double[] coefficients(double[] point, int output) {
    double[] w = Vec.generate(columns(), j -> point[output * stride() + j] / scales[j]);
    chains().forEach(chain -> Region.equalise(chain.terms(), w));
    regions.get(output).tidy(w);
    return w;
  }

  /** With the lasso and the ridge multiplied by this. */
  public Regularizer times(double factor) {
    return new Regularizer(
        scales, weights, lasso * factor, ridge * factor, regions, shrinkage, smoothing);
  }

  /** Whether nothing but a ridge pins down the sum of a column's coefficients over the outputs. */
  public boolean allowsAnySum() {
    return lasso == 0
        && !region().hasBounds()
        && region().isBox()
        && region().sparsity().isEmpty()
        && region().bandings().isEmpty();
  }
}
