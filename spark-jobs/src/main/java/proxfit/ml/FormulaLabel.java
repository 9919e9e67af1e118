package proxfit.ml;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.ml.PredictorParams;
import org.apache.spark.ml.param.Param;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.Target;
import proxfit.internal.model.Scorer;
import proxfit.internal.objective.formula.Formula;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.SparkCells;

/**
 * The label of a model's formula as a column of numbers, under the name at which Spark's evaluators
 * look for it. As with RFormula, it is added only to a table that has what it is made of and no
 * such column.
 */
record FormulaLabel(String name, Optional<Preparation> label) {
  static FormulaLabel of(PredictorParams model, Scorer scorer, StructType table) {
    ColumnNames names = new ColumnNames(List.of(table.fieldNames()));
    Param<Object> formula = model.getParam("formula");
    boolean wanted =
        model.isSet(formula)
            && new Formula((String) model.getOrDefault(formula)).alone().response().isPresent()
            && !model.getLabelCol().isEmpty()
            && names.find(model.getLabelCol()).isEmpty();
    return new FormulaLabel(
        model.getLabelCol(),
        scorer
            .preparation()
            .filter(
                own ->
                    wanted
                        && own.sources(Stream.of(own.target().column()))
                            .allMatch(column -> names.find(column).isPresent()))
            .map(Preparation::labelAlone));
  }

  StructType addedTo(StructType scored) {
    return label.isEmpty() ? scored : scored.add(name, DataTypes.DoubleType);
  }

  /** A class that is no number goes by its place among the probabilities. */
  Dataset<Row> addedTo(Dataset<Row> scored) {
    if (label.isEmpty()) {
      return scored;
    }
    Target target = label.get().target();
    Schema used =
        RawColumns.inputs(
            scored.schema(), label.get(), label.get().sources(Stream.of(target.column())).toList());
    RowEncoder encoder = new RowEncoder(label.get(), used);
    UDF1<Row, @Nullable Double> read =
        row -> {
          double value = encoder.labelAndWeight(SparkCells.of(row))[0];
          return Double.isNaN(value)
              ? null
              : target.hasClasses() && target.typed((int) value) instanceof Double number
                  ? number
                  : Double.valueOf(value);
        };
    return scored.withColumn(
        name, functions.udf(read, DataTypes.DoubleType).apply(Frames.struct(used.names())));
  }
}
