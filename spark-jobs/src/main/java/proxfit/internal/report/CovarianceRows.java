package proxfit.internal.report;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.question.Estimates;
import proxfit.internal.objective.loss.Losses;

/** The covariance of the coefficients that have an error, as a square table. */
public record CovarianceRows(Estimates model) {
  public static final String FILE = "covariance.csv";

  /** A fit writes a matrix of up to this side unasked, which takes 5 MB. */
  public static final int UNASKED_SIDE = 500;

  /** Each intercept comes before its terms, and any cuts after them. */
  public int[] places() {
    int cuts = model.model().cuts().length;
    boolean hidesIntercept = Losses.is(Losses.COX, model.model().loss());
    return IntStream.range(0, model.size())
        .map(
            i ->
                i >= model.size() - cuts
                    ? i
                    : i % model.stride() == 0 ? i + model.stride() - 1 : i - 1)
        .filter(i -> model.row(i).length > 0 && !(hidesIntercept && i == model.terms().size()))
        .toArray();
  }

  private String name(int place) {
    String output = model.outputName(place / model.stride());
    return (output.isEmpty() ? "" : output + ": ") + model.nameAt(place);
  }

  public StructType columns() {
    List<String> names = Arrays.stream(places()).mapToObj(this::name).toList();
    Stream<StructField> first =
        Stream.of(
            DataTypes.createStructField(
                new ColumnNames(names).find("term").isPresent() ? "(term)" : "term",
                DataTypes.StringType,
                false));
    return new StructType(
        Stream.concat(
                first,
                names.stream()
                    .map(name -> DataTypes.createStructField(name, DataTypes.DoubleType, true)))
            .toArray(StructField[]::new));
  }

  public Stream<Row> rows() {
    int[] places = places();
    boolean apart = model.areApart();
    return Arrays.stream(places)
        .mapToObj(
            i ->
                RowFactory.create(
                    Stream.<@Nullable Object>concat(
                            Stream.of(name(i)),
                            Arrays.stream(places)
                                .mapToObj(
                                    j ->
                                        apart && i / model.stride() != j / model.stride()
                                            ? null
                                            : Vec.dot(model.row(i), model.row(j))))
                        .toArray()));
  }

  public Iterator<String> csv() {
    return Tables.csv(columns(), rows());
  }
}
