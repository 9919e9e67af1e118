package proxfit.internal.cli;

import java.io.IOException;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.api.java.function.PairFunction;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import proxfit.FitSettings;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.groups.Known;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Places;
import proxfit.internal.io.ReadOptions;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.StartingEstimates;
import proxfit.internal.model.StateFile;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.Serialized;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;
import scala.Tuple2;

/** coefficients.csv, as --init reads it. */
final class CoefficientsFile {
  static final String NAME = "coefficients.csv";

  private final Table table;
  private final ColumnNames names;
  private final Parser parser;

  CoefficientsFile(SparkSession spark, String place) throws IOException {
    org.apache.hadoop.fs.Path path = Destination.locate(place, Frames.hadoop(spark));
    org.apache.hadoop.fs.FileSystem system = Places.fileSystem(path, Frames.hadoop(spark));
    boolean result = system.exists(path) && system.getFileStatus(path).isDirectory();
    table =
        TableReader.read(
            spark, result ? Places.child(path, NAME).toString() : place, ReadOptions.DETECT);
    names = new ColumnNames(table.columns().names());
    if (names.find("term").isEmpty() || names.find("estimate").isEmpty()) {
      throw new UnusableDataException(
          "--init needs a file with the columns term and estimate, which '" + place + "' is not.");
    }
    Cells estimates = new Cells(table.columns(), names.needed("estimate"), List.of());
    estimates.requireClearNumbers();
    parser = new Parser(place, names.needed("term"), estimates, names.find("class").orElse(-1));
  }

  private record Parser(String place, int termAt, Cells estimates, int classAt)
      implements Serializable {
    static String level(Row row, int column) {
      return Text.unguard(Cells.level(String.valueOf(row.get(column))));
    }

    /** By class and term. A file with no classes has the one class "". */
    Map<String, Map<String, Double>> byClass(Iterable<Row> rows) {
      Map<String, Map<String, Double>> byClass = new HashMap<>();
      for (Row row : rows) {
        String term = Text.unguard(String.valueOf(row.get(termAt)));
        double estimate = estimates.numberOf(estimates.raw(SparkCells.of(row)));
        if (!Double.isFinite(estimate)
            || byClass
                    .computeIfAbsent(classAt < 0 ? "" : level(row, classAt), key -> new HashMap<>())
                    .put(term, estimate)
                != null) {
          throw Faults.unusable(
              "--init needs one finite estimate for each term, but %s in '%s' has %s",
              Text.quote(term),
              place,
              Double.isFinite(estimate) ? "two." : estimates.example(SparkCells.of(row)) + ".");
        }
      }
      return byClass;
    }
  }

  /** The settings of a single model that starts from these. */
  FitSettings startFrom(Preparation preparation, FitPlan plan, Console console) {
    Map<String, Map<String, Double>> byClass = parser.byClass(InOrder.collect(table.rows()));
    StartingEstimates start = StartingEstimates.of(byClass, preparation, plan);
    if (start.matched().isEmpty()) {
      throw Faults.unusable(
          "--init shares no term%s with this model, whose terms are %s.",
          start.settings().start().size() > 1 || !byClass.containsKey("") ? " and class" : "",
          Text.list(start.terms()));
    }
    console.note(
        "Starting from %s; %s start at zero%s"
            .formatted(
                Text.count(start.matched().size(), "known term"),
                start.terms().size() - start.matched().size(),
                start.gone().isEmpty()
                    ? "."
                    : ", and " + Text.list(List.copyOf(start.gone())) + " no longer occur."));
    return start.settings();
  }

  /** Each group's start; or, without the columns of the groups, one for all. */
  JavaRDD<Known> ofGroups(List<String> keys, Console console) {
    List<Integer> columns =
        keys.stream()
            .flatMap(key -> names.find("group_" + key).or(() -> names.find(key)).stream())
            .toList();
    boolean each = columns.size() == keys.size();
    console.note(
        each
            ? "Each group starts from its earlier estimates, if it has some."
            : "All groups start from the same estimates.");
    Parser own = parser;
    PairFunction<Row, String, Serialized<Row>> keyed =
        row ->
            new Tuple2<>(
                each ? GroupKey.of(Lists.map(columns, c -> Parser.level(row, c))) : Known.ALL,
                new Serialized<>(row));
    Function<Tuple2<String, Iterable<Serialized<Row>>>, Known> start =
        group ->
            new Known(
                group._1(),
                Known.Kind.START,
                StateFile.text(
                    own.byClass(
                        IteratorUtils.asIterable(
                            Blocks.map(group._2().iterator(), Serialized::content)))));
    return table.rows().mapToPair(keyed).groupByKey().map(start);
  }
}
