package proxfit.internal.vision;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.ml.ProxClassificationModel;
import proxfit.ml.ProxClassifier;

/** From image files to predictions, with all of ResNet18's weights. */
class PretrainedIT {
  @TempDir static Path folder;
  private static SparkSession spark;
  private static Dataset<Row> images;

  @BeforeAll
  static void start() {
    spark =
        SparkSession.builder()
            .master("local[2]")
            .config("spark.ui.enabled", false)
            .config("spark.driver.host", "127.0.0.1")
            .getOrCreate();
    images =
        spark.createDataFrame(
            Lists.generate(
                60,
                i -> RowFactory.create(Pictures.striped(i < 30, i), i < 30 ? "upright" : "level")),
            StructType.fromDDL("content binary, label string"));
  }

  @AfterAll
  static void stop() {
    spark.stop();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aPretrainedTrunkIsKeptOrTuned(boolean frozen) throws IOException {
    String file = MadeUpTrunk.write(folder.resolve("trunk.safetensors")).toString();
    ProxClassifier classifier =
        new ProxClassifier().setProblem("resnet18").setPretrained(file).setImageSize(40);
    ProxClassificationModel model =
        (frozen
                ? classifier.setFrozen(true).setRegParam(0.01).setEngine("executors")
                : classifier.setIterations(2).setBatchSize(16).setEngine("driver"))
            .fit(images);
    double[] first = Arrays.copyOf(model.fitResult().coefficients(), 64 * 3 * 7 * 7);
    double moved =
        Vec.maxAbs(
            first.length,
            i -> first[i] - 2 / Math.sqrt(147) * MadeUpTrunk.wave(i, "conv1.weight".chars().sum()));
    assertThat(moved).isBetween(frozen ? 0 : 1e-6, frozen ? 1e-8 : 1e-2);
    if (frozen) {
      assertThat(model.fitResult().converged()).isTrue();
      assertThat(model.transform(images).where("prediction = label").count()).isGreaterThan(57);
    }
  }
}
