package proxfit.internal.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Target;

/** The one reader and writer of saved models, in the layout of Spark's pipelines. */
public final class ModelFolder {
  /** The columns between the stages of a pipeline. */
  public static final String FEATURES = "proxfit_features";

  public static final String OFFSET = "proxfit_offset";
  public static final String PREDICTION = "proxfit_prediction";

  private static final String CURVATURE = "curvature.bin";
  private static final String COVARIANCE = "covariance.bin";
  private static final String GROUPS = "groups.jsonl";
  private static final String GROUP_CURVATURES = "curvatures.jsonl";
  private static final String EFFECTS = "effects.jsonl";

  private static final String PIPELINE = "org.apache.spark.ml.PipelineModel";
  private static final String REGRESSION = "proxfit.ml.ProxRegressionModel";
  private static final String CLASSIFICATION = "proxfit.ml.ProxClassificationModel";
  private static final String ENCODER = "proxfit.ml.TableEncoder";

  /** The oldest that proxfit runs on; Spark reads a stage's params by this. */
  private static final String SPARK_VERSION = "3.5.0";

  private interface Part<T> {
    T read() throws IOException;
  }

  private ModelFolder() {}

  /** From a fit's result, the pipeline in it, or an estimator's model. */
  public static StoredModel read(Folder given) throws IOException {
    Folder folder = given.stamp("model") < 0 ? given : given.child("model");
    Stream<String> names =
        folder.child("stages").list().stream().filter(name -> name.matches("\\d.*"));
    List<Folder> stages = names.map(folder.child("stages")::child).toList();
    boolean encoded =
        stages.size() == 3 && metadata(stages.get(0)).path("class").asText().equals(ENCODER);
    Folder stage = encoded ? stages.get(1) : stages.size() == 1 ? stages.get(0) : folder;
    if (!List.of(REGRESSION, CLASSIFICATION).contains(metadata(stage).path("class").asText())) {
      throw new UnusableDataException(
          "'"
              + given
              + "' holds no model: it holds neither the result of proxfit fit nor a saved model of"
              + " ProxRegressor or ProxClassifier.");
    }
    Scorer scorer = StateFile.read(stage, Scorer.class);
    Scorer whole = encoded ? scorer.with(StateFile.read(stages.get(0), Preparation.class)) : scorer;
    if (encoded) {
      // It repeats the encoder's target, but a newer format may keep more there.
      StateFile.read(stages.get(2), Target.class);
    }
    StoredModel model = readStage(stage, whole, false);
    boolean hasPolicy = model.params().has("missing") && scorer.preparation().isPresent();
    return model.with(hasPolicy ? Missing.parse(model.params().get("missing").asText()) : null);
  }

  /**
   * The rest of a model's own stage.
   *
   * @param outlivesFolder whether the curvature is fetched now, since Spark's overwrite deletes a
   *     folder before it saves. It is still parsed only for an update.
   */
  public static StoredModel readStage(Folder stage, Scorer scorer, boolean outlivesFolder)
      throws IOException {
    Supplier<Optional<byte[]>> curvature =
        later(stage, CURVATURE, outlivesFolder, () -> bytes(stage, CURVATURE));
    Optional<Lines> groups = later(stage, GROUPS, true, () -> lines(stage, GROUPS)).get();
    if (groups.isEmpty() && !scorer.keys().isEmpty()) {
      throw new UnusableDataException("The model's file of groups is missing.");
    }
    Optional<Lines> effects = later(stage, EFFECTS, true, () -> lines(stage, EFFECTS)).get();
    if (effects.isEmpty()
        && scorer
            .preparation()
            .filter(own -> own.inputs().anyMatch(FactorEffects.JOINED::equals))
            .isPresent()) {
      throw new UnusableDataException("The model's file of absorbed effects is missing.");
    }
    return new StoredModel(
        scorer,
        metadata(stage).withObject("/paramMap"),
        later(stage, COVARIANCE, true, () -> CurvatureFile.covariance(bytes(stage, COVARIANCE)))
            .get(),
        groups,
        () ->
            curvature
                .get()
                .map(bytes -> checked(stage, CURVATURE, () -> CurvatureFile.read(bytes))),
        later(stage, GROUP_CURVATURES, outlivesFolder, () -> lines(stage, GROUP_CURVATURES)),
        effects);
  }

  private static <T> Supplier<Optional<T>> later(
      Folder stage, String name, boolean now, Part<T> part) throws IOException {
    long stamp = stage.stamp(name);
    Supplier<Optional<T>> read =
        () ->
            stamp < 0
                ? Optional.empty()
                : Optional.of(
                    checked(
                        stage,
                        name,
                        () -> {
                          if (!now && stage.stamp(name) != stamp) {
                            throw new IOException(
                                "it was replaced after the model was loaded; load that again");
                          }
                          return part.read();
                        }));
    Optional<T> known = now ? read.get() : Optional.empty();
    return now ? () -> known : read;
  }

  private static <T> T checked(Folder stage, String name, Part<T> part) {
    try {
      return part.read();
    } catch (IOException e) {
      throw StateFile.damaged(stage.child(name), String.valueOf(e.getMessage()));
    }
  }

