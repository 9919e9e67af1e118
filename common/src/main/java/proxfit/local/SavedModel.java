package proxfit.local;

import java.io.IOException;
import java.nio.file.Path;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Entries;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.Target;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.LinearModel;
import proxfit.internal.model.LinearModels;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.text.Text;

/**
 * A saved linear model, which scores rows with no Spark. Threads may share it.
 *
 * <pre>{@code
 * SavedModel model = SavedModel.load(Path.of("out/claims"));
 * double expected = model.predict(Map.of("age", 61, "region", "north")).orElseThrow().mean();
 * }</pre>
 */
public final class SavedModel {
  private final LinearModels models;
  private final Loss loss;
  private final double threshold;
  private final Schema schema;
  private final Optional<Cells> group;
  private final Levels groups;
  private final Map<String, RowEncoder> encoders = new ConcurrentHashMap<>();

  /** What a model says of one row. */
  public static final class Prediction {
    private final Object value;
    private final Map<String, Double> probabilities;

    private final double mean;

    private Prediction(Object value, double mean, Map<String, Double> probabilities) {
      this.value = value;
      this.mean = mean;
      this.probabilities = probabilities;
    }

    /** A Double; or a class as the label had it, which is a Double, a Boolean or a String. */
    public Object value() {
      return value;
    }

    /**
     * The expected label. That of two classes that are 0 and 1, truths or text is the probability
     * of the second.
     *
     * @throws IllegalStateException if the loss gives no probabilities, or over two classes are
     *     text
     */
    public double mean() {
      if (Double.isNaN(mean)) {
        throw new IllegalStateException(
            "This model predicts a class that has no mean; use value or probabilities.");
      }
      return mean;
    }

    /** By class, in their order; empty for a loss that gives none. */
    public Map<String, Double> probabilities() {
      return Collections.unmodifiableMap(probabilities);
    }

    @Override
    public String toString() {
      return value + (probabilities.isEmpty() ? "" : " " + probabilities);
    }
  }

  private SavedModel(ModelFolder folder) {
    models = folder.models;
    loss = Losses.parse(models.loss());
    if (folder.params.has("thresholds")) {
      throw new UnusableDataException(
          "A model with the param thresholds needs Spark; clear it, and decide from the"
              + " probabilities.");
    }
    threshold = folder.params.path("threshold").asDouble(loss.hasProbabilities() ? 0.5 : 0);
    Preparation columns = models.columns();
    Set<String> vectors =
        columns.parts().stream()
            .filter(Feature.Sequence.class::isInstance)
            .map(Feature::column)
            .collect(Collectors.toSet());
    schema =
        new Schema(
            Stream.concat(models.by().stream(), columns.inputs())
                .distinct()
                .map(
                    name ->
                        new Schema.Field(
                            name,
                            vectors.contains(name) ? Schema.Kind.VECTORS : Schema.Kind.TEXT,
                            "cells",
                            Map.of()))
                .toList(),
            Wording.PARAMS);
    groups = new Levels(models.models().keySet());
    group = models.by().map(name -> new Cells(schema, 0, columns.missingWords()));
  }

  /** From the --out folder of a fit, the model/ in it, or where an estimator's model was saved. */
  public static SavedModel load(Path folder) throws IOException {
    return new SavedModel(new ModelFolder(folder));
  }

  /** The columns that a row needs. */
  public List<String> columns() {
    return schema.names();
  }

  /**
   * Scores a row of cells by column: numbers, booleans, text, the dates and times of java.time, a
   * double[] for a vector, or null where one is missing.
   *
   * @return empty if the model drops rows with a missing cell and this has one, or has no model of
   *     the row's group
   */
  public Optional<Prediction> predict(Map<String, ? extends @Nullable Object> row) {
    List<@Nullable Object> cells = new ArrayList<>();
    schema.fields().forEach(field -> cells.add(cell(row, field)));
    return group
        .map(column -> Optional.ofNullable(column.valueOf(cells.get(0))).flatMap(groups::find))
        .orElse(Optional.of(""))
        .flatMap(name -> scores(name, cells))
        .map(this::prediction);
  }

  private static @Nullable Object cell(
      Map<String, ? extends @Nullable Object> row, Schema.Field field) {
    Object cell =
        row.get(
            row.containsKey(field.name())
                ? field.name()
                : alike(List.copyOf(row.keySet()), field.name()));
    boolean single =
        cell instanceof Number
            || cell instanceof String
            || cell instanceof Boolean
            || cell instanceof Temporal;
    if (cell != null
        && !(field.kind() == Schema.Kind.VECTORS ? cell instanceof double[] : single)) {
      throw new UnusableDataException(
          "The column %s cannot hold a %s."
              .formatted(Text.quote(field.name()), cell.getClass().getSimpleName()));
    }
    return cell instanceof double[] vector ? Entries.dense(vector) : cell;
  }

  private static String alike(List<String> names, String name) {
    return names.get(new ColumnNames(names).needed(name));
  }

  private Optional<double[]> scores(String name, List<@Nullable Object> cells) {
    LinearModel model = models.models().get(name);
    RowEncoder.Encoded row = new RowEncoder.Encoded();
    if (model == null
        || !encoders
            .computeIfAbsent(name, fresh -> new RowEncoder(model.columns(), schema))
            .encodeRaw(cells::get, row)) {
      return Optional.empty();
    }
    return Optional.of(
        Vec.generate(
            model.intercepts().length,
            k ->
                row.features().dot(model.coefficients()[k], 0)
                    + model.intercepts()[k]
                    + row.offset()));
  }

  private Prediction prediction(double[] scores) {
    Target target = models.columns().target();
    double mean = loss.mean(scores[0]);
    if (!Double.isFinite(Vec.maxAbs(scores)) || !Double.isFinite(mean)) {
      throw new UnusableDataException(
          "A row's prediction overflows; its features lie far outside those of the fit.");
    }
    if (!target.hasClasses()) {
      return new Prediction(mean, mean, Map.of());
    }
    double[] shares = Losses.probabilities(loss, scores);
    Map<String, Double> probabilities = new LinkedHashMap<>();
    IntStream.range(0, shares.length)
        .forEach(k -> probabilities.put(target.classes().get(k), shares[k]));
    double expected =
        shares.length > 0 && target.type() == Target.Type.NUMBER
            ? Vec.dot(shares, Vec.generate(shares.length, k -> (Double) target.typed(k)))
            : shares.length == 2 ? shares[1] : Double.NaN;
    return new Prediction(
        target.typed(Losses.decide(loss, scores, threshold)), expected, probabilities);
  }
}
