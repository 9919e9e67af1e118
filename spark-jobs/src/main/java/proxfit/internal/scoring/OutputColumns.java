package proxfit.internal.scoring;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.design.terms.Target;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.Additions;
import proxfit.internal.model.EffectLines;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.Shares;
import proxfit.internal.model.StoredModel;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/**
 * The columns that predict adds to a table.
 *
 * @param schema the table's own and those
 * @param classes as they are written; none for a regression
 * @param reasons how many columns are named with their shares, or {@link Shares#ALL}
 * @param columns their names, as they are written
 */
public record OutputColumns(
    StructType schema, int added, List<Object> classes, int reasons, List<Object> columns)
    implements Serializable {
  /** With text, a class is written as the fit's file spelt it. */
  public static OutputColumns of(
      StructType table,
      StoredModel model,
      Additions additions,
      int explained,
      String prefix,
      boolean asText) {
    Scorer scorer = model.scorer().with(model.columns());
    Target target = model.columns().target();
    if (explained != 0) {
      scorer.requireLinear("explained");
    }
    List<String> columns =
        Lists.map(
            explained == 0 ? List.of() : Shares.names(scorer),
            name ->
                name.equals(FactorEffects.JOINED)
                    ? model.effects().map(EffectLines::nameOf).orElse(name)
                    : name);
    int reasons = Math.min(explained, columns.size());
    Stream<StructField> shares =
        reasons == Shares.ALL
            ? columns.stream()
                .map(
                    name ->
                        DataTypes.createStructField(
                            prefix + "share_" + name, DataTypes.DoubleType, true))
            : IntStream.rangeClosed(1, reasons)
                .boxed()
                .flatMap(
                    k ->
                        Stream.of(
                            DataTypes.createStructField(
                                prefix + "reason_" + k, DataTypes.StringType, true),
                            DataTypes.createStructField(
                                prefix + "share_" + k, DataTypes.DoubleType, true)));
    Stream<String> details =
        Stream.concat(
            scorer.hasProbabilities()
                ? target.classes().stream().map(name -> "probability_" + name)
                : new NumberedNames("code_", 0, scorer.atoms()).stream(),
            additions.columns(scorer, "prediction").stream());
    DataType type =
        asText && target.hasClasses() ? DataTypes.StringType : SparkCells.predictionType(target);
    StructField prediction = DataTypes.createStructField(prefix + "prediction", type, true);
    Stream<StructField> numbers =
        details.map(name -> DataTypes.createStructField(prefix + name, DataTypes.DoubleType, true));
    List<StructField> added =
        Stream.of(Stream.of(prediction), numbers, shares).flatMap(own -> own).toList();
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
        new StructType(all),
        added.size(),
        Lists.generate(target.classes().size(), typed),
        reasons,
        List.copyOf(columns));
  }

  /** A number of columns, 1 or more, or "all". */
  public static int explained(String text) {
    return text.strip().equalsIgnoreCase("all")
        ? Shares.ALL
        : (int)
            new Spec("explain " + text, "explain", text)
                .number(
                    "a whole number, 1 or more, or all",
                    count -> count >= 1 && count == Math.rint(count));
  }

  /** For Spark's internal rows. */
  OutputColumns internal() {
    Function<Object, Object> internal =
        name -> name instanceof String text ? UTF8String.fromString(text) : name;
    return new OutputColumns(
        schema, added, Lists.map(classes, internal), reasons, Lists.map(columns, internal));
  }

  Object[] none() {
    return new Object[added];
  }

  Object[] cells(double prediction, double[] details) {
    Object[] cells = none();
    cells[0] = classes.isEmpty() ? (Object) prediction : classes.get((int) prediction);
    for (int k = 0; k < details.length; k++) {
      cells[1 + k] = Double.isNaN(details[k]) ? null : details[k];
    }
    for (int k = 1; k <= reasons; k++) {
      cells[added - 2 * k] = columns.get((int) details[added - 2 * k - 1]);
    }
    return cells;
  }
}
