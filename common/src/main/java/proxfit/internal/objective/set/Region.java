package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.kernel.Vec;

/** The intersection of all constraints on one coefficient vector, in the data's units. */
public final class Region implements Serializable {
  private final int size;
  private final double @Nullable [] lower;
  private final double @Nullable [] upper;
  private final boolean monotone;
  private final List<Coupling> couplings;
  private final List<Cone> cones;
  private final @Nullable Sparsity sparsity;
  private final int rank;

  /** Collects what each constraint demands. */
  public static final class Builder {
    private final int size;
    private double @Nullable [] lower;
    private double @Nullable [] upper;
    private boolean monotone;
    private final List<Coupling> couplings = new ArrayList<>();
    private final List<Contrast> shapes = new ArrayList<>();
    private @Nullable Sparsity sparsity;
    private int rank = Integer.MAX_VALUE;

    public Builder(int size) {
      this.size = size;
    }

    void bound(int column, double atLeast, double atMost) {
      if (lower == null || upper == null) {
        lower = Vec.filled(size, Double.NEGATIVE_INFINITY);
        upper = Vec.filled(size, Double.POSITIVE_INFINITY);
      }
      lower[column] = Math.max(lower[column], atLeast);
      upper[column] = Math.min(upper[column], atMost);
    }

    void order() {
      monotone = true;
    }

    void keepAboveZero(Contrast row) {
      if (row.columns().length > 1) {
        shapes.add(row);
      } else if (row.columns().length == 1) {
        boolean above = row.weights()[0] > 0;
        double atLeast = above ? 0 : Double.NEGATIVE_INFINITY;
        bound(row.columns()[0], atLeast, above ? Double.POSITIVE_INFINITY : 0);
      }
    }

    void couple(Coupling coupling) {
      couplings.add(coupling);
    }

    void limit(Sparsity limit) {
      if (sparsity != null && !Arrays.equals(sparsity.groups(), limit.groups())) {
        throw new InvalidSettingsException(
            "A fit takes one grouping: give sparse:K or one group-sparse constraint, with any of"
                + " the convex ones.");
      }
      sparsity = sparsity != null && sparsity.limit() < limit.limit() ? sparsity : limit;
    }

    void limitRank(int limit) {
      rank = Math.min(rank, limit);
    }

    public Region build() {
      if (monotone && lower != null && upper != null) {
        for (int j = 1; j < size; j++) {
          lower[j] = Math.max(lower[j], lower[j - 1]);
          upper[size - 1 - j] = Math.min(upper[size - 1 - j], upper[size - j]);
        }
      }
      return new Region(this);
    }
  }

  private Region(Builder builder) {
    size = builder.size;
    lower = builder.lower;
    upper = builder.upper;
    monotone = builder.monotone;
    couplings = List.copyOf(builder.couplings);
    cones = Cone.of(builder.shapes);
    sparsity = builder.sparsity;
    rank = builder.rank;
  }

  public double lower(int column) {
    return lower == null ? Double.NEGATIVE_INFINITY : lower[column];
  }

  public double upper(int column) {
    return upper == null ? Double.POSITIVE_INFINITY : upper[column];
  }

  public boolean allowsZero(int column) {
    return lower(column) <= 0 && upper(column) >= 0;
  }

  public boolean hasBounds() {
    return lower != null;
  }

  public boolean isMonotone() {
    return monotone;
  }

  /** Whether neighbouring columns constrain each other, by monotone or by a shape. */
  public boolean isOrdered() {
    return monotone || !cones.isEmpty();
  }

  /** The contrasts that shapes keep at zero or above. */
  public List<Contrast> shapes() {
    return cones.stream().flatMap(cone -> cone.rows().stream()).toList();
  }

  public List<Coupling> couplings() {
    return couplings;
  }

  public Optional<Sparsity> sparsity() {
    return Optional.ofNullable(sparsity);
  }

  /** The bound on the rank of all outputs' vectors together; the largest int if there is none. */
  public int rank() {
    return rank;
  }

  public boolean isConvex() {
    return sparsity == null && rank == Integer.MAX_VALUE;
  }

  /** Whether its convex part is a box. */
  public boolean isBox() {
    return !isOrdered() && couplings.isEmpty();
  }

  /** The region of these columns, which are increasing, with all others held at zero. */
  Region restrict(int[] columns) {
    Builder builder = convexPart(columns);
    builder.sparsity = sparsity == null ? null : sparsity.restrict(columns);
    builder.rank = rank;
    return builder.build();
  }

  /** The convex part, with zero imposed on each column that is not free. */
  Region face(IntPredicate free) {
    Builder builder = convexPart(Vec.indices(size));
    IntStream.range(0, size).filter(free.negate()).forEach(j -> builder.bound(j, 0, 0));
    return builder.build();
  }

  /** The box that its bounds make. */
  Region bounds() {
    Builder builder = new Builder(size);
    builder.lower = lower;
    builder.upper = upper;
    return builder.build();
  }

  public boolean fixes(int column) {
    return lower(column) == upper(column);
  }

  /** Only the bounds that leave a coefficient no room. */
  Region fixedValues() {
    Builder builder = new Builder(size);
    IntStream.range(0, size).filter(this::fixes).forEach(j -> builder.bound(j, lower(j), upper(j)));
    return builder.build();
  }

