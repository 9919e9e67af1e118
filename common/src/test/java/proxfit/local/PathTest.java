package proxfit.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Formulas;
import proxfit.PathPoint;
import proxfit.Sample;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Folds;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.TableSummary;

class PathTest {
  private static Sample rows(Sample sample, IntPredicate kept) {
    int[] rows = Vec.indicesWhere(sample.y().length, kept);
    return new Sample(
        sample.loss(),
        Arrays.stream(rows).mapToObj(i -> sample.x()[i]).toArray(double[][]::new),
        Vec.gather(sample.y(), rows),
        Vec.gather(sample.weights(), rows),
        Vec.gather(sample.offsets(), rows));
  }

  private static PathPoint chosen(FitResult fit) {
    return fit.path().stream().filter(PathPoint::chosen).findFirst().orElseThrow();
  }

  @ParameterizedTest
  @CsvSource({
    "squared,1,,300",
    "logistic,1,,300",
    "logistic,0,,300",
    "poisson,0.5,nonnegative,300",
    "softmax,1,,300",
    "huber:0.7,1,l2-ball:0.5,300",
    "quantile:0.8,1,,300",
    "hinge,1,,300",
    "squared,1,,900",
    "squared,0.5,l1-ball:0.4,900",
    "poisson,0.5,nonnegative,900",
    "gamma,0,,900",
    "logistic,1,,250000"
  })
  void eachPenaltyEqualsItsFitAlone(String loss, double lassoShare, String set, int rows) {
    Sample sample = Sample.of(loss, rows, rows > 1000 ? 30 : 8, 1, 4);
    FitSettings base =
        sample
            .settings()
            .with(Setting.L1_RATIO, lassoShare)
            .withConstraints(Formulas.split(set == null ? "" : set));
    FitResult fit =
        sample.fit(
            base.with(Setting.AUTO_REG, true).with(Setting.PATH_POINTS, 8).with(Setting.FOLDS, 2));
    assertThat(fit.path()).hasSize(8).allMatch(PathPoint::converged);
    for (PathPoint point : fit.path()) {
      assertThat(point.objective())
          .isCloseTo(
              sample.fit(base.with(Setting.REG, point.setting())).objective(),
              withinPercentage(1e-4));
    }
    assertThat(fit.settings().get(Setting.REG)).isEqualTo(chosen(fit).setting());
    assertThat(sample.objective(fit.settings(), Sample.vectors(fit)))
        .isCloseTo(chosen(fit).objective(), withinPercentage(1e-8));
    if (lassoShare > 0) {
      assertThat(fit.path().get(0).size()).isZero();
      assertThat(
              sample.fit(base.with(Setting.REG, 0.9 * fit.path().get(0).setting())).coefficients(0))
          .satisfies(w -> assertThat(Vec.maxAbs(w) > 0 || loss.equals("softmax")).isTrue());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "squared,false,1",
    "squared,false,0.15",
    "logistic,false,1",
    "poisson,false,0.15",
    "softmax,false,1",
    "squared,true,1",
    "logistic,true,1"
  })
  void validationLossesAreThoseOfSeparateFits(String loss, boolean sizes, double density) {
    Sample sample = Sample.of(loss, 400, 6, density, 9);
    IntUnaryOperator fold = i -> i < 100 ? 7 : i % 2;
    LocalSolver solver = new LocalSolver(6);
    for (int i = 0; i < 400; i++) {
      double[] row = sample.x()[i];
      int[] stored = Vec.indicesWhere(6, j -> row[j] != 0);
      solver
          .addSparse(
              stored,
              Vec.gather(row, stored),
              sample.y()[i],
              sample.weights()[i],
              sample.offsets()[i])
          .inFold(fold.applyAsInt(i));
    }
    FitSettings base = sample.settings().with(Setting.L1_RATIO, 0.8).with(Setting.PARTITIONS, 4);
    FitResult fit =
        solver.fit(
            (sizes ? base.withConstraints("sparse:auto") : base.with(Setting.AUTO_REG, true))
                .with(Setting.GRID, new String[] {sizes ? "1,4,2" : "0.001,0.1,0.02"}));
    assertThat(fit.path())
        .extracting(PathPoint::setting)
        .isEqualTo(sizes ? List.of(1.0, 2.0, 4.0) : List.of(0.1, 0.02, 0.001));
    for (PathPoint point : fit.path()) {
      FitSettings alone =
          sizes
              ? base.withConstraints("sparse:" + (int) point.setting())
              : base.with(Setting.REG, point.setting());
      int[] folds = {0, 1, 7};
      double[] shares =
          Vec.generate(
              3,
              f ->
                  Vec.sum(rows(sample, i -> fold.applyAsInt(i) == folds[f]).weights())
                      / Vec.sum(sample.weights()));
      double[] losses =
          Vec.generate(
              3,
              f ->
                  rows(sample, i -> fold.applyAsInt(i) == folds[f])
                      .objective(
                          base,
                          Sample.vectors(
                              rows(sample, i -> fold.applyAsInt(i) != folds[f]).fit(alone))));
      double mean = Vec.dot(shares, losses);
      assertThat(point.validationLoss()).isCloseTo(mean, withinPercentage(1e-4));
      assertThat(point.validationError())
          .isCloseTo(
              Math.sqrt(Vec.dot(shares, Vec.generate(3, f -> Math.pow(losses[f] - mean, 2))) / 2),
              withinPercentage(0.01));
      assertThat(point.objective())
          .isCloseTo(sample.fit(alone).objective(), withinPercentage(1e-8));
    }
  }