  private static byte[] bytes(Folder stage, String name) throws IOException {
    try (InputStream in = stage.open(name)) {
      return in.readAllBytes();
    }
  }

  private static Lines lines(Folder stage, String name) throws IOException {
    Lines lines = stage.lines(name);
    if (StateFile.JSON.readTree(lines.head()).path("groups").asLong(-1) != lines.count()) {
      throw new IOException("some of its groups are lost");
    }
    return lines;
  }

  /** A Spark Connect server saves it as one file, and all others as a folder of parts. */
  private static JsonNode metadata(Folder stage) throws IOException {
    Optional<String> part =
        stage.child("metadata").list().stream().filter(own -> own.startsWith("part-")).findFirst();
    String name = part.map(own -> "metadata/" + own).orElse("metadata");
    return later(stage, name, true, () -> StateFile.JSON.readTree(bytes(stage, name)))
        .get()
        .orElseGet(StateFile.JSON::createObjectNode);
  }

  /**
   * As a pipeline from raw columns to predictions in the user's spelling. A model of groups or
   * strata takes raw columns itself, and a model of vectors is saved alone.
   */
  public static void write(Folder folder, StoredModel model) throws IOException {
    Scorer scorer = model.scorer();
    String type = scorer.classes() > 0 ? CLASSIFICATION : REGRESSION;
    ObjectNode params = model.params().deepCopy();
    params.remove("missing");
    if (scorer.classes() > 0 && !scorer.hasProbabilities()) {
      params.put("probabilityCol", "");
    }
    if (scorer.preparation().isEmpty()) {
      writeStage(folder, describe(type, params), scorer, model);
      return;
    }
    Preparation columns = model.columns();
    List<ObjectNode> stages = new ArrayList<>(List.of(describe(type, params)));
    List<Object> states = List.of(scorer);
    if (model.groups().isEmpty() && model.effects().isEmpty() && columns.strata().isEmpty()) {
      params.put("featuresCol", FEATURES).put("predictionCol", PREDICTION).remove("offsetCol");
      Stream.ofNullable(columns.offset()).forEach(offset -> params.put("offsetCol", OFFSET));
      stages.add(0, describe(ENCODER, params.objectNode()));
      stages.add(describe("proxfit.ml.LabelDecoder", params.objectNode()));
      states = List.of(columns, scorer.with(null), columns.target());
    }
    ObjectNode pipeline = params.objectNode();
    for (int s = 0; s < stages.size(); s++) {
      String uid = stages.get(s).get("uid").asText();
      pipeline.withArray("/stageUids").add(uid);
      Folder place = folder.child("stages/" + s + "_" + uid);
      writeStage(place, stages.get(s), states.get(s), s == stages.size() / 2 ? model : null);
    }
    writeStage(folder, describe(PIPELINE, pipeline), null, null);
  }

  /** A stage's metadata, with a new uid. */
  public static ObjectNode describe(String type, ObjectNode params) {
    ObjectNode stamped =
        params.objectNode().put("class", type).put("timestamp", System.currentTimeMillis());
    String prefix = type.substring(type.lastIndexOf('.') + 1) + "_";
    String suffix = UUID.randomUUID().toString().substring(24);
    ObjectNode metadata = stamped.put("sparkVersion", SPARK_VERSION).put("uid", prefix + suffix);
    metadata.putObject("defaultParamMap");
    return metadata.set("paramMap", params);
  }

  private static void writeStage(
      Folder stage, ObjectNode metadata, @Nullable Object state, @Nullable StoredModel model)
      throws IOException {
    writeStage(stage, metadata, false, state, model);
  }

  /** Without the job that Spark starts for a stage's metadata, which may be one file. */
  public static void writeStage(
      Folder stage,
      ObjectNode metadata,
      boolean oneFile,
      @Nullable Object state,
      @Nullable StoredModel model)
      throws IOException {
    write(stage, oneFile ? "metadata" : "metadata/part-00000", (metadata + "\n").getBytes(UTF_8));
    if (!oneFile) {
      write(stage, "metadata/_SUCCESS", new byte[0]);
    }
    if (state != null) {
      StateFile.write(stage, state);
    }
    if (model != null) {
      write(stage, CURVATURE, model.curvature().get().map(CurvatureFile::bytes).orElse(null));
      write(stage, COVARIANCE, model.covariance().map(CurvatureFile::bytes).orElse(null));
      write(stage, GROUPS, model.groups());
      write(stage, EFFECTS, model.effects());
      write(stage, GROUP_CURVATURES, model.groupCurvatures().get());
    }
  }

  private static void write(Folder stage, String name, byte @Nullable [] content)
      throws IOException {
    if (content != null) {
      try (OutputStream out = stage.create(name)) {
        out.write(content);
      }
    }
  }

  private static void write(Folder stage, String name, Optional<Lines> lines) throws IOException {
    if (lines.isPresent()) {
      try (java.io.Writer out =
          new BufferedWriter(new OutputStreamWriter(stage.create(name), UTF_8))) {
        out.append(lines.get().head()).append('\n');
        for (String line : lines.get()) {
          out.append(line).append('\n');
        }
      }
    }
  }
}
