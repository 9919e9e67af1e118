package proxfit.internal.model;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Target;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.predictor.Binding;

/** Reads a saved model from a local folder. */
public final class ModelFolder {
  /** A model's state. */
  private record State(
      String loss,
      double[][] coefficients,
      double[] intercepts,
      @Nullable Binding binding,
      @Nullable Preparation preparation,
      @Nullable String by) {}

  @JsonIgnoreProperties(ignoreUnknown = true)
  private record Group(String group, @Nullable State model) {}

  /**
   * The name of a model's only column, if it was fitted to vectors and its params name no other.
   */
  private static final String VECTOR = "features";

  public final LinearModels models;

  /** Those that were set on the model's stage. */
  public final JsonNode params;

  /** From a fit's result, the pipeline in it, or an estimator's model. */
  public ModelFolder(Path given) throws IOException {
    Path folder = Files.isDirectory(given.resolve("model")) ? given.resolve("model") : given;
    List<Path> stages =
        Files.isDirectory(folder.resolve("stages"))
            ? list(folder.resolve("stages"), "[0-9]*")
            : List.of(folder);
    boolean encoded =
        stages.size() == 3
            && metadata(stages.get(0)).path("class").asText().endsWith(".TableEncoder");
    Path stage = encoded ? stages.get(1) : stages.size() == 1 ? stages.get(0) : folder;
    JsonNode metadata = metadata(stage);
    if (!metadata
        .path("class")
        .asText()
        .matches("proxfit\\.ml\\.Prox(Regression|Classification)Model")) {
      throw new UnusableDataException(
          "'"
              + given
              + "' holds neither the result of proxfit fit nor a saved model of ProxRegressor or"
              + " ProxClassifier.");
    }
    params = metadata.path("paramMap");
    State state = state(stage, State.class);
    if (state.binding != null) {
      throw LinearModels.notLinear("scored without Spark", state.binding.problem());
    }
    Preparation stored =
        encoded
            ? state(stages.get(0), Preparation.class)
            : state.preparation != null ? state.preparation : ofVectors(state);
    Preparation columns =
        params.has("missing")
            ? stored.withMissing(Missing.parse(params.path("missing").asText()))
            : stored;
    models =
        state.by == null
            ? LinearModels.of(
                new LinearModel(columns, state.loss, state.coefficients, state.intercepts))
            : new LinearModels(
                columns,
                state.loss,
                Optional.of(state.by),
                groups(stage.resolve(StateFile.GROUPS), columns));
  }

  private Preparation ofVectors(State state) {
    int classes =
        Losses.parse(state.loss).isClassification() ? Math.max(2, state.intercepts.length) : 0;
    return new Preparation(
        new Target(ColumnRequest.NO_LABEL, Target.Type.NUMBER, new NumberedNames("", 0, classes)),
        List.of(
            new Feature.Sequence(
                params.path("featuresCol").asText(VECTOR),
                state.coefficients[0].length,
                -1,
                new double[0])),
        null,
        params.path("offsetCol").asText().isEmpty() ? null : params.path("offsetCol").asText(),
        Missing.ERROR,
        List.of(),
        List.of(),
        List.of(),
        List.of());
  }

  private static List<Path> list(Path folder, String glob) throws IOException {
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder, glob)) {
      return StreamSupport.stream(entries.spliterator(), false).sorted().toList();
    }
  }

  private static JsonNode metadata(Path stage) throws IOException {
    List<Path> parts =
        Files.isDirectory(stage.resolve("metadata"))
            ? list(stage.resolve("metadata"), "part-*")
            : List.of();
    return parts.isEmpty()
        ? StateFile.JSON.createObjectNode()
        : StateFile.JSON.readTree(parts.get(0).toFile());
  }

  private static <S> S state(Path stage, Class<S> type) throws IOException {
    Path file = stage.resolve(StateFile.NAME);
    try (InputStream in = Files.newInputStream(file)) {
      return StateFile.read(in, file, type);
    }
  }

  private static Map<String, LinearModel> groups(Path file, Preparation whole) throws IOException {
    Map<String, LinearModel> models = new HashMap<>();
    try (BufferedReader in = Files.newBufferedReader(file)) {
      String head = in.readLine();
      long count = 0;
      for (String line = in.readLine(); line != null; line = in.readLine(), count++) {
        Group group = StateFile.JSON.readValue(line, Group.class);
        State own = group.model;
        if (own != null && own.preparation != null) {
          models.put(
              group.group,
              new LinearModel(
                      own.preparation.withMissing(whole.missing()),
                      own.loss,
                      own.coefficients,
                      own.intercepts)
                  .among(whole.target()));
        }
      }
      StateFile.requireGroups(head, count);
    }
    return models;
  }
}
