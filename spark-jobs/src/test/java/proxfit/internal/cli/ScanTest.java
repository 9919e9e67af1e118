package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.function.IntFunction;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.util.LongAccumulator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.math.kernel.Vec;

/** The ways from a source to the cache, on tables of several batches. */
class ScanTest extends Workspace {
  private static final int ROWS = 40_000;

  /**
   * y = 1 + 2 a − b + 3 c + 4 d + 5 [g = g1] + 10 [g = g2], exactly; one d in a hundred is null.
   */
  private static Dataset<Row> table() {
    return TestSpark.SPARK
        .range(0, ROWS, 1, 2)
        .selectExpr(
            "cast(id % 1013 / 8 as float) a",
            "id * 7919 % 40009 / 4 b",
            "cast(id % 11 as smallint) c",
            "id % 7 = 0 d",
            "concat('g', id * id % 101 % 3) g",
            "id")
        .selectExpr(
            "a",
            "b",
            "c",
            "if(id % 100 = 0, null, d) d",
            "g",
            "1 + 2 * cast(a as double) - b + 3 * c + if(d, 4, 0) + 5 * cast(substr(g, 2) as int)"
                + " y");
  }

  private String stored(String way) {
    String place = folder.resolve(way).toString();
    switch (way) {
      case "internal" -> {
        table().createOrReplaceTempView("scanned");
        return "table:scanned";
      }
      case "decimal" ->
          table()
              .withColumn("c", functions.expr("cast(c as decimal(5, 1))"))
              .write()
              .parquet(place);
      case "folders" -> table().write().partitionBy("g").parquet(place);
      default -> table().write().format(way).option("header", true).save(place);
    }
    return place;
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc", "folders", "internal", "decimal", "csv"})
  void everyWayGivesTheExactModelAndCounts(String way) throws IOException {
    String place = stored(way);
    fit(place).failsWith(3, "'d' has 400 missing", "an empty cell");
    assertThat(fit(place, "--missing", "drop", "--holdout", "0.25").succeeds().out())
        .contains("400 rows dropped");
    assertEstimates(1, 2, -1, 3, 4, 5, 10);
    JsonNode summary = Run.summary(out());
    assertThat(summary.get("heldOutRows").asInt())
        .isBetween(9500, 10_300)
        .isEqualTo(ROWS - 400 - summary.get("rows").asInt());
    assertThat(summary.at("/metrics/holdout/rmse").asDouble(1)).isLessThan(1e-6);
    assertThat(TestSpark.CONTEXT.getPersistentRDDs().values())
        .noneMatch(rdd -> "proxfit columns".equals(rdd.name()));
  }

  @Test
  void theColumnsInUseAreReadOnceAndTheOthersNever() {
    LongAccumulator reads = TestSpark.SPARK.sparkContext().longAccumulator();
    UDF1<Double, Double> counted =
        value -> {
          reads.add(1);
          return value;
        };
    table()
        .withColumn("b", functions.udf(counted, DataTypes.DoubleType).apply(functions.col("b")))
        .withColumn("broken", functions.expr("cast(raise_error('read') as double)"))
        .createOrReplaceTempView("counted");
    fit("table:counted", "--features", "a,b,g", "--holdout", "0.2").succeeds();
    assertThat(reads.value()).isEqualTo(ROWS);
  }

  @Test
  void aLongColumnOfLevelsOutlivesItsDictionary() throws IOException {
    // The other columns' codes must survive the fresh start of the ids' dictionary.
    TestSpark.SPARK
        .range(0, 300_000, 1, 1)
        .selectExpr("concat('u', id) user", "concat('g', id % 3) g", "2 * (id % 3) y")
        .createOrReplaceTempView("users");
    fit("table:users", "--hash", "user:2", "--no-intercept", "--reg", "0.01", "--exempt", "g=*")
        .succeeds();
    assertEstimates(0, 0, 0, 2, 4);
  }

  @Test
  void manyLevelsAreACategoryIfEachHasManyRows() throws IOException {
    IntFunction<String> row = i -> "p" + i % 1200 + "," + i % 1200;
    fit(file("few.csv", lines("code,y", 4800, row)))
        .failsWith(3, "ids or free text, with 1200 different values");
    fit(file("many.csv", lines("code,y", 12_000, row))).succeeds();
    assertThat(Run.coefficients(out()))
        .hasSize(1200)
        .hasEntrySatisfying(
            "code=p1199", estimate -> assertThat(estimate).isCloseTo(1199, within(1e-6)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void aColumnThatOneFileLacksIsMissingThereAndNotZero(String format) throws IOException {
    String place = folder.resolve("grown").toString();
    Dataset<Row> rows =
        TestSpark.SPARK
            .range(0, 100, 1, 1)
            .selectExpr("id / 2 a", "id % 7 / 2 b", "1 + id + id % 7 * 2 y");
    rows.write().format(format).save(place);
    rows.drop("b").write().format(format).mode("append").save(place);
    fit(place).failsWith(3, "'b' has 100 missing");
    fit(place, "--missing", "drop").succeeds();
    assertEstimates(1, 2, 4);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "decimal", "csv"})
  void predictionsStayWithTheirRowsAcrossBatches(String way) {
    String place = stored(way);
    fit(place, "--missing", "drop").succeeds();
    String scored = folder.resolve("scored.parquet").toString();
    assertThat(
            Run.of("predict", "--model", out(), "--data", place, "--out", scored).succeeds().out())
        .contains("Rows with a label (39,600)", "Wrote 40,000 rows");
    Dataset<Row> rows = TestSpark.SPARK.read().parquet(scored);
    assertThat(rows.where("abs(cast(y as double) - prediction) < 1e-6").count())
        .isEqualTo(ROWS - 400);
    assertThat(rows.where("prediction is null").count()).isEqualTo(400);
  }

  /** Spark writes a dictionary for such few values. Every seventh row's vector is null. */
  @ParameterizedTest
  @CsvSource({"float,parquet", "double,orc", "int,parquet", "vector,parquet", "sparse,parquet"})
  void vectorsOfEveryTypeGiveTheExactModel(String type, String format) throws IOException {
    String place = folder.resolve("vectors").toString();
    UDF1<scala.collection.Seq<Double>, Vector> toVector =
        cells -> {
          Vector dense = Vectors.dense(Vec.generate(cells.size(), cells::apply));
          return type.equals("sparse") && dense.apply(0) > 1 ? dense.toSparse() : dense;
        };
    Dataset<Row> rows =
        TestSpark.SPARK
            .range(0, 9000, 1, 2)
            .selectExpr(
                "transform(sequence(1, 40), j -> cast(pmod(hash(id, j), 4) as double)) v", "id")
            .selectExpr(
                "v",
                "id % 7 = 0 gap",
                "1 + aggregate(transform(v, (x, j) -> x * j), 0D, (a, b) -> a + b) y");
    Column cell =
        type.matches("vector|sparse")
            ? functions.udf(toVector, SQLDataTypes.VectorType()).apply(rows.col("v"))
            : rows.col("v").cast("array<" + type + ">");
    rows.select(functions.when(functions.not(rows.col("gap")), cell).as("v"), rows.col("y"))
        .write()
        .format(format)
        .save(place);
    fit(place).failsWith(3, "'v' has 1,286 missing");
    fit(place, "--missing", "drop").succeeds();
    assertEstimates(Vec.generate(41, j -> j == 0 ? 1 : j - 1));
    String scored = folder.resolve("scored.parquet").toString();
    Run.of("predict", "--model", out(), "--data", place, "--out", scored).succeeds();
    assertThat(TestSpark.SPARK.read().parquet(scored).where("abs(y - prediction) < 1e-6").count())
        .isEqualTo(9000 - 1286);
  }
}
