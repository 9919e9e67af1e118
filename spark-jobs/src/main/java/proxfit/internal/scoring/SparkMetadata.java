package proxfit.internal.scoring;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.SparkSession;
import proxfit.internal.io.Places;
import proxfit.internal.model.StateFile;

/**
 * The metadata/ folder of a saved stage or pipeline, written without the job that Spark starts for
 * it.
 */
public final class SparkMetadata {
  private final ObjectNode content = new ObjectMapper().createObjectNode();
  private final ObjectNode given;
  private final ObjectNode defaults;

  SparkMetadata(Params stage, SparkSession spark) {
    content
        .put("class", stage.getClass().getName())
        .put("timestamp", System.currentTimeMillis())
        .put("sparkVersion", spark.version())
        .put("uid", stage.uid());
    given = content.putObject("paramMap");
    defaults = content.putObject("defaultParamMap");
    for (Param<?> param : stage.params()) {
      add(stage, param);
    }
  }

  private <T> void add(Params stage, Param<T> param) {
    if (stage.isSet(param)) {
      given.putRawValue(param.name(), new RawValue(param.jsonEncode(stage.get(param).get())));
    }
    if (stage.hasDefault(param)) {
      defaults.putRawValue(
          param.name(), new RawValue(param.jsonEncode(stage.getDefault(param).get())));
    }
  }

  SparkMetadata withStages(List<String> uids) {
    uids.forEach(given.putArray("stageUids")::add);
    return this;
  }

  void writeIn(Path folder, FileSystem system) throws IOException {
    boolean alone = LocalSaving.isOn();
    try (OutputStream out =
        system.create(new Path(folder, alone ? "metadata" : "metadata/part-00000"), false)) {
      out.write((content + "\n").getBytes(UTF_8));
    }
    if (!alone) {
      system.create(new Path(folder, "metadata/_SUCCESS"), false).close();
    }
  }

  /** Of the stage or pipeline in a folder. */
  public static String className(Path folder, FileSystem system) throws IOException {
    for (FileStatus part :
        system.listStatus(
            Places.child(folder, "metadata"), file -> file.getName().startsWith("part-"))) {
      try (InputStream in = system.open(part.getPath())) {
        return StateFile.JSON.readTree(in).path("class").asText();
      }
    }
    return "";
  }
}
