package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/** The intersection of all constraints on one coefficient vector, in the data's units. */
public final class Region implements Serializable {
  /**
   * Values that differ by no more than this share were equal before their steps and changes of
   * units.
   */
  private static final double EQUAL_SHARE = 1e-12;

  private final int size;
  private final double @Nullable [] lower;
  private final double @Nullable [] upper;
  private final boolean monotone;
  private final List<Coupling> couplings;
  private final List<Cone> cones;
  private final @Nullable Sparsity sparsity;
  private final int rank;
  private final List<Banding> bandings;

  /** Each column's first one that it has to equal; null if there are no ties. */
  private final int @Nullable [] owners;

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
    private final List<Banding> bandings = new ArrayList<>();
    private int @Nullable [] owners;

    public Builder(int size) {
      this.size = size;
    }

    /** Which of a model's outputs it is for, and how many there are; 0 if that is not known. */
    int output;

    int outputs;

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

    /** Returns false if the effect has a limit already. */
    boolean limit(Banding banding) {
      int term = Arrays.stream(banding.terms()).max().orElseThrow();
      return bandings.stream().noneMatch(own -> Arrays.stream(own.terms()).anyMatch(j -> j == term))
          && bandings.add(banding);
    }

    /** Makes the terms of each band equal. They increase, and a negative one is zero. */
    private void tie(int[] terms, int[] bands) {
      owners = owners == null ? Vec.indices(size) : owners;
      int[] firsts = new int[Arrays.stream(bands).max().orElse(0) + 1];
      Arrays.fill(firsts, -1);
      BitSet zero = new BitSet();
      IntStream.range(0, terms.length).filter(k -> terms[k] < 0).forEach(k -> zero.set(bands[k]));
      for (int k : Vec.indicesWhere(terms.length, k -> terms[k] >= 0)) {
        firsts[bands[k]] = firsts[bands[k]] < 0 ? terms[k] : firsts[bands[k]];
        owners[terms[k]] = firsts[bands[k]];
        if (zero.get(bands[k])) {
          bound(terms[k], 0, 0);
        }
      }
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
    bandings = List.copyOf(builder.bandings);
    owners = builder.owners;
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
    return sparsity == null && rank == Integer.MAX_VALUE && bandings.isEmpty();
  }

  /** Whether its convex part is a box. */
  public boolean isBox() {
    return !isOrdered() && couplings.isEmpty() && !hasTies();
  }

  public List<Banding> bandings() {
    return bandings;
  }

  /** Whether some coefficients have to equal others. */
  public boolean hasTies() {
    return owners != null;
  }

  /** Each column's first one that it has to equal. */
  public int[] owners() {
    return owners == null ? Vec.indices(size) : owners;
  }

  /**
   * For each of these terms but the last, whether a shape forbids a rise to the next, or with the
   * sign −1 a fall.
   */
  boolean[] forbids(int[] terms, int sign) {
    Set<List<Integer>> atLeast =
        shapes().stream()
            .filter(row -> row.columns().length == 2 && Vec.sum(row.weights()) == 0)
            .map(
                row ->
                    row.weights()[0] > 0
                        ? List.of(row.columns()[0], row.columns()[1])
                        : List.of(row.columns()[1], row.columns()[0]))
            .collect(Collectors.toSet());
    boolean[] forbidden = new boolean[terms.length - 1];
    for (int k = 0; k < forbidden.length && !atLeast.isEmpty(); k++) {
      forbidden[k] =
          atLeast.contains(
              sign > 0 ? List.of(terms[k], terms[k + 1]) : List.of(terms[k + 1], terms[k]));
    }
    return forbidden;
  }

  /**
   * With these bands, one partition for each of some effects, in place of its own limits on them.
   */
  Region banded(List<Banding> effects, List<int[]> bands) {
    Builder builder = convexPart(Vec.indices(size));
    IntStream.range(0, effects.size())
        .forEach(e -> builder.tie(effects.get(e).terms(), bands.get(e)));
    builder.sparsity = sparsity;
    return builder.build();
  }

