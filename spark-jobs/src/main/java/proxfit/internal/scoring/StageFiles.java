package proxfit.internal.scoring;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.SparkSession;
import proxfit.UnusableDataException;
import proxfit.internal.io.Places;
import proxfit.internal.model.StateFile;
import proxfit.internal.spark.Frames;

/**
 * Saves a pipeline stage as Spark's metadata, with one JSON file beside it that holds the format's
 * version and the stage's state.
 */
public final class StageFiles {

  private StageFiles() {}

  /** A stage's state, and what it keeps beside that. */
  public record Stored<S>(S state, Extras extras) {}

  public static MLWriter writer(Params stage, Object state) {
    return writer(stage, state, Extras.NONE);
  }

  public static MLWriter writer(Params stage, Object state, Extras extras) {
    return new MLWriter() {
      @Override
      public void saveImpl(String path) {

        try {
          Path folder = LocalSaving.folder(path);
          FileSystem system = Places.fileSystem(folder, Frames.hadoop(sparkSession()));
          new SparkMetadata(stage, sparkSession()).writeIn(folder, system);
          try (OutputStream out = system.create(new Path(folder, StateFile.NAME), false)) {
            StateFile.write(out, state);
          }
          extras.writeIn(folder, system);
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    };
  }

  /** Saves up to nine stages in Spark's layout, which pads their numbers beyond that. */
  public static void save(PipelineModel pipeline, Path folder, SparkSession spark)
      throws IOException {
    List<String> uids = Arrays.stream(pipeline.stages()).map(Transformer::uid).toList();
    new SparkMetadata(pipeline, spark)
        .withStages(uids)
        .writeIn(folder, Places.fileSystem(folder, Frames.hadoop(spark)));
    for (int s = 0; s < uids.size(); s++) {
      ((MLWritable) pipeline.stages()[s])
          .write()
          .session(spark)
          .save(new Path(folder, "stages/" + s + "_" + uids.get(s)).toString());
    }
  }

  public static <T, S> MLReader<T> reader(
      Class<T> stageType, Class<S> stateType, BiFunction<T, S, T> restore) {
    return readerOfAll(stageType, stateType, (stage, stored) -> restore.apply(stage, stored.state));
  }

  public static <T, S> MLReader<T> readerOfAll(
      Class<T> stageType, Class<S> stateType, BiFunction<T, Stored<S>, T> restore) {
    return new DefaultParamsReader<T>() {
      @Override
      public T load(String path) {
        Configuration hadoop = Frames.hadoop(sparkSession());
        Path folder = literal(path, hadoop);
        // The version comes first, since a newer stage may have params that this one lacks.
        S state = readState(new Path(folder, StateFile.NAME), hadoop, stateType);
        Object stage = super.load(LocalSaving.isOn() ? path : Places.escapeGlob(folder));
        if (!stageType.isInstance(stage)) {
          throw new UnusableDataException(
              "%s holds a %s, not a %s."
                  .formatted(path, stage.getClass().getSimpleName(), stageType.getSimpleName()));
        }
        return restore.apply(
            stageType.cast(stage), new Stored<>(state, Extras.readIn(folder, sparkSession())));
      }
    };
  }

  /** Spark takes a model's path for a glob, so a pipeline hands its stages theirs escaped. */
  private static Path literal(String path, Configuration hadoop) {
    Path given = LocalSaving.folder(path);
    try {
      FileSystem system = Places.fileSystem(given, hadoop);
      FileStatus[] matches = system.exists(given) ? null : system.globStatus(given);
      return matches != null && matches.length == 1 ? matches[0].getPath() : given;
    } catch (IOException e) {
      throw StateFile.damaged(given, String.valueOf(e.getMessage()));
    }
  }

  private static <S> S readState(Path file, Configuration hadoop, Class<S> type) {
    try (InputStream in = Places.fileSystem(file, hadoop).open(file)) {
      return StateFile.read(in, file, type);
    } catch (IOException e) {
      throw StateFile.damaged(file, String.valueOf(e.getMessage()));
    }
  }
}
