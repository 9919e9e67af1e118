package proxfit.internal.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.Vectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.DivergenceException;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.TestSpark;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.DenseBlock;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Chain;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Task;
import proxfit.local.LocalSolver;
import proxfit.rdd.RddSolver;

class SparkRoundsTest {
  private static final FitSettings EXECUTORS =
      FitSettings.defaults().with(Setting.ENGINE, "executors");
  private static final List<RddSolver.Example> ROWS = TestSpark.examples(3000, 2, 1);
  private static final AtomicInteger READS = new AtomicInteger();

  private static FitResult local(FitSettings settings) {
    LocalSolver solver = new LocalSolver(4);
    ROWS.forEach(
        row -> solver.add(row.features().toArray(), row.label(), row.weight(), row.offset()));
    return solver.fit(settings);
  }

  @AfterEach
  void nothingStaysCached() throws InterruptedException {
    assertThat(TestSpark.CONTEXT.getPersistentRDDs()).isEmpty();
    for (int wait = 0; wait < 100 && broadcastTasks() > 0; wait++) {
      Thread.sleep(50);
    }
    assertThat(broadcastTasks()).isZero();
  }

  private static long broadcastTasks() {
    org.apache.spark.storage.BlockManager blocks = org.apache.spark.SparkEnv.get().blockManager();
    return scala.jdk.javaapi.CollectionConverters.asJava(
            blocks.getMatchingBlockIds(id -> id.isBroadcast() && !id.name().contains("piece")))
        .stream()
        .filter(
            id ->
                blocks
                    .memoryStore()
                    .getValues(id)
                    .exists(values -> values.next() instanceof Serialized))
        .count();
  }