  @Test
  void theRulesChooseAsTheyAreDefined() {
    Sample sample = Sample.of("squared", 120, 25, 1, 2);
    FitSettings lasso = sample.settings().with(Setting.AUTO_REG, true).with(Setting.L1_RATIO, 1.0);
    FitResult lowest = sample.fit(lasso);
    PathPoint best =
        Collections.min(lowest.path(), Comparator.comparingDouble(PathPoint::validationLoss));
    assertThat(chosen(lowest)).isEqualTo(best);
    double simplest =
        lowest.path().stream()
            .filter(p -> p.validationLoss() <= best.validationLoss() + best.validationError())
            .mapToDouble(PathPoint::setting)
            .max()
            .orElseThrow();
    assertThat(chosen(sample.fit(lasso.with(Setting.SELECT, "1se"))).setting())
        .isEqualTo(simplest)
        .isGreaterThan(best.setting());
    FitResult bic = sample.fit(lasso.with(Setting.SELECT, "ebic"));
    assertThat(chosen(bic))
        .isEqualTo(Collections.min(bic.path(), Comparator.comparingDouble(PathPoint::ebic)));
    assertThat(chosen(bic).ebic())
        .isCloseTo(
            120 * Math.log(2 * sample.objective(sample.settings(), Sample.vectors(bic)))
                + chosen(bic).size() * (Math.log(120) + 2 * Math.log(25)),
            within(1e-8));
    assertThat(chosen(sample.fit(lasso.with(Setting.SEED, 1L))).validationLoss())
        .isNotEqualTo(best.validationLoss());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void seededFoldsAreBalancedAndIgnoreThePartitions(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    BlockBuilder builder = new BlockBuilder(1, 1);
    IntStream.range(0, 103)
        .forEach(
            i ->
                builder.add(
                    new RowView().dense(new double[] {i}, 0, 1),
                    i % 50 == 0 ? 2 : random.nextInt(2),
                    1,
                    0));
    Rows whole =
        new Rows(
            new MemoryPartitions(List.of(List.of(builder.build()))),
            RowFilter.NONE,
            new long[] {103},
            103,
            1,
            1,
            false,
            new Monitor(progress -> {}, 103, 1, Limits.USUAL));
    List<List<List<List<Double>>>> layouts =
        Stream.of(whole, whole.redistributed(7, false, 0))
            .map(
                rows -> {
                  TableSummary summary = TableSummary.of(rows.partitions(), 1, null);
                  Partitions dealt =
                      rows.partitions().dealt(new Folds(5, summary.labels().classRows(), seed));
                  return IntStream.range(0, 5)
                      .mapToObj(
                          f ->
                              Blocks.listOf(
                                      MemoryPartitions.copyOf(dealt, Folds.view(f + 1, true))
                                          .blocks())
                                  .stream()
                                  .flatMap(
                                      block ->
                                          IntStream.range(0, block.rows())
                                              .mapToObj(
                                                  i ->
                                                      List.of(
                                                          block.row(i, new RowView()).value(0),
                                                          block.label(i))))
                                  .toList())
                      .toList();
                })
            .toList();
    assertThat(layouts.get(1)).isEqualTo(layouts.get(0));
    assertThat(layouts.get(0).stream().flatMap(List::stream)).hasSize(103).doesNotHaveDuplicates();
    for (int label = -1; label < 3; label++) {
      double wanted = label;
      long[] counts =
          layouts.get(0).stream()
              .mapToLong(
                  fold -> fold.stream().filter(row -> wanted < 0 || row.get(1) == wanted).count())
              .sorted()
              .toArray();
      assertThat(counts[4] - counts[0]).isLessThanOrEqualTo(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "logistic"})
  void seededFoldsIgnoreTheOrderOfTheRows(String loss) {
    Sample sample = Sample.of(loss, 300, 4, 0.5, 1);
    FitSettings settings =
        sample.settings().with(Setting.AUTO_REG, true).with(Setting.PATH_POINTS, 3);
    assertThat(
            sample.sortedByLabel().fitSparse(settings.with(Setting.PARTITIONS, 3)).path().stream()
                .mapToDouble(PathPoint::validationLoss)
                .toArray())
        .containsExactly(
            sample.fit(settings).path().stream().mapToDouble(PathPoint::validationLoss).toArray(),
            within(1e-9));
  }

  /** Dealt together or in turn, the copies would make folds that differ wholly or not at all. */
  @Test
  void identicalRowsAreDealtLikeAnyOthers() {
    LocalSolver solver = new LocalSolver(1);
    IntStream.range(0, 4000).forEach(i -> solver.add(new double[] {i % 2}, i % 8 < 2 ? 4 : 0));
    PathPoint point =
        solver
            .fit(
                FitSettings.defaults()
                    .with(Setting.AUTO_REG, true)
                    .with(Setting.FOLDS, 50)
                    .with(Setting.GRID, new String[] {"1"}))
            .path()
            .get(0);
    // A row's loss is 4.5 with a chance of a quarter, and otherwise 0.5.
    assertThat(point.validationError()).isCloseTo(Math.sqrt(3.0 / 4000), withinPercentage(35));
  }

  /** Jiang (2023), appendix C: five coefficients of size 4 to 7. */
  @Test
  void theExtendedBicFindsTheThesisSupports() {
    int rows = 1000;
    int columns = 40;
    long found =
        IntStream.range(0, 20)
            .filter(
                seed -> {
                  SplittableRandom random = new SplittableRandom(seed);
                  double[] truth = new double[columns];
                  random
                      .ints(0, columns)
                      .distinct()
                      .limit(5)
                      .forEach(
                          j ->
                              truth[j] = random.nextDouble(4, 7) * (random.nextBoolean() ? 1 : -1));
                  LocalSolver solver = new LocalSolver(columns);
                  for (int i = 0; i < rows; i++) {
                    double[] x = Vec.generate(columns, j -> random.nextGaussian());
                    solver.add(x, Vec.dot(x, truth) + random.nextGaussian());
                  }
                  double[] fitted =
                      solver
                          .fit(
                              FitSettings.defaults()
                                  .withConstraints("sparse:auto")
                                  .with(Setting.SELECT, "ebic"))
                          .coefficients();

                  return IntStream.range(0, columns)
                      .allMatch(j -> (fitted[j] != 0) == (truth[j] != 0));
                })
            .count();

    assertThat(found).isGreaterThanOrEqualTo(19);
  }

  @Test
  void sizesThatOtherConstraintsForbidAreSkipped() {
    Sample sample = Sample.of("squared", 100, 6, 1, 1);
    FitResult fit =
        sample.fit(sample.settings().withConstraints("sparse:auto", "simplex", "box:0,0.4"));
    assertThat(fit.path().get(0).setting()).isEqualTo(3);
    assertThat(Formulas.isFeasible("simplex&box:0,0.4", fit.coefficients())).isTrue();
  }

  @Test
  void noiseGivesTheEmptyModel() {
    SplittableRandom random = new SplittableRandom(1);
    LocalSolver solver = new LocalSolver(10);
    IntStream.range(0, 200)
        .forEach(i -> solver.add(random.doubles(10).toArray(), random.nextDouble()));
    assertThat(solver.fit(FitSettings.defaults().withConstraints("sparse:auto")).coefficients())
        .containsOnly(0);
  }

  @Test
  void whatCannotBeValidatedIsRefused() {
    LocalSolver solver = new LocalSolver(1);
    IntStream.range(0, 8).forEach(i -> solver.add(new double[] {i}, i == 3 ? 1 : 0));
    FitSettings path = FitSettings.defaults().with(Setting.AUTO_REG, true);
    assertThatThrownBy(() -> solver.fit(path))
        .isInstanceOf(UnusableDataException.class)
        .hasMessageContaining("each class in two folds");
    assertThatThrownBy(() -> solver.fit(path.with(Setting.FOLDS, 9)))
        .hasMessageContaining("only 8 rows");
    assertThatThrownBy(() -> solver.fit(path.withConstraints("sparse:auto")))
        .hasMessageContaining("not both");
    assertThatThrownBy(() -> solver.fit(path.with(Setting.SELECT, "ebic")))
        .hasMessageContaining("ridge removes none");
    assertThatThrownBy(() -> solver.fit(FitSettings.defaults().with(Setting.FOLDS, 3)))
        .hasMessageContaining("no effect");
  }
}
