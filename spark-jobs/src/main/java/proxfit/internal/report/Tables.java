package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.PathPoint;
import proxfit.internal.fit.FittedModel;
import proxfit.internal.text.Text;

/**
 * A fit's coefficients and path as rows of cells, for a CSV file or a DataFrame. A cell with no
 * value is null.
 */
public final class Tables {
  public static final StructType PATH_COLUMNS =
      StructType.fromDDL(
          "setting double, size int, validation_mean double, validation_se double, ebic double,"
              + " objective double, converged boolean, chosen boolean");

  /** A larger model lists only its non-zero terms. */
  private static final int LISTED_ZEROS = 100_000;

  private Tables() {}

  private static boolean infers(FittedModel fit) {
    return fit.plan().errors().isPresent();
  }

  public static StructType coefficientColumns(FittedModel fit) {
    return StructType.fromDDL(
        "term string, estimate double"
            + (fit.outputs() > 1 ? ", class string" : "")
            + (infers(fit)
                ? ", std_error double, statistic double, p_value double, lower double, upper double"
                : ""));
  }

  /** The estimates with a standard error, by output and term. */
  static Map<List<Object>, Estimate> byTerm(FittedModel fit) {
    return fit.estimates().stream()
        .collect(
            Collectors.toMap(
                estimate -> List.of(estimate.output(), estimate.term()),
                estimate -> estimate,
                (one, other) -> one));
  }

  /** An output that has no class's name goes by its number. */
  static String owner(List<String> classes, int output) {
    return output < classes.size() ? classes.get(output) : Integer.toString(output);
  }

  public static Stream<Row> coefficients(FittedModel fit, List<String> classes) {
    int terms = fit.featureNames().size();
    int stride = terms + 1;
    List<double[]> vectors = IntStream.range(0, fit.outputs()).mapToObj(fit::coefficients).toList();
    Map<List<Object>, Estimate> tested = byTerm(fit);
    return IntStream.range(0, fit.outputs() * stride)
        .filter(
            i ->
                i % stride == 0
                    ? fit.plan().objective().intercept()
                    : terms <= LISTED_ZEROS || vectors.get(i / stride)[i % stride - 1] != 0)
        .mapToObj(
            i -> {
              int output = i / stride;
              int column = i % stride - 1;
              String term = column < 0 ? FitResult.INTERCEPT : fit.featureNames().get(column);
              List<@Nullable Object> cells =
                  new ArrayList<>(
                      List.of(
                          term, column < 0 ? fit.intercept(output) : vectors.get(output)[column]));
              if (fit.outputs() > 1) {
                cells.add(owner(classes, output));
              }
              Estimate test = tested.get(List.of(output, term));
              if (infers(fit)) {
                cells.addAll(
                    test == null
                        ? Collections.nCopies(5, null)
                        : List.of(
                            test.standardError(),
                            test.statistic(),
                            test.pValue(),
                            test.lower(),
                            test.upper()));
              }
              return RowFactory.create(cells.toArray());
            });
  }

  public static Stream<Row> path(FittedModel fit) {
    return fit.path().stream().map(Tables::row);
  }

  private static Row row(PathPoint point) {
    return RowFactory.create(
        point.setting(),
        point.size(),
        known(point.validationLoss()),
        known(point.validationError()),
        known(point.ebic()),
        point.objective(),
        point.converged(),
        point.chosen());
  }

  /** The cells of a point that have a value, by column. */
  public static Map<String, Object> named(PathPoint point) {
    Row row = row(point);
    Map<String, Object> cells = new LinkedHashMap<>();
    IntStream.range(0, row.size())
        .filter(j -> !row.isNullAt(j))
        .forEach(j -> cells.put(PATH_COLUMNS.fieldNames()[j], row.get(j)));
    return cells;
  }

  private static @Nullable Double known(double value) {
    return Double.isNaN(value) ? null : value;
  }

  public static Iterator<String> csv(StructType columns, Stream<Row> rows) {
    Function<Row, Stream<String>> cells =
        row -> IntStream.range(0, row.size()).mapToObj(j -> Objects.toString(row.get(j), ""));
    Stream<String> lines = rows.map(row -> Text.csvLine(cells.apply(row), ','));
    return Stream.concat(Stream.of(String.join(",", columns.fieldNames())), lines).iterator();
  }
}
