package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.commons.lang3.ArrayUtils;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;

/** Every row of a folder is read once, with its own cells. */
class FolderLayoutsTest extends Workspace {
  private void write(String format, String place, int from, String... more) {
    TestSpark.SPARK
        .range(from, from + 10, 1, 1)
        .selectExpr(ArrayUtils.addAll(new String[] {"id x", "1 + 2 * id y"}, more))
        .write()
        .mode("append")
        .option("header", true)
        .format(format)
        .save(folder.resolve("t/" + place).toString());
  }

  private int rows(Object data, Object... options) throws IOException {
    fit(data, options).succeeds();
    return Run.summary(out()).get("rows").asInt();
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc", "csv"})
  void plainSubfoldersAreRead(String format) throws IOException {
    write(format, "", 0);
    write(format, "2024", 10);
    write(format, "2025/spring", 20);
    assertThat(rows(folder.resolve("t"))).isEqualTo(30);
    assertThat(rows(folder.resolve("t") + "/202*")).isEqualTo(20);
  }

  @ParameterizedTest
  @CsvSource({"parquet,''", "orc,''", "csv,''", "parquet,/batch 1", "orc,/batch 1"})
  void aKeyKeepsItsZeros(String format, String below) throws IOException {
    write(format, "store=012/week=1" + below, 0);
    write(format, "store=12/week=2" + below, 10);
    write(format, "store=12/week=10", 20);
    assertThat(rows(folder.resolve("t"), "--categorical", "store", "--exclude", "week"))
        .isEqualTo(30);
    assertThat(Run.summary(out()).at("/referenceLevels/store").asText()).isEqualTo("012");
    predict(folder.resolve("t"), "--where", "store = '012' or week > 9").succeeds();
    assertThat(scored(2)).hasSize(20).containsOnly("012", "12");
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc", "csv"})
  void aFilesOwnColumnComesBeforeItsFoldersKey(String format) throws IOException {
    write(format, "x=0/week=1", 0);
    write(format, "x=10/week=2", 10);
    assertThat(rows(folder.resolve("t"), "--features", "x", "--where", "x > 4 and week < 3"))
        .isEqualTo(15);
    assertEstimates(1, 2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "csv"})
  void onlyTheFilesThatAStreamHasCommittedAreRead(String format) throws Throwable {
    with(
        Map.of("spark.sql.streaming.fileSink.log.compactInterval", "2"),
        () -> {
          for (int batch = 0; batch < 3; batch++) {
            write("parquet", "source", 10 * batch, "id % 2 side");
            TestSpark.SPARK
                .readStream()
                .schema("x long, y long, side long")
                .parquet(folder.resolve("t/source").toString())
                .writeStream()
                .format(format)
                .option("header", true)
                .partitionBy("side")
                .option("checkpointLocation", folder.resolve("progress").toString())
                .trigger(org.apache.spark.sql.streaming.Trigger.AvailableNow())
                .start(folder.resolve("t/sink").toString())
                .awaitTermination();
          }
        });
    Path moved = Files.move(folder.resolve("t/sink"), folder.resolve("t/moved"));
    write(format, "moved/side=1", 500);
    assertThat(rows(moved)).isEqualTo(30);
    assertThat(rows(moved.resolve("side=1"))).isEqualTo(15);
    assertThat(rows(moved + "/*/part-*")).isEqualTo(30);
  }
}