  /** The bounds and shapes of these columns, which hold whole shapes. */
  Region uncoupled(int[] columns) {
    Builder builder = convexPart(columns);
    builder.couplings.clear();
    return builder.build();
  }

  /**
   * The minimiser of a function with no norms, without the couplings. It has NaN if shapes and
   * bounds conflict.
   */
  double[] minimiseLocally(Separable function) {
    double[] w = monotone ? function.minimiseInOrder(this) : function.minimiseInBounds(this);
    cones.forEach(cone -> cone.enforce(function, this, w));
    return w;
  }

  private Builder convexPart(int[] columns) {
    Builder builder = new Builder(columns.length);
    builder.monotone = monotone;
    couplings.forEach(coupling -> builder.couple(coupling.restrict(columns)));
    shapes().forEach(row -> builder.keepAboveZero(row.restrict(columns)));
    for (int j = 0; j < columns.length; j++) {
      if (lower != null) {
        builder.bound(j, lower(columns[j]), upper(columns[j]));
      }
      if (monotone && columns[j] > j) {
        builder.bound(j, 0, Double.POSITIVE_INFINITY);
      }
      if (monotone && size - columns[j] > columns.length - j) {
        builder.bound(j, Double.NEGATIVE_INFINITY, 0);
      }
    }
    return builder;
  }

  /**
   * Minimises over the region, but for its rank. That is exact for a convex region, and for
   * sparsity with bounds. With sparsity and couplings, the support is chosen by the convex
   * solution.
   */
  Optional<double[]> minimise(Separable function) {
    if (sparsity == null) {
      return minimiseConvex(function);
    }
    Sparsity limit = sparsity;
    return minimiseConvex(function)
        .flatMap(
            relaxed -> {
              double[] gains =
                  Vec.generate(
                      size,
                      j ->
                          !allowsZero(j)
                              ? Double.POSITIVE_INFINITY
                              : isBox()
                                  ? -function.value(j, relaxed[j])
                                  : function.curvature()[j] * relaxed[j] * relaxed[j]);
              return onSupport(function, relaxed, limit.bestColumns(gains, limit.limit()))
                  .or(() -> onRoomiestSupport(function, relaxed, limit));
            });
  }

  /**
   * A second try, for when the largest entries cannot meet the linear constraints: the columns that
   * can do most for them.
   */
  private Optional<double[]> onRoomiestSupport(
      Separable function, double[] relaxed, Sparsity limit) {
    double[] room = Vec.generate(size, j -> allowsZero(j) ? 0 : Double.POSITIVE_INFINITY);
    double[] zero = new double[size];
    for (Coupling coupling : couplings) {
      double needed = coupling.holds(zero) ? 0 : coupling.bound();
      double[] reach =
          Vec.generate(
              size,
              j -> {
                double rate = coupling.linear(j) / needed;
                return needed == 0 || rate == 0
                    ? 0
                    : Vec.clip(rate * (rate > 0 ? upper(j) : lower(j)), 0, 1);
              });
      // Each constraint first gets the few columns that together cover it.
      for (double covered = 0; covered < 1 && Vec.maxAbs(reach) > 0; ) {
        int best = Vec.largest(reach, 1)[0];
        covered += reach[best];
        room[best] += 1 + reach[best];
        reach[best] = 0;
      }
      Vec.axpy(1.0 / couplings.size(), reach, room);
    }
    return onSupport(function, relaxed, limit.bestColumns(room, limit.limit()));
  }

  private Optional<double[]> onSupport(Separable function, double[] relaxed, int[] support) {
    if (lower != null
        && IntStream.range(0, size)
            .anyMatch(j -> !allowsZero(j) && Arrays.binarySearch(support, j) < 0)) {
      return Optional.empty();
    }
    Optional<double[]> kept =
        isBox()
            ? Optional.of(Vec.gather(relaxed, support))
            : convexPart(support).build().minimiseConvex(function.restrict(support));
    return kept.map(values -> Vec.scatter(values, support, new double[size]));
  }

  private Optional<double[]> minimiseConvex(Separable function) {
    for (int j = 0; lower != null && j < size; j++) {
      if (lower(j) > upper(j)) {
        return Optional.empty();
      }
    }
    return new MultiplierSearch(this)
        .minimise(function)
        .filter(w -> cones.isEmpty() || !Double.isNaN(Vec.sum(w)));
  }

  boolean isEmpty() {
    return minimise(new Separable(Vec.filled(size, 1), new double[size], new double[size]))
        .isEmpty();
  }

  /** Undoes the rounding of a change of units, so that bounds and order hold exactly. */
  void tidy(double[] w) {
    cones.forEach(cone -> cone.tidy(w));
    for (int j = 0; j < size; j++) {
      double margin = 4 * Math.ulp(w[j]);
      w[j] = w[j] - margin <= lower(j) ? lower(j) : w[j] + margin >= upper(j) ? upper(j) : w[j];
      w[j] = (monotone && j > 0 && w[j] - margin <= w[j - 1] ? w[j - 1] : w[j]) + 0.0;
    }
  }
}
