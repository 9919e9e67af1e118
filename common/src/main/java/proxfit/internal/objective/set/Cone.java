package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/** Contrasts that are at least zero, among a run of columns that no others touch. */
record Cone(int from, int to, List<Contrast> rows) implements Serializable {
  /** Keeps the dual solvable where its inequalities depend on each other. */
  private static final double DAMPING = 1e-14;

  /**
   * Shares of the solution's size: what is rounding, and what shows that the inequalities conflict.
   */
  private static final double ROUNDING = 1e-11;

  private static final double CONFLICT = 1e-6;

  /** One multiplier's part in the dual: its normal, what it may not fall below, and its range. */
  private record Price(Contrast normal, double floor, double lowest, double highest) {}

  static List<Cone> of(List<Contrast> rows) {
    List<Cone> cones = new ArrayList<>();
    List<Contrast> run = new ArrayList<>();
    int end = 0;
    for (Contrast row :
        rows.stream().sorted(Comparator.comparingInt(own -> own.columns()[0])).toList()) {
      if (row.columns()[0] >= end && !run.isEmpty()) {
        cones.add(new Cone(run.get(0).columns()[0], end, List.copyOf(run)));
        run.clear();
      }
      run.add(row);
      end = Math.max(end, row.columns()[row.columns().length - 1] + 1);
    }
    if (!run.isEmpty()) {
      cones.add(new Cone(run.get(0).columns()[0], end, List.copyOf(run)));
    }
    return List.copyOf(cones);
  }

  private boolean meets(Chain chain) {
    return Arrays.stream(chain.terms()).anyMatch(j -> j >= from && j < to);
  }

  /** With those that a chain meets as one, which covers it. */
  static List<Cone> around(Chain chain, List<Cone> cones) {
    List<Contrast> met =
        cones.stream()
            .filter(cone -> cone.meets(chain))
            .flatMap(cone -> cone.rows.stream())
            .toList();
    IntSummaryStatistics terms =
        Arrays.stream(chain.terms()).filter(j -> j >= 0).summaryStatistics();
    return met.isEmpty()
        ? cones
        : Lists.concat(
            Lists.where(cones, cone -> !cone.meets(chain)),
            List.of(new Cone(terms.getMin(), terms.getMax() + 1, met)));
  }

  /**
   * Replaces its part of the minimiser within the bounds by that within the cone too, or by NaN if
   * there is none.
   */
  void enforce(Separable function, Region region, double[] w) {
    if (rows.stream().allMatch(row -> row.of(w) >= 0)) {
      return;
    }
    // In units in which the function is half a squared distance, with normals of length 1.
    double[] roots = Vec.generate(to - from, j -> Math.sqrt(function.curvature()[from + j]));
    double[] free = Vec.generate(roots.length, j -> function.pull()[from + j] / roots[j]);
    List<Price> prices = prices(function, region);
    int count = prices.size();
    double[][] normals = new double[count][roots.length];
    double[] lengths = new double[count];
    for (int p = 0; p < count; p++) {
      Contrast normal = prices.get(p).normal;
      for (int e = 0; e < normal.columns().length; e++) {
        normals[p][normal.columns()[e] - from] =
            normal.weights()[e] / roots[normal.columns()[e] - from];
      }
      lengths[p] = Math.sqrt(Vec.dot(normals[p], normals[p]));
      Vec.scale(1 / lengths[p], normals[p]);
    }
    double[][] products =
        Arrays.stream(normals).map(normal -> Vec.times(normals, normal)).toArray(double[][]::new);
    IntStream.range(0, count).forEach(p -> products[p][p] += DAMPING);
    double[] floors = Vec.generate(count, p -> prices.get(p).floor / lengths[p]);
    double[] slack = Vec.minus(Vec.times(normals, free), floors);
    double[] floorPrices = Vec.generate(count, p -> prices.get(p).lowest * lengths[p]);
    double[] topPrices = Vec.generate(count, p -> prices.get(p).highest * lengths[p]);
    ActiveSet dual =
        new ActiveSet(
            products, new double[count], slack, new double[count], floorPrices, topPrices);
    boolean unused = dual.minimise();
    double[] point = Vec.plus(free, 1, LowRank.combine(dual.point(), normals));
    double size = Math.max(Vec.maxAbs(free), Vec.maxAbs(point));
    IntPredicate isMet =
        p -> prices.get(p).lowest < 0 || Vec.dot(normals[p], point) >= floors[p] - CONFLICT * size;
    boolean holds = IntStream.range(0, count).allMatch(isMet);
    for (int j = 0; j < roots.length; j++) {
      double value = Math.abs(point[j]) <= ROUNDING * size ? 0 : point[j] / roots[j];
      w[from + j] =
          holds ? Vec.clip(value, region.lower(from + j), region.upper(from + j)) : Double.NaN;
    }
  }

  private List<Price> prices(Separable function, Region region) {
    List<Price> prices = new ArrayList<>();
    rows.forEach(row -> prices.add(new Price(row, 0, 0, Double.POSITIVE_INFINITY)));
    for (Chain chain : Lists.where(function.chains(), this::meets)) {
      IntStream.range(0, chain.prices().length)
          .forEach(
              k -> prices.add(new Price(chain.link(k), 0, -chain.prices()[k], chain.prices()[k])));
    }
    for (int j = from; j < to; j++) {
      Contrast own = new Contrast(new int[] {j}, new double[] {1});
      if (Double.isFinite(region.lower(j))) {
        prices.add(new Price(own, region.lower(j), 0, Double.POSITIVE_INFINITY));
      }
      if (Double.isFinite(region.upper(j))) {
        prices.add(new Price(own.times(-1), -region.upper(j), 0, Double.POSITIVE_INFINITY));
      }
      if (function.lasso()[j] > 0) {
        prices.add(new Price(own, 0, -function.lasso()[j], function.lasso()[j]));
      }
    }
    return prices;
  }

  /** Makes neighbours equal that only rounding has put out of order, or apart. */
  void tidy(double[] w) {
    double margin = ROUNDING * Vec.maxAbs(Arrays.copyOfRange(w, from, to));
    for (Contrast row : rows) {
      if (row.columns().length == 2 && Vec.sum(row.weights()) == 0 && row.of(w) <= margin) {
        w[row.columns()[1]] = w[row.columns()[0]];
      }
    }
  }
}
