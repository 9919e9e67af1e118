package proxfit.internal.cli;

import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Places;
import proxfit.internal.io.ReadOptions;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.objective.predictor.Predictor;
import proxfit.internal.objective.predictor.ProblemKind;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.text.Text;

/** coefficients.csv, as --init reads it. */
final class CoefficientsFile {
  static final String NAME = "coefficients.csv";

  private CoefficientsFile() {}

  /** The estimates by class and term. A file with no classes has the one class "". */
  static Map<String, Map<String, Double>> read(SparkSession spark, String place)
      throws IOException {
    org.apache.hadoop.fs.Path path = Destination.locate(place, Frames.hadoop(spark));
    org.apache.hadoop.fs.FileSystem system = Places.fileSystem(path, Frames.hadoop(spark));
    boolean result = system.exists(path) && system.getFileStatus(path).isDirectory();
    Table table =
        TableReader.read(
            spark, result ? Places.child(path, NAME).toString() : place, ReadOptions.DETECT);
    ColumnNames names = new ColumnNames(table.columns().names());
    if (names.find("term").isEmpty() || names.find("estimate").isEmpty()) {
      throw new UnusableDataException(
          "--init needs a file with the columns term and estimate, which '" + place + "' is not.");
    }
    int termAt = names.find("term").orElseThrow();
    Cells estimates = new Cells(table.columns(), names.find("estimate").orElseThrow(), List.of());
    estimates.requireClearNumbers();
    Map<String, Map<String, Double>> byClass = new HashMap<>();
    for (Row row : InOrder.collect(table.rows())) {
      String term = Text.unguard(String.valueOf(row.get(termAt)));
      Object value = estimates.value(SparkCells.of(row));
      double estimate = value == null ? Double.NaN : estimates.number(value);
      String owner =
          names
              .find("class")
              .map(at -> Text.unguard(Cells.level(String.valueOf(row.get(at)))))
              .orElse("");
      if (!Double.isFinite(estimate)
          || byClass.computeIfAbsent(owner, key -> new HashMap<>()).put(term, estimate) != null) {
        throw new UnusableDataException(
            "--init needs one finite estimate for each term, but %s in '%s' has %s"
                .formatted(
                    Text.quote(term),
                    place,
                    Double.isFinite(estimate)
                        ? "two."
                        : estimates.example(SparkCells.of(row)) + "."));
      }
    }
    return byClass;
  }

  /**
   * Starts each output from its class's estimates. Names that differ only in case or padding match.
   */
  static FitSettings startFrom(
      Map<String, Map<String, Double>> byClass,
      Preparation preparation,
      FitPlan plan,
      Console console) {
    FitSettings settings = plan.settings();
    boolean multiclass = plan.objective().hasClasses();
    ProblemKind kind = plan.objective().kind();
    Predictor predictor =
        kind.binder()
            .bind(preparation.width(), multiclass ? preparation.target().classes().size() : 1);
    List<String> owners =
        predictor.outputs() == 1
            ? List.of("")
            : kind.isLinear()
                ? preparation.target().classes()
                : new NumberedNames("", 0, predictor.outputs());
    List<String> terms = predictor.terms(preparation.terms());
    Set<String> gone = new TreeSet<>();
    Set<String> matched = new HashSet<>();
    for (int output = 0; output < owners.size(); output++) {
      Map<String, Double> unused =
          new HashMap<>(byClass.getOrDefault(owners.get(output), Map.of()));
      Map<String, String> byFolded =
          unused.keySet().stream()
              .collect(Collectors.toMap(Text::folded, name -> name, (one, other) -> one));
      Map<String, Double> start = new HashMap<>();
      for (String term : terms) {
        Double estimate =
            unused.remove(
                unused.containsKey(term) ? term : byFolded.getOrDefault(Text.folded(term), term));
        if (estimate != null) {
          start.put(term, estimate);
          matched.add(term);
        }
      }
      gone.addAll(unused.keySet());
      unused.forEach(start::putIfAbsent);
      settings = settings.withStart(output, start);
    }
    gone.remove(FitResult.INTERCEPT);
    if (matched.isEmpty()) {
      throw new UnusableDataException(
          "--init shares no term%s with this model, whose terms are %s."
              .formatted(
                  owners.size() > 1 || !byClass.containsKey("") ? " and class" : "",
                  Text.list(terms)));
    }
    console.note(
        "Starting from %s; %s start at zero%s"
            .formatted(
                Text.count(matched.size(), "known term"),
                terms.size() - matched.size(),
                gone.isEmpty()
                    ? "."
                    : ", and " + Text.list(List.copyOf(gone)) + " no longer occur."));
    return settings;
  }
}