  /**
   * Its convex part on the coefficients that its ties leave. One that no column follows is zero.
   */
  Region folded(Folding folding) {
    Builder builder = new Builder(folding.size());
    couplings.forEach(coupling -> builder.couple(coupling.folded(folding)));
    shapes().forEach(row -> builder.keepAboveZero(row.folded(folding)));
    IntStream.range(0, lower == null ? 0 : size)
        .forEach(j -> builder.bound(folding.places()[j], lower(j), upper(j)));
    double[] followers = folding.sums(Vec.filled(size, 1));
    IntStream.range(0, followers.length)
        .filter(j -> followers[j] == 0)
        .forEach(j -> builder.bound(j, 0, 0));
    return builder.build();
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
    List<Cone> joined = cones;
    for (Chain chain : function.chains()) {
      ChainCuts.minimise(chain, function, this, w);
      joined = Cone.around(chain, joined);
    }
    joined.forEach(cone -> cone.enforce(function, this, w));
    return w;
  }

  private Builder convexPart(int[] columns) {
    Builder builder = new Builder(columns.length);
    builder.monotone = monotone;
    if (owners != null) {
      builder.tie(Folding.keeping(columns, size).places(), owners);
    }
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
   * Minimises over the region, but for its rank. That is exact for a convex region, for sparsity
   * with bounds, and for bands with bounds and a direction. With couplings, the support and the
   * bands are chosen by the convex solution.
   */
  Optional<double[]> minimise(Separable function) {
    if (!bandings.isEmpty()) {
      return minimiseInBands(function);
    }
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

  private Optional<double[]> minimiseInBands(Separable function) {
    Optional<Separable> guide =
        couplings.isEmpty() && function.chains().isEmpty()
            ? Optional.of(function)
            : minimiseConvex(function)
                .map(
                    w ->
                        new Separable(
                            function.curvature(),
                            Vec.generate(size, j -> function.curvature()[j] * w[j]),
                            new double[size]));
    Function<Separable, List<int[]>> best =
        own ->
            Lists.map(
                bandings,
                effect ->
                    new BandProgramme(
                            LevelCosts.of(own, this, effect.terms()),
                            effect.ordered(),
                            effect.direction(this),
                            effect.limit())
                        .bands(effect.limit()));
    return guide
        .flatMap(own -> banded(bandings, best.apply(own)).minimise(function))
        .or(
            () ->
                banded(bandings, Lists.map(bandings, effect -> new int[effect.terms().length]))
                    .minimise(function));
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
    if (hasTies()) {
      int[] own = owners();
      Folding folding = Folding.of(own, Vec.indicesWhere(size, j -> own[j] == j));
      return folded(folding).minimiseConvex(function.folded(folding)).map(folding::unfolded);
    }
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
    bandings.forEach(effect -> equalise(effect.terms(), w));
    IntStream.range(0, owners == null ? 0 : size).forEach(j -> w[j] = w[owners()[j]]);
    cones.forEach(cone -> cone.tidy(w));
    for (int j = 0; j < size; j++) {
      double margin = 4 * Math.ulp(w[j]);
      w[j] = w[j] - margin <= lower(j) ? lower(j) : w[j] + margin >= upper(j) ? upper(j) : w[j];
      w[j] = (monotone && j > 0 && w[j] - margin <= w[j - 1] ? w[j - 1] : w[j]) + 0.0;
    }
  }

  /** Gives the terms that only rounding tells apart one value. */
  static void equalise(int[] terms, double[] w) {
    int[] rising =
        Arrays.stream(terms)
            .filter(j -> j >= 0)
            .boxed()
            .sorted(Comparator.comparingDouble(j -> w[j]))
            .mapToInt(j -> j)
            .toArray();
    for (int k = 1; k < rising.length; k++) {
      double earlier = w[rising[k - 1]];
      w[rising[k]] =
          w[rising[k]] - earlier <= EQUAL_SHARE * Math.abs(earlier) ? earlier : w[rising[k]];
    }
  }
}
