package proxfit.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.apache.spark.ml.evaluation.BinaryClassificationEvaluator;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.tuning.CrossValidator;
import org.apache.spark.ml.tuning.ParamGridBuilder;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import proxfit.TestSpark;

class NotebookTest {
  private static final Dataset<Row> ROWS =
      TestSpark.SPARK
          .range(0, 300, 1, 2)
          .selectExpr(
              "sin(id) x",
              "cos(3 * id) z",
              "exp(sin(id) + sin(7 * id) / 5) y",
              "if(sin(id) + sin(5 * id) > 0, 'yes', 'no') bought");

  @Test
  void sparksEvaluatorsFindAFormulasLabel() {
    ProxRegressor regressor = new ProxRegressor().setFormula("log(y) ~ x + z");
    double[] errors =
        new CrossValidator()
            .setEstimator(regressor)
            .setEvaluator(new RegressionEvaluator())
            .setNumFolds(2)
            .setEstimatorParamMaps(
                new ParamGridBuilder().addGrid(regressor.regParam(), new double[] {0, 10}).build())
            .fit(ROWS)
            .avgMetrics();
    assertThat(errors[0]).isCloseTo(Math.sqrt(0.5) / 5, within(0.01)).isLessThan(errors[1]);
    ProxClassificationModel model = new ProxClassifier().setFormula("bought ~ x").fit(ROWS);
    assertThat(new BinaryClassificationEvaluator().setNumBins(0).evaluate(model.transform(ROWS)))
        .isCloseTo(model.summary().areaUnderROC(), within(1e-6));
    assertThat(model.transform(ROWS).columns())
        .containsExactlyInAnyOrder(model.transformSchema(ROWS.schema()).fieldNames());
    assertThat(model.transform(ROWS.drop("bought")).columns()).doesNotContain("label");
    assertThat(
            model
                .transform(ROWS.withColumn("label", functions.lit("mine")))
                .head()
                .<String>getAs("label"))
        .isEqualTo("mine");
  }

  @Test
  void aModelTellsHowItsFitWentAndAnswersTests() {
    ProxRegressionModel model =
        new ProxRegressor()
            .setFormula("y ~ x + z")
            .setLoss("gamma")
            .setInference("sandwich")
            .setConstraints(new String[] {"bounds:x=0,5"})
            .fit(ROWS);
    assertThat(model.toString()).contains("constraints=[bounds:x=0,5]", "converged=true (optimal)");
    double[] history = model.summary().objectiveHistory();
    assertThat(history).hasSizeGreaterThan(2).endsWith(model.fitResult().objective());
    assertThat(history[0]).isGreaterThan(history[1]);
    assertThat(model.summary().optimalityGap()).isBetween(0.0, 1e-7);
    double error = model.fitResult().estimates().get(1).standardError();
    assertThat(model.test("x").head().<Double>getAs("std_error")).isCloseTo(error, within(1e-12));
    assertThat(model.covariance().collectAsList().get(1).<Double>getAs("x"))
        .isCloseTo(error * error, within(1e-12));
    double mean = model.transform(ROWS).selectExpr("avg(prediction)").head().getDouble(0);
    assertThat(model.test(ROWS, "marginal(x)").head().<Double>getAs("estimate"))
        .isCloseTo(mean * model.coefficients().apply(0), within(1e-7));
    assertThat(
            model
                .calibrate(ROWS)
                .transformWithRange(ROWS, 0.8)
                .where("y between lower - 1e-9 and upper + 1e-9")
                .count())
        .isEqualTo(242);
  }
}
