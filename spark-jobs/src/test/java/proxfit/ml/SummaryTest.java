package proxfit.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.spark.ml.evaluation.BinaryClassificationEvaluator;
import org.apache.spark.ml.evaluation.MulticlassClassificationEvaluator;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.regression.GeneralizedLinearRegression;
import org.apache.spark.ml.regression.GeneralizedLinearRegressionTrainingSummary;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.PathPoint;
import proxfit.Setting;
import proxfit.TestSpark;

class SummaryTest {
  @Test
  void regressionMetricsAndErrorsMatchMllib() {
    Dataset<Row> data = TestSpark.frame(TestSpark.examples(300, 0, 1));
    Dataset<Row> fresh = TestSpark.frame(TestSpark.examples(200, 0, 2));
    ProxRegressionModel model =
        new ProxRegressor()
            .setLoss("gamma")
            .setWeightCol("weight")
            .setOffsetCol("offset")
            .setInference("classical")
            .setEngine("executors")
            .fit(data);
    GeneralizedLinearRegressionTrainingSummary peer =
        new GeneralizedLinearRegression()
            .setFamily("gamma")
            .setLink("log")
            .setWeightCol("weight")
            .setOffsetCol("offset")
            .setTol(1e-12)
            .setMaxIter(100)
            .fit(data)
            .summary();
    assertThat(model.summary().deviance()).isCloseTo(peer.deviance(), within(1e-8));
    List<Row> table = model.summary().coefficients().collectAsList();
    assertThat(table.get(1).<String>getAs("term")).isEqualTo("features_0");
    assertThat(table.get(1).<Double>getAs("std_error"))
        .isCloseTo(peer.coefficientStandardErrors()[0], withinPercentage(1e-4));
    assertThat(table.get(4).<Double>getAs("p_value"))
        .isCloseTo(peer.pValues()[3], withinPercentage(1e-4));
    ProxSummary held = model.evaluate(fresh);
    Map.of("rmse", held.rootMeanSquaredError(), "mae", held.meanAbsoluteError())
        .forEach(
            (name, value) ->
                assertThat(value)
                    .isCloseTo(
                        new RegressionEvaluator()
                            .setWeightCol("weight")
                            .setMetricName(name)
                            .evaluate(model.transform(fresh)),
                        within(1e-10)));
    // MLlib's weighted R² uses another variance, so this one is unweighted.
    assertThat(model.evaluate(fresh.drop("weight")).r2())
        .isCloseTo(
            new RegressionEvaluator().setMetricName("r2").evaluate(model.transform(fresh)),
            within(1e-10));
    assertThatThrownBy(held::accuracy).hasMessageContaining("no accuracy");
    assertThatThrownBy(() -> model.evaluate(fresh.withColumn("label", functions.lit(-1))))
        .hasMessageContaining("against the label -1.0");
    assertThat(model.summary().toString())
        .contains("gamma loss", "features_3", "std error", "RMSE");
  }

  @Test
  void thePinballLossIsItsFormula() {
    Dataset<Row> data = TestSpark.frame(TestSpark.examples(200, 0, 1));
    ProxRegressionModel model = new ProxRegressor().setLoss("quantile:0.9").fit(data);
    assertThat(model.summary().pinballLoss())
        .isCloseTo(
            model
                .transform(data)
                .selectExpr("avg(greatest(0.9 * (label - prediction), 0.1 * (prediction - label)))")
                .first()
                .getDouble(0),
            within(1e-12));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void classificationMetricsMatchMllib(int classes, @TempDir Path folder) throws IOException {
    Dataset<Row> fresh = TestSpark.frame(TestSpark.examples(200, classes, 2));
    new ProxClassifier()
        .setThreshold(0.7)
        .fit(TestSpark.frame(TestSpark.examples(300, classes, 1)))
        .save(folder + "/model");
    ProxClassificationModel model = ProxClassificationModel.load(folder + "/model");
    assertThat(model.hasSummary()).isFalse();
    ProxSummary held = model.evaluate(fresh);
    Dataset<Row> scored = model.transform(fresh);
    assertThat(held.accuracy())
        .isCloseTo(
            new MulticlassClassificationEvaluator().setMetricName("accuracy").evaluate(scored),
            within(1e-12));
    assertThat(held.logLoss())
        .isCloseTo(
            new MulticlassClassificationEvaluator().setMetricName("logLoss").evaluate(scored),
            within(1e-12));
    assertThat(held.confusionMatrix().apply(1, 0))
        .isEqualTo((double) scored.where("label = 1 and prediction = 0").count());
    if (classes == 2) {
      assertThat(held.areaUnderROC())
          .isCloseTo(
              new BinaryClassificationEvaluator().setNumBins(0).evaluate(scored), within(1e-12));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"logistic", "hinge", "sparse"})
  void foldsShareTheirJobsAndAgreeWithTheDriver(String kind) {
    Dataset<Row> data =
        TestSpark.frame(TestSpark.examples(300, 2, 1))
            .withColumn("fold", functions.expr("cast(weight * 2 as int)"));
    ProxClassifier estimator =
        kind.equals("sparse")
            ? new ProxClassifier().setConstraints(new String[] {"sparse:auto"})
            : new ProxClassifier()
                .setLoss(kind)
                .setAutoReg(true)
                .setElasticNetParam(1)
                .setPathPoints(4);
    estimator.setFoldCol("fold");
    List<PathPoint> local = estimator.setEngine("driver").fit(data).fitResult().path();
    TestSpark.CONTEXT.setJobGroup(kind, "path");
    ProxClassificationModel model = estimator.setEngine("executors").fit(data);
    TestSpark.CONTEXT.clearJobGroup();
    assertThat(model.summary().path().collectAsList())
        .zipSatisfy(
            local,
            (row, point) ->
                assertThat(row.<Double>getAs("validation_mean"))
                    .isCloseTo(point.validationLoss(), within(1e-9)));
    assertThat(model.fitResult().settings().get(Setting.FOLDS)).isEqualTo(3);
    assertThat((long) TestSpark.CONTEXT.statusTracker().getJobIdsForGroup(kind).length)
        .isBetween(1L, model.fitResult().rounds() + 2);
    assertThat(TestSpark.CONTEXT.getPersistentRDDs()).isEmpty();
  }
}
