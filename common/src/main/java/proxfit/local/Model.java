package proxfit.local;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.TestResult;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Entries;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Target;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Update;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Additions;
import proxfit.internal.model.Decision;
import proxfit.internal.model.Folder;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.model.Ranges;
import proxfit.internal.model.RowScorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.model.question.Estimates;
import proxfit.internal.model.question.Questions;
import proxfit.internal.model.question.RowSource;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * A fitted model, which predicts, takes new rows and saves itself with no Spark. It never changes,
 * and threads may share it.
 *
 * <pre>{@code
 * Model model = Model.load(Path.of("out/claims"));
 * double expected = model.predict(Map.of("age", 61, "region", "north")).orElseThrow().mean();
 * }</pre>
 */
public final class Model {
  /** A caller may ask each row for other times. */
  private static final int KEPT_SCORERS = 100;

  private final StoredModel stored;
  private final @Nullable FitResult fit;
  private final Schema schema;
  private final RowScorer scorer;
  private final Decision decision;
  private final Map<Additions, RowScorer> scorers = new ConcurrentHashMap<>();

  /** What a model says of one row. */
  public static sealed class Prediction permits SavedModel.Prediction {
    final double mean;
    private final Object value;
    private final Map<String, Double> probabilities;

    Prediction(Object value, double mean, Map<String, Double> probabilities) {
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

  private Model(StoredModel given, @Nullable FitResult fit) {
    stored = given.whole();
    this.fit = fit;
    schema = schemaOf(Stream.empty());
    scorer = new RowScorer(stored, schema, Additions.NONE);
    decision = stored.decision();
  }

  /** The columns that a row needs, and these. */
  private Schema schemaOf(Stream<String> more) {
    Preparation columns = stored.columns();
    Stream<Feature> sequences = columns.parts().stream().filter(Feature.Sequence.class::isInstance);
    Set<String> vectors = sequences.map(Feature::column).collect(Collectors.toSet());
    Stream<String> names =
        Stream.of(stored.scorer().keys().stream(), columns.inputs(), more).flatMap(own -> own);
    Function<String, Schema.Field> field =
        name ->
            new Schema.Field(
                name,
                vectors.contains(name) ? Schema.Kind.VECTORS : Schema.Kind.TEXT,
                "cells",
                Map.of());
    return new Schema(names.distinct().map(field).toList(), Wording.PARAMS);
  }

  public static Model of(FitResult fit) {
    return new Model(StoredModel.of(fit), fit);
  }

  /** From the --out folder of a fit, the model/ in it, or where a model was saved. */
  public static Model load(Path folder) throws IOException {
    return new Model(ModelFolder.read(new Folder.Local(folder)), null);
  }

  /** Into a new folder, whole or not at all. The command line and Spark read it too. */
  public void save(Path folder) throws IOException {
    if (Files.exists(folder)) {
      throw new java.nio.file.FileAlreadyExistsException(folder.toString());
    }
    Path staging =
        folder.toAbsolutePath().resolveSibling("." + folder.getFileName() + UUID.randomUUID());
    ModelFolder.write(new Folder.Local(staging), stored);
    Files.move(staging, folder, StandardCopyOption.ATOMIC_MOVE);
  }

  /** How its fit or its last update went; empty for a model that was loaded. */
  public Optional<FitResult> fitResult() {
    return Optional.ofNullable(fit);
  }

  /**
   * A model that has also learnt from these rows. Rows that it has taken before, as one table,
   * change nothing.
   */
  public Model update(LocalSolver rows) {
    return update(rows, 0, null);
  }

  /**
   * The same, after the earlier rows have lost this share of their weight.
   *
   * @param batch a name for the rows, such as their date; only the same name again then changes
   *     nothing
   */
  public Model update(LocalSolver rows, double forget, @Nullable String batch) {
    stored.scorer().requireSingle();
    Fit result = rows.update(stored, forget, Optional.ofNullable(batch));
    return new Model(
        Update.changedNothing(result) ? stored : stored.updatedTo(StoredModel.of(result)), result);
  }

  /** The columns that a row needs. */
  public List<String> columns() {
    return schema.names();
  }

  /** For a model of vectors, with an offset of zero. */
  public Prediction predict(double... features) {
    if (stored.scorer().preparation().isPresent()) {
      throw new IllegalStateException(
          "This model takes raw columns; give predict a row by column.");
    }
    RowView row = new RowView().dense(features, 0, features.length);
    return prediction(stored.scorer().scores(row, features.length, 0));
  }

  /**
   * Scores a row of cells by column: numbers, booleans, text, the dates and times of java.time, a
   * double[] for a vector, or null where one is missing.
   *
   * @return empty if the model drops rows with a missing cell and this has one, or has no model of
   *     the row's group
   */
  public Optional<Prediction> predict(Map<String, ? extends @Nullable Object> row) {
    return Optional.of(scorer.score(cells(row, schema)))
        .filter(own -> own.fate() == RowScorer.Fate.SCORED)
        .map(own -> prediction(own.scores()));
  }

  /**
   * What predict adds to a row beside its prediction, by column: each of several quantiles, and
   * lower and upper for a range that holds this share of new labels. See {@link #calibrate}.
   */
  public Map<String, Double> range(Map<String, ? extends @Nullable Object> row, double level) {
    return added(row, new Additions(level, true));
  }

  /**
   * Each of several quantiles, by the name of its column; none for another model, or for a row with
   * no prediction.
   */
  public Map<String, Double> quantiles(Map<String, ? extends @Nullable Object> row) {
    return added(row, Additions.NONE);
  }

  /**
   * For the loss cox, the chance of having no event up to each time, by the name of its column. It
   * is NaN in a stratum that the fit never saw, and there is none for a row with no prediction.
   */
  public Map<String, Double> survival(
      Map<String, ? extends @Nullable Object> row, double... times) {
    return added(row, Additions.ofTimes(times));
  }

  private Map<String, Double> added(Map<String, ? extends @Nullable Object> row, Additions wanted) {
    List<String> more = wanted.inputs(stored.columns());
    Schema read = more.isEmpty() ? schema : schemaOf(more.stream());
    if (scorers.size() > KEPT_SCORERS) {
      scorers.clear();
    }
    double[] values =
        scorers
            .computeIfAbsent(wanted, fresh -> new RowScorer(stored, read, fresh))
            .score(cells(row, read))
            .added();
    List<String> names = wanted.columns(stored.scorer(), "prediction");
    Map<String, Double> added = new LinkedHashMap<>();
    IntStream.range(0, values.length).forEach(k -> added.put(names.get(k), values[k]));
    return added;
  }

  /**
   * A single model that gives ranges, from its errors on these rows with a label. Its fit must not
   * have seen them.
   */
  public Model calibrate(Iterable<? extends Map<String, ? extends @Nullable Object>> rows) {
    stored.scorer().requireSingle();
    Ranges.require(stored.scorer().loss());
    Loss loss = Losses.parse(stored.scorer().loss());
    Schema labelled =
        schemaOf(stored.columns().sources(Stream.of(stored.columns().target().column())));
    RowScorer measuring = new RowScorer(stored, labelled, Additions.NONE);
    Histogram residuals = new Histogram(Ranges.BUCKETS, 1);
    long count = 0;
    for (Map<String, ? extends @Nullable Object> row : rows) {
      RowCells cells = cells(row, labelled);
      RowScorer.Scored scored = measuring.score(cells);
      double label = measuring.whole.encoder().labelAndWeight(cells)[0];
      if (scored.fate() == RowScorer.Fate.SCORED && !Double.isNaN(label)) {
        residuals.add(
            Ranges.residual(loss, label, scored.scores(), decision.predict(scored.scores())), 1);
        count++;
      }
    }
    if (count == 0) {
      throw new UnusableDataException("There is no complete row with a label to calibrate on.");
    }
    return new Model(
        stored.with(
            stored.scorer().calibrated(Ranges.of(residuals, count, Ranges.KEPT)), Optional.empty()),
        fit);
  }

  /**
   * Contrasts such as x-2*z=0, and columns for all their terms together, of a single model whose
   * fit had inference.
   */
  public List<TestResult> test(String... tests) {
    return answers(Optional.empty(), tests);
  }

  /** The same, where marginal(x) is the mean effect on the response over these rows. */
  public List<TestResult> test(
      Iterable<? extends Map<String, ? extends @Nullable Object>> rows, String... tests) {
    return answers(
        Optional.of(
            new RowSource.InMemory(
                schema, () -> Blocks.map(rows.iterator(), row -> cells(row, schema)))),
        tests);
  }

  private List<TestResult> answers(Optional<RowSource> rows, String... tests) {
    stored.scorer().requireSingle();
    Estimates.requireCovariance(stored, Wording.PARAMS);
    return List.copyOf(
        new Questions(List.of(tests))
            .answers(stored, rows, own -> fit == null ? own : own.named(fit.featureNames()))
            .getOrDefault("", List.of()));
  }

  private static RowCells cells(Map<String, ? extends @Nullable Object> row, Schema schema) {
    List<@Nullable Object> cells = new ArrayList<>();
    schema.fields().forEach(field -> cells.add(cell(row, field)));
    return cells::get;
  }

  private static @Nullable Object cell(
      Map<String, ? extends @Nullable Object> row, Schema.Field field) {
    boolean spelt = row.containsKey(field.name());
    Object cell = row.get(spelt ? field.name() : alike(List.copyOf(row.keySet()), field.name()));
    boolean plain = cell instanceof Number || cell instanceof String || cell instanceof Boolean;
    boolean single = plain || cell instanceof Temporal;
    if (cell != null
        && !(field.kind() == Schema.Kind.VECTORS ? cell instanceof double[] : single)) {
      throw Faults.unusable(
          "The column %s cannot hold a %s.",
          Text.quote(field.name()), cell.getClass().getSimpleName());
    }
    return cell instanceof double[] vector ? Entries.dense(vector) : cell;
  }

  private static String alike(List<String> names, String name) {
    return names.get(new ColumnNames(names).needed(name));
  }

  private Prediction prediction(double[] scores) {
    Target target = scorer.whole.scorer().columns().target();
    double decided = decision.predict(scores);
    if (!target.hasClasses()) {
      return new Prediction(decided, decided, Map.of());
    }
    double[] shares = stored.scorer().probabilities(scores);
    Map<String, Double> probabilities = new LinkedHashMap<>();
    IntStream.range(0, shares.length)
        .forEach(k -> probabilities.put(target.classes().get(k), shares[k]));
    double expected =
        shares.length > 0 && target.type() == Target.Type.NUMBER
            ? Vec.dot(shares, Vec.generate(shares.length, k -> (Double) target.typed(k)))
            : shares.length == 2 ? shares[1] : Double.NaN;
    return new Prediction(target.typed((int) decided), expected, probabilities);
  }
}
