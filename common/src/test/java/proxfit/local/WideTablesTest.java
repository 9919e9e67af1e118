package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.PathPoint;
import proxfit.Setting;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;

/**
 * Models with no room for a full matrix, against closed forms, brute force, and the full matrix of
 * the same rows.
 */
class WideTablesTest {
  private static final int WIDE = 2500;

  /**
   * A row is a number, and a level of each of two categories, the second of which lies within a
   * third.
   */
  private record Example(int[] terms, double[] values, double score) {}

  private static List<Example> examples(int rows, int levels, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] effects = random.doubles(levels + 16L, -1, 1).toArray();
    return Stream.generate(
            () -> {
              int level = (int) (levels * Math.pow(random.nextDouble(), 2));
              int[] terms = {0, 1 + random.nextInt(10), 11 + level % 5, 16 + level};
              double[] values = {3 + random.nextGaussian(), 1, 1, 1};
              return new Example(
                  terms, values, Vec.dot(values, Vec.gather(effects, terms)) - 3 * effects[0]);
            })
        .limit(rows)
        .toList();
  }

  private static LocalSolver solver(List<Example> examples, int width, String loss) {
    SplittableRandom random = new SplittableRandom(1);
    LocalSolver solver = new LocalSolver(width);
    examples.forEach(
        row ->
            solver.addSparse(
                row.terms,
                row.values,
                Formulas.label(loss, row.score, random),
                1 + row.terms[1] % 2,
                0));
    return solver;
  }

  private static FitSettings settings(String loss, double reg, double lassoShare, String sets) {
    return FitSettings.defaults()
        .with(Setting.LOSS, loss)
        .with(Setting.REG, reg)
        .with(Setting.L1_RATIO, lassoShare)
        .with(Setting.STANDARDIZE, false)
        .with(Setting.PARTITIONS, 3)
        .withConstraints(Formulas.split(sets));
  }

  static Stream<Arguments> objectives() {
    Stream<Arguments> penalties =
        Formulas.losses().stream()
            .flatMap(
                loss ->
                    Stream.of(Arguments.of(loss, 1e-3, 0, ""), Arguments.of(loss, 1e-3, 1, "")));
    Stream<Arguments> plain =
        Stream.of("squared", "absolute", "quantile:0.8").map(loss -> Arguments.of(loss, 0, 0, ""));
    Stream<Arguments> sets =
        Stream.of(
                "nonnegative",
                "box:-0.2,0.3",
                "l2-ball:2",
                "l1-ball:5",
                "monotone",
                "linear:x1+x2=1")
            .flatMap(
                set ->
                    Stream.of("logistic", "absolute")
                        .map(
                            loss -> Arguments.of(loss, set.equals("monotone") ? 0 : 1e-3, 0, set)));
    return Stream.of(penalties, plain, sets).flatMap(cases -> cases);
  }

  @ParameterizedTest
  @MethodSource("objectives")
  void columnsOfZerosChangeNoOptimum(String loss, double reg, double lassoShare, String sets) {
    List<Example> examples = examples(2000, 60, 2);
    FitSettings settings = settings(loss, reg, lassoShare, sets);
    FitResult wide = solver(examples, WIDE, loss).fit(settings);

    FitResult narrow = solver(examples, 76, loss).fit(settings);
    assertThat(wide.converged()).as("%s", wide).isTrue();
    assertThat(wide.objective())
        .as("%s %s %s %s", wide, reg, lassoShare, sets)
        .isCloseTo(
            narrow.objective(), withinPercentage(Losses.parse(loss).isSmooth() ? 1e-4 : 1e-3));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.5})
  void aSampledMatrixFindsWhatCoordinateDescentDoes(double lassoShare) {
    List<Example> examples = examples(30_000, WIDE, 3);
    int width = WIDE + 16;
    double reg = 1e-3;
    SplittableRandom random = new SplittableRandom(4);
    double[] residuals =
        examples.stream().mapToDouble(row -> row.score + random.nextGaussian()).toArray();
    LocalSolver solver = new LocalSolver(width);
    List<List<double[]>> columns =
        Stream.<List<double[]>>generate(ArrayList::new).limit(width).toList();
    for (int i = 0; i < residuals.length; i++) {
      Example row = examples.get(i);
      for (int e = 0; e < row.terms.length; e++) {
        columns.get(row.terms[e]).add(new double[] {i, row.values[e]});
      }
      // So many copies leave the optimum as it is, and are too many to take whole.
      for (int copy = 0; copy < 30; copy++) {
        solver.addSparse(row.terms, row.values, residuals[i], 1, 0);
      }
    }
    double[] w = new double[width];
    for (int sweep = 0; sweep < 2000; sweep++) {
      for (int j = 0; j < width; j++) {
        double pull = 0;
        double squares = 0;
        for (double[] entry : columns.get(j)) {
          pull += entry[1] * (residuals[(int) entry[0]] + entry[1] * w[j]) / residuals.length;
          squares += entry[1] * entry[1] / residuals.length;
        }
        double move =
            Math.signum(pull)
                    * Math.max(0, Math.abs(pull) - reg * lassoShare)
                    / (squares + reg * (1 - lassoShare))
                - w[j];
        w[j] += move;
        columns.get(j).forEach(entry -> residuals[(int) entry[0]] -= move * entry[1]);
      }
    }
    double expected =
        Vec.dot(residuals, residuals) / 2 / residuals.length
            + reg
                * Arrays.stream(w)
                    .map(v -> lassoShare * Math.abs(v) + (1 - lassoShare) * v * v / 2)
                    .sum();
    FitResult fit =
        solver.fit(settings("squared", reg, lassoShare, "").with(Setting.INTERCEPT, false));
    assertThat(fit.objective()).isCloseTo(expected, withinPercentage(2e-5));
    assertThat(fit.passes()).isLessThanOrEqualTo(12);
  }

  @Test
  void eachLevelOfAMedianRegressionGetsItsMedian() {
    SplittableRandom random = new SplittableRandom(5);
    LocalSolver solver = new LocalSolver(WIDE);
    double total = 0;
    long rows = 0;
    for (int level = 0; level < WIDE; level++) {
      double[] labels = random.doubles(1 + 2000 / (level + 1), level % 7, 10).sorted().toArray();
      for (double label : labels) {
        solver.addSparse(new int[] {level}, new double[] {1}, label, 1, 0);
        total += Math.abs(label - labels[labels.length / 2]);
      }
      rows += labels.length;
    }
    assertThat(solver.fit(settings("absolute", 0, 0, "")).objective())
        .isCloseTo(total / (double) rows, withinPercentage(1e-3));
  }

  @ParameterizedTest
  @ValueSource(strings = {"classical", "sandwich"})
  void errorsAreThoseOfTheWithinEstimator(String kind) {
    SplittableRandom random = new SplittableRandom(6);
    LocalSolver solver =
        new LocalSolver(List.of("dose", "site", "parent")).categoricalCols("site", "parent");
    List<double[]> within = new ArrayList<>();
    for (int site = 0; site < WIDE; site++) {
      int own = site;
      double[] doses = random.doubles(4, site % 3, 5).toArray();
      double[] labels =
          Vec.generate(4, i -> 2 * doses[i] + own % 11 + doses[i] * random.nextGaussian());
      for (int i = 0; i < 4; i++) {
        solver.addCells(List.of(doses[i], site, site % 2), labels[i]);
        within.add(new double[] {doses[i] - Vec.sum(doses) / 4, labels[i] - Vec.sum(labels) / 4});
      }
    }
    double squares = within.stream().mapToDouble(row -> row[0] * row[0]).sum();
    double slope = within.stream().mapToDouble(row -> row[0] * row[1]).sum() / squares;
    // The parent's one term counts too, though it repeats the sites.
    double freedom = 4 * WIDE - WIDE - 2;
    double variance =
        within.stream()
                .mapToDouble(
                    row ->
                        Math.pow(row[1] - slope * row[0], 2)
                            * (kind.equals("sandwich") ? row[0] * row[0] / squares : 1 / freedom))
                .sum()
            / squares;
    FitSettings settings = FitSettings.defaults().with(Setting.INFERENCE, kind);
    assertThat(solver.fit(settings).estimates())
        .singleElement()
        .satisfies(
            dose -> {
              assertThat(dose.estimate()).isCloseTo(slope, within(1e-7));
              assertThat(dose.standardError())
                  .isCloseTo(Math.sqrt(variance), withinPercentage(1e-4));
            });
    FitResult named =
        solver.fit(settings.with(Setting.ERRORS_FOR, new String[] {"site=10,parent"}));
    assertThat(named.estimates()).extracting(Estimate::term).containsExactly("site=10");
    assertThat(named.warnings())
        .anyMatch(warning -> warning.contains("do not tell 'parent=1' apart"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"logistic", "hinge"})
  void aReplayedFitHasTheSameBits(String loss) {
    BlockBuilder builder = new BlockBuilder(WIDE, 1);
    SplittableRandom random = new SplittableRandom(7);
    examples(5000, 2000, 7)
        .forEach(
            row ->
                builder.add(
                    new RowView().sparse(row.terms, 0, row.values, 0, 4),
                    Formulas.label(loss, row.score, random),
                    1,
                    0));
    Partitions table = new MemoryPartitions(List.of(List.of(builder.build())));
    Map<List<Long>, double[][]> kept = new HashMap<>();
    Journal journal =
        new Journal() {
          @Override
          public Optional<double[][]> recall(long step, long key) {
            return Optional.ofNullable(kept.get(List.of(step, key))).map(Vec::copy);
          }

          @Override
          public void record(long step, long key, double[][] answer) {
            assertThat(kept.put(List.of(step, key), Vec.copy(answer))).isNull();
          }
        };
    Supplier<double[]> fit =
        () ->
            Fitter.fit(
                    table,
                    Design.numbered("x", 1, WIDE),
                    FitPlan.of(settings(loss, 1e-4, 0, "")),
                    identity -> Optional.of(journal))
                .coefficients();
    double[] first = fit.get();
    int rounds = kept.size();
    assertThat(fit.get()).isEqualTo(first);
    assertThat(kept).hasSize(rounds).hasSizeGreaterThan(3);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e-12})
  void aColumnThatTheLevelsNearlyExplainIsNotOverlooked(double reg) {
    // Only one row tells the distance from its level, and fitting it takes a huge coefficient.
    LocalSolver solver = new LocalSolver(WIDE);
    for (int level = 1; level < WIDE; level++) {
      for (int label = -1; label <= 1; label++) {
        solver.addSparse(new int[] {0, level}, new double[] {level % 50, 1}, label, 1, 0);
      }
    }
    solver.addSparse(new int[] {0, 1}, new double[] {2, 1}, 1, 1, 0);
    FitResult fit = solver.fit(settings("absolute", reg, 0, ""));
    double ridge =
        reg
            / 2
            * (1
                + IntStream.range(1, WIDE)
                    .mapToDouble(level -> Math.pow(level % 50 - 24.5, 2))
                    .sum());
    assertThat(fit.converged()).isTrue();
    assertThat(fit.objective())
        .isCloseTo(2.0 * (WIDE - 1) / (3 * (WIDE - 1) + 1) + ridge, withinPercentage(1e-3));
  }

  @Test
  void aPathChoosesWhatItDoesWithoutTheColumnsOfZeros() {
    List<Example> examples = examples(2000, 60, 8);
    FitSettings path =
        settings("logistic", 0, 0.5, "")
            .with(Setting.AUTO_REG, true)
            .with(Setting.GRID, new String[] {"0.03", "0.003", "0.0003"})
            .with(Setting.FOLDS, 3);
    Function<Integer, double[]> losses =
        width ->
            solver(examples, width, "logistic").fit(path).path().stream()
                .mapToDouble(PathPoint::validationLoss)
                .toArray();
    assertThat(losses.apply(WIDE)).containsExactly(losses.apply(76), within(1e-4));
  }

  @Test
  void aSubsetWithARidgeStillGetsItsFullMatrix() {
    List<Example> examples = examples(3000, 60, 9);
    FitSettings subset = settings("squared", 1e-3, 0, "sparse:3");
    assertThat(solver(examples, 1500, "squared").fit(subset).objective())
        .isCloseTo(solver(examples, 76, "squared").fit(subset).objective(), withinPercentage(1e-4));
  }
}
