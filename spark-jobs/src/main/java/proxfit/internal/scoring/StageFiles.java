package proxfit.internal.scoring;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWriter;
import org.jspecify.annotations.Nullable;
import proxfit.internal.io.Places;
import proxfit.internal.model.Folder;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.model.StateFile;
import proxfit.internal.model.StoredModel;
import proxfit.internal.spark.Frames;
import proxfit.internal.text.Faults;

/**
 * Saves a pipeline stage as Spark's metadata, with one JSON file beside it that holds the format's
 * version and the stage's state.
 */
public final class StageFiles {
  private StageFiles() {}

  /** Restores a stage from its state and its folder. */
  public interface Restore<T, S> {
    T apply(T stage, S state, Folder folder) throws IOException;
  }

  public static MLWriter writer(Params stage, Object state, @Nullable StoredModel model) {
    return new MLWriter() {
      @Override
      public void saveImpl(String path) {

        try {
          ObjectNode metadata =
              ModelFolder.describe(stage.getClass().getName(), StateFile.JSON.createObjectNode())
                  .put("uid", stage.uid())
                  .put("sparkVersion", sparkSession().version());
          Arrays.stream(stage.params()).forEach(param -> add(stage, param, metadata));
          Folder folder = HadoopFolder.of(sparkSession(), LocalSaving.folder(path));
          ModelFolder.writeStage(folder, metadata, LocalSaving.isOn(), state, model);
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    };
  }

  private static <T> void add(Params stage, Param<T> param, ObjectNode metadata) {
    if (stage.isSet(param)) {
      ObjectNode given = metadata.withObject("/paramMap");
      String value = param.jsonEncode(stage.get(param).get());
      given.putRawValue(param.name(), new com.fasterxml.jackson.databind.util.RawValue(value));
    }
    if (stage.hasDefault(param)) {
      ObjectNode defaults = metadata.withObject("/defaultParamMap");
      String usual = param.jsonEncode(stage.getDefault(param).get());
      defaults.putRawValue(param.name(), new com.fasterxml.jackson.databind.util.RawValue(usual));
    }
  }

  public static <T, S> MLReader<T> reader(
      Class<T> stageType, Class<S> stateType, Restore<T, S> restore) {
    return new DefaultParamsReader<T>() {
      @Override
      public T load(String path) {
        try {
          Path place = literal(path, Frames.hadoop(sparkSession()));
          Folder folder = HadoopFolder.of(sparkSession(), place);
          // The version comes first, since a newer stage may have params that this one lacks.
          S state = StateFile.read(folder, stateType);
          Object stage = super.load(LocalSaving.isOn() ? path : Places.escapeGlob(place));
          if (!stageType.isInstance(stage)) {
            throw Faults.unusable(
                "%s holds a %s, not a %s.",
                path, stage.getClass().getSimpleName(), stageType.getSimpleName());
          }
          return restore.apply(stageType.cast(stage), state, folder);
        } catch (IOException e) {
          throw StateFile.damaged(path, String.valueOf(e.getMessage()));
        }
      }
    };
  }

  /** Spark takes a model's path for a glob, so a pipeline hands its stages theirs escaped. */
  private static Path literal(String path, Configuration hadoop) throws IOException {
    Path given = LocalSaving.folder(path);
    FileSystem system = Places.fileSystem(given, hadoop);
    FileStatus[] matches = system.exists(given) ? null : system.globStatus(given);
    return matches != null && matches.length == 1 ? matches[0].getPath() : given;
  }
}
