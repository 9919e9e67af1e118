package proxfit.internal.cli;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.terms.Target;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.Intervals;
import proxfit.internal.model.Scorer;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * The columns that predict adds to a table.
 *
 * @param schema the table's own and those
 * @param classes as they are written; none for a regression
 */
record OutputColumns(StructType schema, int added, List<Object> classes) implements Serializable {
  /** With text, a class is written as the fit's file spelt it. */
  static OutputColumns of(
      StructType table,
      Scorer scorer,
      Target target,
      boolean intervals,
      String prefix,
      boolean asText) {
    Stream<String> details =
        Stream.concat(
            scorer.hasProbabilities()
                ? target.classes().stream().map(name -> "probability_" + name)
                : new NumberedNames("code_", 0, scorer.atoms()).stream(),
            intervals ? Intervals.COLUMNS.stream() : Stream.empty());
    DataType type =
        asText && target.hasClasses() ? DataTypes.StringType : SparkCells.predictionType(target);
    StructField prediction = DataTypes.createStructField(prefix + "prediction", type, true);
    Stream<StructField> numbers =
        details.map(name -> DataTypes.createStructField(prefix + name, DataTypes.DoubleType, true));
    List<StructField> added = Stream.concat(Stream.of(prediction), numbers).toList();
    ColumnNames names = new ColumnNames(List.of(table.fieldNames()));
    for (StructField field : added) {
      if (names.find(field.name()).isPresent()) {
        throw Faults.invalid(
            "The data already has a column %s; give --prefix to name the new ones apart.",
            Text.quote(field.name()));
      }
    }
    StructField[] all =
        Stream.concat(Arrays.stream(table.fields()), added.stream()).toArray(StructField[]::new);
    IntFunction<Object> typed = k -> asText ? target.classes().get(k) : target.typed(k);
    return new OutputColumns(
        new StructType(all), added.size(), Lists.generate(target.classes().size(), typed));
  }

  /** For Spark's internal rows. */
  OutputColumns internal() {
    Function<Object, Object> internal =
        name -> name instanceof String text ? UTF8String.fromString(text) : name;
    return new OutputColumns(schema, added, Lists.map(classes, internal));
  }

  Object[] none() {
    return new Object[added];
  }

  Object[] cells(double prediction, double[] details) {
    Object[] cells = none();
    cells[0] = classes.isEmpty() ? (Object) prediction : classes.get((int) prediction);
    for (int k = 0; k < details.length; k++) {
      cells[1 + k] = details[k];
    }
    return cells;
  }
}
