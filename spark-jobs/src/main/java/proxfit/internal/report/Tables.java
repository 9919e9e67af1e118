package proxfit.internal.report;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.PathPoint;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.LevelEffects;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.Scorer;
import proxfit.internal.spark.KeptResults;
import proxfit.internal.spark.Serialized;
import proxfit.internal.text.Text;

/**
 * A fit's path and its absorbed effects as rows of cells, for a CSV file or a DataFrame. A cell
 * with no value is null.
 */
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

  public static final StructType EFFECT_COLUMNS =
      new StructType()
          .add("factor", DataTypes.StringType)
          .add("level", DataTypes.StringType)
          .add("estimate", DataTypes.DoubleType);

  private Tables() {}

  /** An output that has no class's name goes by its number. */
  public static String owner(List<String> classes, int output) {
    return output < classes.size() ? classes.get(output) : Integer.toString(output);
  }

  /** With the columns of the groups in front; one whose name is taken gets a prefix. */
  public static StructType afterKeys(List<String> keys, StructType own) {
    ColumnNames taken = new ColumnNames(List.of(own.fieldNames()));
    Stream<StructField> fields =
        keys.stream()
            .map(
                key ->
                    DataTypes.createStructField(
                        taken.find(key).isPresent() ? "group_" + key : key,
                        DataTypes.StringType,
                        false));
    return new StructType(ArrayUtils.insert(0, own.fields(), fields.toArray(StructField[]::new)));
  }

  public static Stream<Row> path(Fit fit) {
    return fit.path().stream().map(Tables::row);
  }

  /** Only one piece is in memory at a time. */
  public static Iterator<Row> effects(Fit fit) {
    return Lists.flatten(
        fit.effects().iterator(),
        own ->
            Lists.flatten(own.pieces().iterator(), piece -> effects(own.name(), piece).iterator()));
  }

  public static Dataset<Row> effects(SparkSession spark, Fit fit) {
    Dataset<Row> all = spark.createDataFrame(List.<Row>of(), EFFECT_COLUMNS);
    for (FactorEffects factor : fit.effects()) {
      String name = factor.name();
      JavaRDD<LevelEffects> pieces =
          factor.pieces() instanceof KeptResults<LevelEffects> kept
              ? kept.distributed()
              : JavaSparkContext.fromSparkContext(spark.sparkContext())
                  .parallelize(List.of(new Serialized<>(factor.pieces().iterator().next())), 1)
                  .map(Serialized::content);
      all =
          all.union(
              spark.createDataFrame(
                  pieces.flatMap(piece -> effects(name, piece).iterator()), EFFECT_COLUMNS));
    }
    return all;
  }

  /** Of a model whose last few features are absorbed factors. */
  public static Stream<Row> effects(Scorer model, int factors) {
    List<Effect> all = model.columns().effects();
    return all.stream()
        .skip(all.size() - factors)
        .flatMap(
            effect -> {
              List<Feature> parts = effect.feature().parts();
              String name = parts.stream().map(Feature::column).collect(Collectors.joining("^"));
              return IntStream.range(0, effect.width())
                  .mapToObj(
                      l -> {
                        int[] places =
                            effect.feature() instanceof Feature.Interaction crossed
                                ? crossed.termsOfParts(l)
                                : new int[] {l};
                        String level =
                            String.join(
                                "^",
                                Lists.generate(
                                    places.length,
                                    p ->
                                        ((Feature.Categorical) parts.get(p))
                                            .levels()
                                            .get(places[p])));
                        return RowFactory.create(
                            name, level, model.coefficients()[0][effect.start() + l]);
                      });
            });
  }

  private static Stream<Row> effects(String factor, LevelEffects effects) {
    return IntStream.range(0, effects.values().length)
        .mapToObj(l -> RowFactory.create(factor, effects.level(l), effects.values()[l]));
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

  static @Nullable Double known(double value) {
    return Double.isNaN(value) ? null : value;
  }

  public static Iterator<String> csv(StructType columns, Stream<Row> rows) {
    return csv(columns, rows.iterator());
  }

  public static Iterator<String> csv(StructType columns, Iterator<Row> rows) {
    Iterator<String> head =
        List.of(Text.csvLine(Arrays.stream(columns.fieldNames()), ',')).iterator();
    return Lists.flatten(
        List.of(head, Blocks.map(rows, Tables::csvLine)).iterator(), lines -> lines);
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
