package proxfit.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.TestSpark;
import proxfit.UnusableDataException;
import proxfit.local.LocalSolver;

/** The estimators and the plain Java solver on raw columns, against closed forms. */
class RawColumnsTest {
  @TempDir Path folder;

  /**
   * y = 1 + 2 size + 5 [north] − 3 [south] + shift, exactly. The share of "yes" is 1/4, 2/4 and 3/4
   * by region.
   */
  private static Dataset<Row> table() {
    return TestSpark.SPARK
        .range(0, 240, 1, 2)
        .selectExpr(
            "id",
            "id % 7 / 2 size",
            "array('east', 'north', 'south')[id % 3] region",
            "id % 5 shift")
        .selectExpr(
            "*",
            "1 + 2 * size + array(0, 5, -3)[id % 3] + shift y",
            "if(id div 3 % 4 <= id % 3, 'yes', 'no') bought");
  }

  private static ProxRegressor regressor() {
    return new ProxRegressor()
        .setFeaturesCols(new String[] {"size", "region"})
        .setOffsetCol("shift")
        .setLabelCol("y");
  }

  @Test
  void aRegressorFitsScoresAndIsSavedWithItsLevels() throws IOException {
    Dataset<Row> table = table();
    ProxRegressionModel fitted = regressor().fit(table);
    assertThat(fitted.summary().rootMeanSquaredError()).isLessThan(1e-8);
    fitted.save(folder.resolve("model").toString());
    ProxRegressionModel model = ProxRegressionModel.load(folder.resolve("model").toString());
    assertThat(model.terms()).containsExactly("size", "region=north", "region=south");
    assertThat(model.coefficients().toArray())
        .containsExactly(new double[] {2, 5, -3}, within(1e-8));
    Dataset<Row> scored = model.transform(table);
    assertThat(scored.columns())
        .containsExactly(model.transformSchema(table.schema()).fieldNames())
        .hasSize(7);
    assertThat(
            scored
                .where(table.col("y").minus(scored.col("prediction")).between(-1e-8, 1e-8))
                .count())
        .isEqualTo(240);
    Dataset<Row> unseen = TestSpark.SPARK.sql("select 1 size, 'west' region, 0 shift");
    assertThat(model.transform(unseen).first().getDouble(3)).isCloseTo(3, within(1e-8));
  }

  @Test
  void constraintsNameRealColumns() {
    ProxRegressionModel model =
        regressor().setConstraints(new String[] {"bounds:region=0,inf"}).fit(table());
    assertThat(model.coefficients().apply(1)).isGreaterThan(6);
    assertThat(model.coefficients().apply(2)).isZero();
  }

  @Test
  void aClassifierPredictsInTheLabelsSpelling() {
    ProxClassifier classifier =
        new ProxClassifier()
            .setFeaturesCols(new String[] {"region"})
            .setLabelCol("bought")
            .setThreshold(0.6);
    PipelineModel pipeline =
        new Pipeline().setStages(new PipelineStage[] {classifier}).fit(table());
    ProxClassificationModel model = (ProxClassificationModel) pipeline.stages()[0];
    assertThat(model.classes()).containsExactly("no", "yes");
    assertThat(pipeline.transformSchema(table().schema()).apply("prediction").dataType())
        .isEqualTo(DataTypes.StringType);
    List<Row> rows = pipeline.transform(table()).select("prediction", "probability").takeAsList(3);
    assertThat(rows).extracting(row -> row.getString(0)).containsExactly("no", "no", "yes");
    assertThat(rows.stream().mapToDouble(row -> row.<Vector>getAs(1).apply(1)).toArray())
        .containsExactly(new double[] {0.25, 0.5, 0.75}, within(1e-6));
    assertThat(model.evaluate(table()).accuracy()).isCloseTo(2.0 / 3, within(1e-12));
  }

  @Test
  void missingCellsAreRefusedInTheParamsWordsOrDroppedOrFilled() {
    Dataset<Row> gappy = table().withColumn("size", functions.expr("if(id < 10, null, size)"));
    assertThatThrownBy(() -> regressor().fit(gappy))
        .isInstanceOf(UnusableDataException.class)
        .hasMessageContainingAll("'size' has 10 missing", "missing='drop'")
        .hasMessageNotContaining("--");
    ProxRegressionModel model = regressor().setMissing("drop").fit(gappy);
    assertThat(model.fitResult().warnings())
        .anyMatch(warning -> warning.startsWith("10 rows with missing values"));
    assertThat(model.transform(gappy).count()).isEqualTo(230);
    double mean = gappy.selectExpr("avg(size)").first().getDouble(0);
    assertThat(model.setMissing("mean").transform(gappy).first().<Double>getAs("prediction"))
        .isCloseTo(1 + 2 * mean, within(1e-8));
    assertThatThrownBy(() -> new ProxRegressor().setMissing("drop").fit(gappy))
        .hasMessageContaining("without featuresCols");
    assertThatThrownBy(() -> regressor().setLabelCol("bought").fit(table()))
        .hasMessageContaining("'bought' should hold numbers");
  }

  @Test
  void theLocalSolverTakesTheSameCells() {
    LocalSolver solver = new LocalSolver(List.of("size", "region")).missing("drop");
    LocalSolver classifier = new LocalSolver(List.of("region")).categoricalCols("region");
    for (Row row : table().collectAsList()) {
      solver.addCells(List.of(row.get(1), row.get(2)), row.get(4), 1, (double) row.getLong(3));
      classifier.addCells(List.of(row.getLong(0) % 3), row.get(5));
    }
    FitResult fit = solver.addCells(Arrays.asList(null, "east"), 1e9).fit(FitSettings.defaults());
    assertThat(fit.featureNames()).containsExactly("size", "region=north", "region=south");
    assertThat(fit.coefficients()).containsExactly(new double[] {2, 5, -3}, within(1e-8));
    assertThat(
            ProxRegressionModel.of(fit)
                .evaluate(
                    table().withColumnRenamed("shift", "offset").withColumnRenamed("y", "label"))
                .rootMeanSquaredError())
        .isLessThan(1e-8);
    FitResult shares = classifier.fit(FitSettings.defaults());
    assertThat(shares.classes()).containsExactly("no", "yes");
    assertThat(shares.coefficients())
        .containsExactly(new double[] {Math.log(3), Math.log(9)}, within(1e-6));
    assertThatThrownBy(() -> solver.add(new double[2], 1).fit(FitSettings.defaults()))
        .hasMessageContaining("do not mix");
  }

  @Test
  void aNegativeZeroIsStillOneOfTwoClasses() {
    LocalSolver solver = new LocalSolver(List.of("x"));
    IntStream.range(0, 30)
        .forEach(i -> solver.addCells(List.of(i % 7), new double[] {-0.0, 0, 1}[i % 3]));
    assertThat(solver.fit(FitSettings.defaults()).classes()).containsExactly("0", "1");
  }
}
