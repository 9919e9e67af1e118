package proxfit.internal.report;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.PathPoint;
import proxfit.internal.fit.Fit;
import proxfit.internal.text.Text;

/** A fit's path as rows of cells, for a CSV file or a DataFrame. A cell with no value is null. */
public final class Tables {
  public static final StructType PATH_COLUMNS =
      new StructType()
          .add("setting", DataTypes.DoubleType)
          .add("size", DataTypes.IntegerType)
          .add("validation_mean", DataTypes.DoubleType)
          .add("validation_se", DataTypes.DoubleType)
          .add("ebic", DataTypes.DoubleType)
          .add("objective", DataTypes.DoubleType)
          .add("converged", DataTypes.BooleanType)
          .add("chosen", DataTypes.BooleanType);

  private Tables() {}

  /** An output that has no class's name goes by its number. */
  public static String owner(List<String> classes, int output) {
    return output < classes.size() ? classes.get(output) : Integer.toString(output);
  }

  public static Stream<Row> path(Fit fit) {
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
    Stream<String> lines = rows.map(Tables::csvLine);
    return Stream.concat(Stream.of(Text.csvLine(Arrays.stream(columns.fieldNames()), ',')), lines)
        .iterator();
  }

  public static String csvLine(Row row) {
    StringBuilder line = new StringBuilder();
    for (int j = 0; j < row.size(); j++) {
      // Java's own conversion is several times slower, and a number needs no escape.
      String cell =
          row.get(j) instanceof Double number && Double.isFinite(number)
              ? NumberOutput.toString(number, true)
              : Text.csvCell(Objects.toString(row.get(j), ""));
      line.append(j == 0 ? "" : ",").append(cell);
    }
    return line.toString();
  }
}
