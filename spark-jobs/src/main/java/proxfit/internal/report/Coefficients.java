package proxfit.internal.report;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.internal.fit.Fit;
import proxfit.internal.objective.loss.Losses;

/**
 * A model's coefficients as rows of cells, for a CSV file or a DataFrame.
 *
 * @param vectors for each output, its coefficients and then its intercept
 * @param classes or the levels of several quantiles
 */
public record Coefficients(
    List<String> terms,
    double[][] vectors,
    List<String> classes,
    boolean intercept,
    ErrorCells infers,
    List<? extends Estimate> estimates,
    Map<String, Double> cuts) {
  /** A larger model lists only its non-zero terms. */
  private static final int LISTED_ZEROS = 100_000;

  public static Coefficients of(Fit fit, List<String> classes) {
    boolean intercept = fit.plan().objective().showsIntercept();

    return new Coefficients(
        fit.featureNames(),
        fit.vectors(),
        Losses.outputNames(fit.plan().objective().lossName(), classes),
        intercept,
        ErrorCells.of(fit.plan()),
        fit.estimates(),
        fit.cuts());
  }

  public StructType columns() {
    return columns(vectors.length > 1, infers);
  }

  public static StructType columns(boolean byClass, ErrorCells infers) {
    // Parsing a schema would first load Spark's grammar of SQL.
    StructType columns =
        new StructType().add("term", DataTypes.StringType).add("estimate", DataTypes.DoubleType);
    columns = byClass ? columns.add("class", DataTypes.StringType) : columns;
    for (String name : infers.names()) {
      columns = columns.add(name, DataTypes.DoubleType);
    }
    return columns;
  }

  /** The estimates with a standard error, by output and term. */
  static Map<List<Object>, Estimate> byTerm(List<? extends Estimate> estimates) {
    return estimates.stream()
        .collect(
            Collectors.toMap(
                estimate -> List.of(estimate.output(), estimate.term()),
                estimate -> estimate,
                (one, other) -> one));
  }

  public Stream<Row> rows() {
    int stride = terms.size() + 1;
    Map<List<Object>, Estimate> tested = byTerm(estimates);
    // Names are made on demand, and each class would ask again.
    List<String> names = vectors.length > 1 ? List.copyOf(terms) : terms;
    Stream<Row> ofTerms =
        IntStream.range(0, vectors.length * stride)
            .filter(
                i ->
                    i % stride == 0
                        ? intercept
                        : terms.size() <= LISTED_ZEROS || vectors[i / stride][i % stride - 1] != 0)
            .mapToObj(i -> row(names, i / stride, Math.floorMod(i - 1, stride), tested));
    return Stream.concat(
        ofTerms, cuts.entrySet().stream().map(cut -> row(cut.getKey(), 0, cut.getValue(), tested)));
  }

  private Row row(List<String> names, int output, int column, Map<List<Object>, Estimate> tested) {
    return row(
        column == terms.size() ? FitResult.INTERCEPT : names.get(column),
        output,
        vectors[output][column],
        tested);
  }

  private Row row(String term, int output, double estimate, Map<List<Object>, Estimate> tested) {
    List<@Nullable Object> cells = new ArrayList<>(List.of(term, estimate));
    if (vectors.length > 1) {
      cells.add(Tables.owner(classes, output));
    }
    cells.addAll(infers.of(estimate, tested.get(List.of(output, term))));
    return RowFactory.create(cells.toArray());
  }
}
