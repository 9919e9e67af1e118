package proxfit.internal.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.TestSpark;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.objective.Purpose;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkPartitions;
import proxfit.internal.spark.TrainingFrame;

/**
 * Paths and the methods with a state replay their rounds from a checkpoint, and end where they
 * would have.
 */
class ResumeTest {
  @TempDir Path folder;

  static Stream<FitSettings> settings() {
    FitSettings base = FitSettings.defaults().with(Setting.ENGINE, "executors");
    return Stream.of(
        base.with(Setting.AUTO_REG, true)
            .with(Setting.L1_RATIO, 1.0)
            .with(Setting.PATH_POINTS, 4)
            .with(Setting.FOLDS, 3),
        base.with(Setting.METHOD, "spd").with(Setting.LOSS, "gamma").withConstraints("l1-ball:0.2"),
        base.with(Setting.PROBLEM, "network:3").with(Setting.ITERATIONS, 300),
        base.with(Setting.PROBLEM, "blind-deconvolution:2")
            .with(Setting.LOSS, "squared")
            .with(Setting.MAX_PASSES, 70));
  }

  private static Fit fit(FitSettings settings, Journal.Source journal) {
    return fit(TestSpark.frame(TestSpark.examples(200, 0, 1)), settings, journal);
  }

  private static Fit fit(Dataset<Row> table, FitSettings settings, Journal.Source journal) {
    TrainingFrame frame =
        new TrainingFrame(
            table, "features", "label", Optional.empty(), Optional.empty(), Optional.empty());
    return SparkPartitions.using(
        frame.blocks(),
        rows ->
            Fitter.fit(
                rows,
                Design.numbered("x", 1, 4),
                FitPlan.of(settings, Purpose.REGRESSION),
                journal));
  }

  private Checkpoint checkpoint() {
    return new Checkpoint(folder.toString(), Frames.hadoop(TestSpark.SPARK), note -> {});
  }

  @ParameterizedTest
  @MethodSource("settings")
  void aCrashedFitResumesToTheSameBits(FitSettings settings) {
    Checkpoint first = checkpoint();
    int[] reports = {0};
    assertThatThrownBy(
            () ->
                fit(
                    settings.withListener(
                        progress -> {
                          if (++reports[0] == 2) {
                            throw new IllegalStateException("crash");
                          }
                        }),
                    first))
        .hasMessage("crash");
    first.flush();
    Checkpoint second = checkpoint();
    assertThat(fit(settings, second).vectors())
        .isDeepEqualTo(fit(settings, Journal.Source.NONE).vectors());
    assertThat(second.replayed()).isPositive();
  }

  static Stream<FitSettings> everyKindOfRound() {
    FitSettings base = FitSettings.defaults().with(Setting.ENGINE, "executors");
    return Stream.of(
        base.with(Setting.INFERENCE, "sandwich"),
        base.with(Setting.LOSS, "negative-binomial"),
        base.with(Setting.LOSS, "absolute"),
        base.with(Setting.CVAR, 0.5),
        base.with(Setting.METHOD, "spd").with(Setting.AUTO_REG, true).with(Setting.PATH_POINTS, 3),
        FitSettings.defaults().with(Setting.AUTO_REG, true).with(Setting.PATH_POINTS, 3));
  }

  @ParameterizedTest
  @MethodSource("everyKindOfRound")
  void aFinishedJournalLeavesNothingToCompute(FitSettings settings) {
    Checkpoint first = checkpoint();
    Fit expected = fit(settings, first);
    first.flush();
    Checkpoint second = checkpoint();
    List<Long> computed = new ArrayList<>();
    Fit resumed =
        fit(
            settings,
            identity ->
                second
                    .open(identity)
                    .map(
                        journal ->
                            new Journal() {
                              @Override
                              public Optional<double[][]> recall(long step, long key) {
                                return journal.recall(step, key);
                              }

                              @Override
                              public void record(long step, long key, double[][] answer) {
                                computed.add(step);
                              }
                            }));
    assertThat(computed).isEmpty();
    assertThat(second.replayed()).isGreaterThanOrEqualTo(expected.rounds() / 2);
    assertThat(resumed.vectors()).isDeepEqualTo(expected.vectors());
    assertThat(resumed.estimates()).isEqualTo(expected.estimates());
  }

  @ParameterizedTest
  @MethodSource("settings")
  void aCheckpointIgnoresTheOrderOfTheRows(FitSettings settings) {
    Dataset<Row> table = TestSpark.frame(TestSpark.examples(200, 0, 1));
    Checkpoint first = checkpoint();
    double[][] expected = fit(table, settings, first).vectors();
    first.flush();
    assertThat(
            fit(table.sortWithinPartitions("label").repartition(2), settings, checkpoint())
                .vectors())
        .isDeepEqualTo(expected);
  }
}
