package proxfit.internal.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.TestSpark;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.BlockBuilder;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Purpose;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.spark.Frames;

class CheckpointTest {
  @TempDir Path folder;

  private final List<String> notes = new ArrayList<>();

  /** Fits, and leaves the checkpoint as a crash at the very end would. */
  private Map.Entry<double[], Long> fit(Path place, FitSettings settings, long dataSeed) {
    Checkpoint checkpoint =
        new Checkpoint(place.toString(), Frames.hadoop(TestSpark.SPARK), notes::add);
    BlockBuilder builder = new BlockBuilder(4, 300);
    TestSpark.examples(300, 3, dataSeed)
        .forEach(
            row ->
                builder.add(
                    new RowView().dense(row.features().toArray(), 0, 4), row.label(), 1, 0));
    FitResult fit =
        Fitter.fit(
            new MemoryPartitions(List.of(List.of(builder.build()))),
            Design.numbered("x", 1, 4),
            FitPlan.of(settings, Purpose.CLASSIFICATION),
            checkpoint);
    checkpoint.flush();
    return Map.entry(fit.coefficients(), checkpoint.replayed());
  }

  private Path onlyFile() {
    return Arrays.stream(folder.toFile().listFiles()).sorted().findFirst().orElseThrow().toPath();
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "truncated"})
  void aRerunReplaysItsRoundsAndATornFileIsComputedAgain(String method) throws IOException {
    FitSettings settings =
        FitSettings.defaults().with(Setting.METHOD, method).with(Setting.MAX_PASSES, 30);
    double[] expected = fit(folder, settings, 1).getKey();
    Map.Entry<double[], Long> again = fit(folder, settings, 1);
    assertThat(again.getKey()).isEqualTo(expected);
    assertThat(again.getValue()).isGreaterThan(3);
    byte[] whole = Files.readAllBytes(onlyFile());
    byte[] flipped = whole.clone();
    flipped[whole.length - 20] ^= 1;
    for (byte[] damaged : List.of(Arrays.copyOf(whole, whole.length / 2), flipped, new byte[0])) {
      notes.clear();
      Files.write(onlyFile(), damaged);
      assertThat(fit(folder, settings, 1).getKey()).isEqualTo(expected);
      assertThat(notes).anyMatch(note -> note.contains("is torn"));
    }
  }

  /** The sums of clusters are rounds like any others, so other clusters must not replay them. */
  @Test
  void otherClustersOfTheSameRowsAreRecognised() {
    List<Long> replayed = new ArrayList<>();
    for (int size : new int[] {4, 4, 5}) {
      Checkpoint checkpoint =
          new Checkpoint(folder.toString(), Frames.hadoop(TestSpark.SPARK), notes::add);
      BlockBuilder builder = new BlockBuilder(1, 40);
      IntStream.range(0, 40)
          .forEach(i -> builder.add(new RowView().dense(new double[] {i}, 0, 1), i % 7, 1, 0));
      Block plain = builder.build();
      KeyColumn[] clusters = {KeyColumn.of(Vec.indices(40, i -> i % size))};
      Block rows =
          plain.with(
              new Block.Targets(plain.targets().labels(), null, null, null, null, clusters, null));
      Fitter.fit(
          new MemoryPartitions(List.of(List.of(rows))),
          Design.numbered("x", 1, 1),
          FitPlan.of(FitSettings.defaults()),
          checkpoint);
      checkpoint.flush();
      replayed.add(checkpoint.replayed());
    }
    assertThat(replayed.get(1)).isPositive();
    assertThat(replayed.get(2)).isZero();
  }

  @Test
  void otherDataOrSettingsAreRecognised() {
    fit(folder, FitSettings.defaults(), 1);
    assertThat(fit(folder, FitSettings.defaults(), 2).getValue()).isZero();
    assertThat(fit(folder, FitSettings.defaults().with(Setting.REG, 1e-9), 1).getValue()).isZero();
    assertThat(notes).hasSize(2).allMatch(note -> note.contains("other data or settings"));
  }

  @Test
  void aCheckpointOfFormatOneOpensAndANewerOneIsRefused() throws IOException {
    String name = "000000000000002a-0000000000.checkpoint";
    byte[] bytes = Files.readAllBytes(Path.of("src/test/resources/format-1", name));
    Files.write(folder.resolve(name), bytes);
    Checkpoint checkpoint =
        new Checkpoint(folder.toString(), Frames.hadoop(TestSpark.SPARK), notes::add);
    assertThat(checkpoint.open(42).orElseThrow().recall(0, 7).orElseThrow())
        .isEqualTo(new double[][] {{1.5, -2}, {3}});
    bytes[11] = 2;
    Files.write(folder.resolve(name), bytes);
    assertThatThrownBy(() -> checkpoint.open(42))
        .isInstanceOf(UnusableDataException.class)
        .hasMessageContaining("format version 2");
  }
}
