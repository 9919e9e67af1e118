package proxfit.internal.report;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.StoredModel;
import proxfit.internal.model.question.Answer;
import proxfit.internal.model.question.Questions;
import proxfit.internal.model.question.RowSource;
import proxfit.internal.text.Text;

/**
 * The answers to tests as rows of cells, for a CSV file, a DataFrame or a person.
 *
 * @param keys the columns of the groups
 */
public record AnswerRows(List<String> keys, Map<String, List<Answer>> byGroup) {
  public static final String FILE = "tests.csv";
  private static final int SHOWN = 100;
  private static final int SHOWN_OF_GROUPS = 12;
  public static final AnswerRows NONE = new AnswerRows(List.of(), Map.of());

  private int shownCount() {
    return keys.isEmpty() ? SHOWN : SHOWN_OF_GROUPS;
  }

  public static AnswerRows of(StoredModel model, Questions questions, Optional<RowSource> rows) {
    return new AnswerRows(model.scorer().keys(), questions.answers(model, rows, own -> own));
  }

  public boolean isEmpty() {
    return byGroup.isEmpty();
  }

  public StructType columns() {
    StructType own = new StructType().add("test", DataTypes.StringType);
    for (String name : List.of("estimate", "std_error", "statistic", "df", "p_value")) {
      own = own.add(name, name.equals("df") ? DataTypes.IntegerType : DataTypes.DoubleType);
    }
    return Tables.afterKeys(keys, own);
  }

  public Stream<Row> rows() {
    return byGroup.entrySet().stream()
        .flatMap(
            group ->
                group.getValue().stream()
                    .map(
                        own ->
                            RowFactory.create(
                                Stream.concat(
                                        keys.isEmpty()
                                            ? Stream.empty()
                                            : GroupKey.levels(group.getKey(), keys.size()).stream(),
                                        Stream.<@Nullable Object>of(
                                            own.test(),
                                            Tables.known(own.estimate()),
                                            Tables.known(own.standardError()),
                                            Tables.known(own.statistic()),
                                            Double.isNaN(own.degreesOfFreedom())
                                                ? null
                                                : Integer.valueOf((int) own.degreesOfFreedom()),
                                            Tables.known(own.pValue())))
                                    .toArray())));
  }

  public Iterator<String> csv() {
    return Tables.csv(columns(), rows());
  }

  /** The headings, and the first few answers. */
  public List<List<String>> shown() {
    Stream<List<String>> lines =
        byGroup.entrySet().stream()
            .flatMap(
                group ->
                    group.getValue().stream()
                        .map(
                            own ->
                                List.of(
                                    (keys.isEmpty() ? "" : GroupKey.shown(group.getKey()) + ": ")
                                        + own.test(),
                                    Figures.orNone(own.estimate(), 6),
                                    Figures.orNone(own.standardError(), 4),
                                    Figures.orNone(own.statistic(), 4),
                                    Figures.orNone(own.degreesOfFreedom(), 9),
                                    Figures.probability(own.pValue()))));
    return isEmpty()
        ? List.of()
        : Stream.concat(
                Stream.of(List.of("test", "estimate", "std error", "statistic", "df", "p-value")),
                lines.limit(shownCount()))
            .toList();
  }

  /** For a terminal. */
  public List<String> lines() {
    long count = byGroup.values().stream().mapToLong(List::size).sum();
    return Lists.concat(
        FitText.aligned(shown()),
        count > shownCount()
            ? List.of(Text.format("  These are the first %d of %,d answers.", shownCount(), count))
            : List.of());
  }
}