  @ParameterizedTest
  @CsvSource({"spd,model", "spd,candidates", "truncated,candidates", "bundle,model"})
  void synchronousStepsOnUnevenPartitionsAreThoseOfOneMachine(String method, String combine) {
    FitSettings settings =
        EXECUTORS
            .with(Setting.METHOD, method)
            .with(Setting.COMBINE, combine)
            .with(Setting.LOCAL_STEPS, 1)
            .with(Setting.ITERATIONS, 12)
            .withConstraints("l2-ball:0.5");
    FitResult fit = RddSolver.fitExamples(TestSpark.cut(ROWS, 0, 5, 2900, 2900, 3000), settings);
    assertThat(fit.settings().get(Setting.ENGINE)).isEqualTo("executors");
    assertThat(fit.coefficients()).containsExactly(local(settings).coefficients(), within(1e-10));
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "spd", "truncated"})
  void emptySkewedAndSortedPartitionsFitAsWellAsShuffledOnes(String method) {
    FitSettings settings =
        EXECUTORS
            .with(Setting.METHOD, method)
            .with(Setting.TOL, method.equals("auto") ? 1e-7 : 1e-4)
            .withConstraints("sparse:2");
    double optimum = local(FitSettings.defaults().withConstraints("sparse:2")).objective();
    List<RddSolver.Example> sorted =
        ROWS.stream().sorted(Comparator.comparingDouble(RddSolver.Example::label)).toList();
    for (JavaRDD<RddSolver.Example> table :
        List.of(
            TestSpark.cut(ROWS, 750, 1500, 2250, 3000),
            TestSpark.cut(sorted, 750, 1500, 2250, 3000),
            TestSpark.cut(sorted, 0, 10, 2990, 2990, 3000))) {
      FitResult fit = RddSolver.fitExamples(table, settings);
      assertThat(fit.objective())
          .isCloseTo(optimum, withinPercentage(method.equals("auto") ? 1e-8 : 0.1));
      assertThat(fit.settings().find(Setting.LOCAL_STEPS).orElse(2)).isGreaterThan(1);
    }
  }

  @Test
  void theSameSeedGivesTheSameBitsAndAnotherDoesNot() {
    FitSettings settings =
        EXECUTORS
            .with(Setting.METHOD, "spd")
            .with(Setting.LOCAL_STEPS, 5)
            .with(Setting.ITERATIONS, 20)
            .with(Setting.PARTITIONS, 3);
    JavaRDD<RddSolver.Example> table = TestSpark.cut(ROWS, 100, 3000);
    double[] first = RddSolver.fitExamples(table, settings).coefficients();
    assertThat(RddSolver.fitExamples(table, settings).coefficients()).isEqualTo(first);
    assertThat(RddSolver.fitExamples(table, settings.with(Setting.ENGINE, "driver")).coefficients())
        .isEqualTo(first);
    assertThat(RddSolver.fitExamples(table, settings.with(Setting.SEED, 1L)).coefficients())
        .isNotEqualTo(first);
  }

  /** Lists its partitions in the order in which they are merged. */
  private record Trace(long answerBytes) implements Task<String> {
    @Override
    public String purpose() {
      return "tracing";
    }

    @Override
    public String run(int partition, Iterator<Block> blocks) {
      return Integer.toString(partition);
    }

    @Override
    public String merge(String first, String second) {
      return "(" + first + " " + second + ")";
    }
  }

  @Test
  void largeAnswersGoThroughATreeInPartitionOrder() {
    JavaRDD<Block> blocks =
        TestSpark.CONTEXT
            .parallelize(Arrays.asList(0, 1, 2, 3, 4, 5), 6)
            .filter(p -> p != 4)
            .map(
                p ->
                    new DenseBlock(
                        1, new double[1], new Block.Targets(new double[1], null, null, null)));
    assertThat(
            SparkPartitions.<Optional<String>>using(
                blocks, partitions -> partitions.round(new Trace(8))))
        .contains("((((0 1) 2) 3) 5)");
    assertThat(
            SparkPartitions.<Optional<String>>using(
                blocks, partitions -> partitions.round(new Trace(100L << 20))))
        .contains("(((0 1) (2 3)) 5)");
    assertThat(
            SparkPartitions.<Optional<String>>using(
                blocks,
                partitions -> partitions.joined(new int[] {0, 4, 5, 6}).round(new Trace(8))))
        .contains("(0 2)");
  }

  @Test
  void manySmallPartitionsAreJoinedAlikeOnBothEngines() {
    int[] ends = Vec.indices(70, p -> p < 3 ? 0 : Math.min(3000, p * p));
    JavaRDD<RddSolver.Example> table = TestSpark.cut(ROWS, ends);
    Set<Integer> cached = new HashSet<>();
    FitSettings watched =
        EXECUTORS.withListener(
            progress ->
                TestSpark.CONTEXT
                    .getPersistentRDDs()
                    .values()
                    .forEach(own -> cached.add(own.getNumPartitions())));
    double[] found = RddSolver.fitExamples(table, watched).coefficients();
    assertThat(cached).singleElement().matches(count -> count > 16 && count <= 32);
    assertThat(found).containsExactly(local(FitSettings.defaults()).coefficients(), within(1e-7));
    assertThat(
            RddSolver.fitExamples(table, EXECUTORS.with(Setting.ENGINE, "driver")).coefficients())
        .isEqualTo(found);
  }

  @Test
  void aFailedFitThrowsItsOwnErrorAndReleasesItsCache() {
    JavaRDD<LabeledPoint> ragged =
        TestSpark.CONTEXT
            .parallelize(Arrays.asList(1, 2, 3, 4), 2)
            .map(i -> new LabeledPoint(i, Vectors.dense(new double[i])));
    assertThatThrownBy(() -> RddSolver.fit(ragged, EXECUTORS))
        .isInstanceOf(UnusableDataException.class)
        .hasMessageContaining("features and others");
    assertThatThrownBy(
            () ->
                RddSolver.fitExamples(
                    TestSpark.cut(ROWS, 1500, 3000),
                    EXECUTORS
                        .with(Setting.LOSS, "squared")
                        .with(Setting.METHOD, "sgm")
                        .with(Setting.STEP, 1e6)))
        .isInstanceOf(DivergenceException.class);
  }

  /** Drops the cached blocks after each report, as a lost executor would. */
  private static FitSettings forgetful(FitSettings settings) {
    return settings.withListener(
        progress ->
            TestSpark.CONTEXT
                .getPersistentRDDs()
                .keySet()
                .forEach(
                    id ->
                        org.apache.spark.SparkEnv.get()
                            .blockManager()
                            .master()
                            .removeRdd(id, true)));
  }

  @Test
  void rereadPartitionsAndRetriedTasksChangeNothing() {
    JavaRDD<RddSolver.Example> table = TestSpark.cut(ROWS, 1000, 3000);
    READS.set(0);
    JavaRDD<RddSolver.Example> flaky =
        table.mapPartitions(
            rows -> {
              if (TaskContext.get().attemptNumber() == 0) {
                throw new IOException("flaky " + READS.incrementAndGet());
              }
              return rows;
            });
    assertThat(RddSolver.fitExamples(flaky, forgetful(EXECUTORS)).coefficients())
        .isEqualTo(RddSolver.fitExamples(table, EXECUTORS).coefficients());
    assertThat(READS.get()).isGreaterThan(4);
  }

  @Test
  void aSourceThatChangesIsNoticed() {
    READS.set(0);
    JavaRDD<RddSolver.Example> drifting =
        TestSpark.cut(ROWS, 3000)
            .map(
                row ->
                    READS.incrementAndGet() != 4000
                        ? row
                        : new RddSolver.Example(
                            Vectors.dense(Vec.scale(1 + 1e-15, row.features().toArray().clone())),
                            row.label(),
                            row.weight(),
                            row.offset()));
    assertThatThrownBy(() -> RddSolver.fitExamples(drifting, forgetful(EXECUTORS)))
        .isInstanceOf(UnusableDataException.class)
        .hasMessageContaining("source changed");
  }

  /**
   * Each round's answer and state are the numbers of all rounds so far, times the partition's rows.
   */
  private record Count(int round) implements Chain.Link<Long, Long> {
    @Override
    public Chain.Result<Long, Long> run(int partition, Iterator<Block> blocks, Long kept) {
      long sum = (kept == null ? 0 : kept) + (long) round * blocks.next().rows();
      return new Chain.Result<>(sum, sum * (partition + 1));
    }

    @Override
    public Long merge(Long first, Long second) {
      return first + second;
    }

    @Override
    public String purpose() {
      return "counting";
    }
  }

  @Test
  void whatPartitionsKeepOutlivesTheirCaches() {
    JavaRDD<Block> blocks =
        TestSpark.CONTEXT
            .parallelize(Arrays.asList(3, 0, 5), 3)
            .map(
                rows ->
                    new DenseBlock(
                        1,
                        new double[rows],
                        new Block.Targets(new double[rows], null, null, null)));
    SparkPartitions.using(
        blocks,
        partitions -> {
          try (Chain<Long> chain = partitions.chain(RowFilter.NONE)) {
            for (int round = 1; round <= 56; round++) {
              assertThat(chain.round(new Count(round)))
                  .contains((3 + 3 * 5L) * round * (round + 1) / 2);
              if (round % 18 == 0) {
                forgetful(EXECUTORS).listener().accept(null);
              }
            }
          }
          return true;
        });
  }
}
