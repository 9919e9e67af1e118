package proxfit.internal.fit.inference;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Contrast;
import proxfit.internal.objective.set.Coupling;
import proxfit.internal.objective.set.Folding;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.Sparsity;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.Problem;

/** What the constraints hold in place at one output's fitted coefficients. */
final class ActiveConstraints {
  /**
   * An inequality with less room than this share of its terms binds, for all that the solver can
   * tell.
   */
  private static final double TIGHT = 1e-6;

  /** A constraint that keeps less of its squares follows from the earlier ones. */
  static final double REDUNDANT = 1e-10;

  private final Region region;
  private final double[] fitted;
  private final BitSet shaped = new BitSet();

  /** The terms of splines and random effects. */
  final BitSet smoothed = new BitSet();

  /** The coefficients are in the data's units, with no intercept. */
  ActiveConstraints(FitTable table, Region region, double[] fitted) {
    this.region = region;
    this.fitted = fitted;
    List<String> columns = table.plan.objective().constraints().shapedColumns();
    for (TermGroup group : table.columns.groups()) {
      int end = group.start() + group.width();
      boolean isSpline = group.width() > 1 && !group.isRandom();
      shaped.set(group.start(), end, isSpline && columns.stream().anyMatch(group::involves));
      smoothed.set(group.start(), end, group.penaltyRank() > 0);
    }
  }

  static ActiveConstraints of(FitTable table, Outcome outcome) {
    Regularizer full = outcome.problem().regularizer();
    return new ActiveConstraints(
        table, full.region(), full.coefficients(outcome.solution().point(), 0));
  }

  boolean isAtBound(int term) {
    return fitted[term] <= region.lower(term) || fitted[term] >= region.upper(term);
  }

  /**
   * Whether errors take the term as given. They ignore the shape of several terms, whose bounds are
   * all zero.
   */
  boolean isFixed(int term) {
    return isAtBound(term) && (!shaped.get(term) || fitted[term] != 0 || region.fixes(term));
  }

  /**
   * The coordinates that a fit has estimated. The intercepts come first, so that it is a later term
   * that counts as aliased. A column of zeros counts if a penalty reaches it.
   */
  int[] estimated(Problem problem, double[] point) {
    Regularizer penalty = problem.regularizer();
    int columns = penalty.columns();
    int[] groups = region.sparsity().map(Sparsity::groups).orElse(new int[0]);
    IntStream inUse = Arrays.stream(penalty.columnsWhere(i -> groups.length > 0 && point[i] != 0));
    Set<Integer> chosen = inUse.mapToObj(j -> groups[j]).collect(Collectors.toSet());
    IntPredicate free =
        j ->
            j < columns
                && !isFixed(j)
                && (problem.coordinates().inverseScales()[j] != 0 || smoothed.get(j))
                && (groups.length == 0
                    || groups[j] == Sparsity.EXEMPT
                    || chosen.contains(groups[j]));
    return IntStream.concat(
            IntStream.range(0, point.length)
                .filter(i -> i % penalty.stride() == columns && problem.coordinates().intercept()),
            IntStream.range(0, point.length).filter(i -> free.test(i % penalty.stride())))
        .toArray();
  }

  boolean ignoresShapes() {
    return region.shapes().stream()
            .anyMatch(
                row ->
                    isTight(row)
                        && (!region.hasTies()
                            || row.folded(new Folding(region.owners(), fitted.length))
                                    .columns()
                                    .length
                                > 0))
        || shaped.stream().anyMatch(j -> isAtBound(j) && !isFixed(j));
  }

  List<Coupling> equalities() {
    int[] owners = region.owners();
    Stream<Coupling> ties =
        IntStream.range(0, owners.length)
            .filter(j -> owners[j] != j && !isAtBound(j))
            .mapToObj(
                j ->
                    new Coupling(
                        0,
                        0,
                        Vec.scatter(
                            new double[] {1, -1},
                            new int[] {j, owners[j]},
                            new double[owners.length]),
                        0,
                        true));
    return Stream.concat(region.couplings().stream().filter(Coupling::equality), ties).toList();
  }

  /** Whether an inequality that ties several terms together binds. */
  boolean isOnAnEdge() {
    return region.couplings().stream().anyMatch(own -> !own.equality() && binds(own))
        || tiedNeighbours(j -> !isAtBound(j)) > 0;
  }

  private boolean binds(Coupling coupling) {
    double size =
        Vec.sum(Vec.generate(fitted.length, j -> Math.abs(coupling.linear(j) * fitted[j])))
            + Math.abs(coupling.bound());
    return coupling.equality() || coupling.excess(fitted) >= -TIGHT * size;
  }

  private boolean isTight(Contrast row) {
    return row.of(fitted) <= TIGHT * Vec.maxAbs(Vec.gather(fitted, row.columns()));
  }

  private long tiedNeighbours(IntPredicate free) {
    IntPredicate isTied =
        j ->
            free.test(j - 1)
                && free.test(j)
                && fitted[j] - fitted[j - 1] <= TIGHT * Math.abs(fitted[j]);
    return IntStream.range(1, region.isMonotone() ? fitted.length : 0).filter(isTied).count();
  }

  /**
   * The degrees of freedom that the binding constraints take from these terms. A spline's shape
   * takes none beyond its penalty's. NaN on a round ball, which shrinks as a ridge does.
   */
  double ties(IntPredicate free) {
    if (region.isBox()) {
      return 0;
    }
    List<Coupling> binding = region.couplings().stream().filter(this::binds).toList();
    if (binding.stream().anyMatch(own -> own.quadratic() > 0)) {
      return Double.NaN;
    }
    int[] all = IntStream.range(0, binding.isEmpty() ? 0 : fitted.length).toArray();
    Function<Coupling, Contrast> normal =
        own ->
            new Contrast(
                all,
                Vec.generate(
                    all.length, j -> own.linear(j) + own.absolute(j) * Math.signum(fitted[j])));
    Stream<Contrast> tight =
        region.shapes().stream().filter(row -> !smoothed.get(row.columns()[0]) && isTight(row));
    int[] owners = region.owners();
    int[] followers = Vec.indicesWhere(owners.length, j -> owners[j] != j && free.test(j));
    Folding ontoOwners = new Folding(owners, owners.length);
    List<Contrast> rows =
        Stream.concat(binding.stream().map(normal), tight)
            .map(row -> region.hasTies() ? row.folded(ontoOwners) : row)
            .toList();
    double[][] products = new double[rows.size()][];
    double[] spread = new double[fitted.length];
    for (int r = 0; r < products.length; r++) {
      int[] columns = rows.get(r).columns();
      double[] weights = rows.get(r).weights();
      double[] freeWeights =
          Vec.generate(columns.length, e -> free.test(columns[e]) ? weights[e] : 0);
      Vec.scatter(freeWeights, columns, spread);
      products[r] = Vec.generate(r + 1, earlier -> rows.get(earlier).of(spread));
      Vec.scatter(new double[columns.length], columns, spread);
    }
    return (double) new Cholesky(products, REDUNDANT).rank()
        + tiedNeighbours(free)
        + followers.length;
  }
}
