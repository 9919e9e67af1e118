import os
import signal
import threading
import time

import numpy as np
import proxfit
import pytest
from proxfit.ml import (
    ProxClassificationModel,
    ProxClassifier,
    ProxMatrixCompletion,
    ProxRegressionModel,
    ProxRegressor,
)
from py4j.java_collections import JavaArray
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.classification import LogisticRegression, OneVsRest
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.tuning import CrossValidator, CrossValidatorModel, ParamGridBuilder


@pytest.mark.classic
@pytest.mark.parametrize("kind", [ProxRegressor, ProxClassifier, ProxMatrixCompletion])
def test_python_has_the_params_of_java(spark, kind):
    estimator = kind()
    names = {param.name for param in estimator.params}
    assert names == {param.name() for param in estimator._java_obj.params()}
    for name in names:
        assert {"get", "set"} == {
            verb for verb in ("get", "set") if hasattr(kind, verb + name[0].upper() + name[1:])
        }
    in_java = kind()
    in_java._defaultParamMap.clear()
    in_java._transfer_params_from_java()
    # PySpark leaves a default that is an array in the JVM.
    for param, value in in_java._defaultParamMap.items():
        if isinstance(value, JavaArray):
            in_java._defaultParamMap[param] = list(value)
    assert in_java.explainParams() == estimator.explainParams()
    with pytest.raises(TypeError, match="no param 'alpha'"):
        kind(alpha=1)


def test_a_sparse_fit_is_least_squares_on_the_true_columns(table, arrays):
    x, y = arrays
    model = ProxRegressor(constraints=["sparse:auto"], inference="classical", select="ebic").fit(
        table
    )
    design = np.column_stack([np.ones(len(y)), x[:, [0, 2]]])
    expected, (squares,), *_ = np.linalg.lstsq(design, y, rcond=None)
    np.testing.assert_allclose(
        [model.intercept, *model.coefficients], [expected[0], expected[1], 0, expected[2], 0]
    )
    errors = [row.std_error for row in model.summary.coefficients.dropna().collect()]
    np.testing.assert_allclose(
        errors, np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / 297)
    )
    assert model.summary.path.where("chosen").first().setting == 2
    assert model.evaluate(table).rootMeanSquaredError == pytest.approx(np.sqrt(squares / 300))
    assert model.fitResult.converged and model.fitResult.kernels == "vector"
    assert "features_2" in repr(model.summary)
    assert "&lt;svg" in model._repr_html_()


def test_a_classifier_agrees_with_mllib(table):
    model = ProxClassifier(labelCol="high").setEngine("executors").setThreshold(0.8).fit(table)
    peer = LogisticRegression(labelCol="high", tol=1e-12, threshold=0.8).fit(table)
    np.testing.assert_allclose(model.coefficients, peer.coefficients, atol=1e-5)
    assert (
        model.transform(table).select("prediction").collect()
        == peer.transform(table).select("prediction").collect()
    )
    assert model.summary.metrics["accuracy"] == pytest.approx(peer.summary.accuracy)
    assert model.summary.confusionMatrix.toArray().sum() == 300


def test_cross_validator_tunes_saves_and_loads(table, tmp_path):
    estimator = ProxRegressor()
    grid = ParamGridBuilder().addGrid(estimator.constraints, [["sparse:1"], ["sparse:2"]]).build()
    tuner = CrossValidator(
        estimator=Pipeline(stages=[estimator]),
        estimatorParamMaps=grid,
        evaluator=RegressionEvaluator(),
        numFolds=2,
        parallelism=2,
    )
    tuner.fit(table).save(str(tmp_path / "tuned"))
    best = CrossValidatorModel.load(str(tmp_path / "tuned")).bestModel.stages[0]
    assert isinstance(best, ProxRegressionModel)
    assert best.getConstraints() == ["sparse:2"]
    assert list(np.flatnonzero(best.coefficients)) == [0, 2]
    assert "<th>2</th>" in best._repr_html_()


@pytest.mark.classic
def test_models_cross_between_the_languages(spark, table, tmp_path):
    model = ProxClassifier(labelCol="high", problem="network:4", iterations=50, seed=2**40).fit(
        table
    )
    Pipeline(stages=[model]).fit(table).save(str(tmp_path / "python"))
    in_java = spark._jvm.org.apache.spark.ml.PipelineModel.load(str(tmp_path / "python")).stages()[
        0
    ]
    assert in_java.evaluate(table._jdf).logLoss() == pytest.approx(model.fitResult.objective)
    in_java.save(str(tmp_path / "java"))
    back = ProxClassificationModel.load(str(tmp_path / "java"))
    assert (back.coefficients, back.getSeed()) == (model.coefficients, 2**40)


def test_a_model_of_the_command_scores_raw_columns(spark, examples, run):
    run(
        "proxfit",
        "fit",
        "--data",
        examples / "data/wdbc.csv",
        "--label",
        "diagnosis",
        "--reg",
        "0.01",
        "--out",
        examples / "out",
    )
    model = PipelineModel.load(str(examples / "out/model"))
    scored = model.transform(spark.read.csv(str(examples / "data/wdbc.csv"), header=True))
    assert scored.where("prediction = diagnosis").count() > 550
    assert (model.stages[0].terms[0], model.stages[2].classes) == (
        "mean_radius",
        ["benign", "malignant"],
    )


def test_a_matrix_is_completed(spark):
    entries = spark.createDataFrame(
        [(f"u{i}", j, (1.0 + i) * (2 + j)) for i in range(12) for j in range(9)],
        ["user", "item", "label"],
    )
    model = ProxMatrixCompletion(rowCol="user", columnCol="item", rank=1).fit(
        entries.where("user != 'u3' or item != 4")
    )
    assert model.transform(
        entries.where("user = 'u3' and item = 4")
    ).first().prediction == pytest.approx(24)
    assert model.rowFactors.count() == 12


def test_failures_are_one_sentence(table):
    with pytest.raises(proxfit.InvalidSettingsError, match="^Unknown loss 'cubic'"):
        ProxRegressor(loss="cubic").fit(table)
    with pytest.raises(proxfit.UnusableDataError, match="labels above 0"):
        ProxRegressor(loss="gamma").fit(table)


@pytest.mark.classic
@pytest.mark.parametrize("engine", ["executors", "driver"])
def test_cancelling_a_cell_stops_the_fit_and_frees_its_cache(spark, table, engine):
    context = spark.sparkContext

    def fitting():
        threads = context._jvm.Thread.getAllStackTraces().values()
        return any(
            "proxfit.internal.fit"
            in context._jvm.org.apache.commons.lang3.ArrayUtils.toString(stack)
            for stack in threads
        )

    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.2)

    def cancel():
        wait_for(fitting)
        time.sleep(1)
        os.kill(os.getpid(), signal.SIGINT)

    cached = set(context._jsc.getPersistentRDDs())
    threading.Thread(target=cancel).start()
    with pytest.raises(KeyboardInterrupt):
        ProxRegressor(method="sgm", iterations=2_000_000_000, engine=engine).fit(table)
    wait_for(lambda: not fitting() and set(context._jsc.getPersistentRDDs()) <= cached)
    assert not fitting()
    assert set(context._jsc.getPersistentRDDs()) <= cached
    assert ProxRegressor().fit(table).fitResult.converged


@pytest.mark.classic
def test_jobs_say_what_they_are_for(spark, table):
    context = spark.sparkContext
    context.setJobGroup("described", "my cell")
    ProxRegressor(engine="executors").fit(table)
    assert context.getLocalProperty("spark.job.description") == "my cell"
    context._jsc.clearJobGroup()
    context._jsc.sc().listenerBus().waitUntilEmpty()
    store = context._jsc.sc().statusStore()
    jobs = sorted(context.statusTracker().getJobIdsForGroup("described"))
    assert (
        store.job(jobs[1]).description().get()
        == "my cell | proxfit: round 2, loss, gradient and curvature"
    )


def test_one_vs_rest_passes_its_weights_on(table):
    weighted = table.selectExpr("features", "high as label", "1 + abs(label) as w")
    ours, peers = (
        OneVsRest(classifier=classifier, weightCol="w").fit(weighted).models[1].coefficients
        for classifier in (ProxClassifier(), LogisticRegression(tol=1e-12))
    )
    np.testing.assert_allclose(ours, peers, atol=1e-4)


def test_raw_columns_need_no_encoders(spark, tmp_path):
    rows = [
        (["east", "north"][i % 2], "yes" if i // 2 % 4 <= 2 * (i % 2) else "no") for i in range(80)
    ]
    table = spark.createDataFrame(rows, ["region", "bought"])
    ProxClassifier(featuresCols=["region"], labelCol="bought").fit(table).save(
        str(tmp_path / "model")
    )
    model = ProxClassificationModel.load(str(tmp_path / "model"))
    assert (model.terms, model.classes) == (["region=north"], ["no", "yes"])
    first, second = model.transform(table).take(2)
    assert (first.prediction, second.prediction) == ("no", "yes")
    assert second.probability[1] == pytest.approx(0.75)


def test_a_formula_gives_intervals_and_takes_updates(spark):
    rows = spark.range(16).selectExpr("id", "id % 2 arm", "id % 2 * 10 + id div 2 % 4 y")
    model = ProxRegressor(formula="y ~ C(arm)", inference="classical").fit(rows.where("id < 8"))
    first = model.transformWithInterval(rows, 0.9).where("id = 0").first()
    # Student's t with 6 degrees of freedom, and the variance 5/3 among four rows.
    assert first.upper - first.prediction == pytest.approx(1.943180 * np.sqrt(5 / 12))
    updated = model.update(rows.where("id >= 8").selectExpr("arm", "y + 4 y"))
    assert (model.intercept, updated.intercept) == pytest.approx((1.5, 3.5))
    assert (updated.getFormula(), updated.terms) == ("y ~ C(arm)", ["arm=1"])
    with pytest.raises(proxfit.ProxfitError, match="^There is no accuracy"):
        _ = model.summary.accuracy


def test_a_model_answers_tests_and_gives_ranges(spark):
    rows = spark.range(99).selectExpr("sin(id) x", "cos(3 * id) z", "sin(id) + sin(7 * id) y")
    model = ProxRegressor(formula="y ~ x + z", inference="classical").fit(rows)
    x, z, y = np.array(rows.collect()).T
    design = np.column_stack([np.ones(99), x, z])
    best, squares = np.linalg.lstsq(design, y, rcond=None)[:2]
    covariance = np.linalg.inv(design.T @ design) * squares[0] / 96
    assert np.allclose([row[1:] for row in model.covariance.collect()], covariance)
    assert model.test("x-z=0", "z").first().estimate == pytest.approx(best[1] - best[2])
    assert model.test("marginal(x)", rows=rows).first().estimate == pytest.approx(best[1])
    ranged = model.calibrate(rows).transformWithRange(rows, 0.8).first()
    assert ranged.upper - ranged.prediction == pytest.approx(np.sort(y - design @ best)[89])
    assert model.summary.objectiveHistory[-1] == pytest.approx(squares[0] / 198)
    assert model.summary.optimalityGap < 1e-7
    assert "converged=true" in repr(model)
    rmse = RegressionEvaluator().evaluate(model.transform(rows))
    assert rmse == pytest.approx(np.sqrt(squares[0] / 99))


def test_events_and_ordered_classes_with_no_effects_follow_their_counts(spark):
    rows = spark.range(8).selectExpr("sin(id) x", "id + 1 t", "id % 2 left", "int(id / 3) y")
    held = ["box:0,0"]
    cox = ProxRegressor(loss="cox", formula="t ~ x", eventCol="left", constraints=held).fit(rows)
    scored = cox.transformWithSurvival(rows, [4]).first()
    assert scored.survival_4 == pytest.approx(np.exp(-1 / 7 - 1 / 5))
    ranks = ProxClassifier(loss="ordinal", formula="y ~ x", constraints=held).fit(rows)
    assert ranks.cuts.toArray() == pytest.approx(np.log([3 / 5, 6 / 2]))


def test_absorbed_effects_are_a_table_of_their_own(spark):
    rows = spark.range(60).selectExpr("id % 3 shop", "id % 7 x", "id % 3 * 10 + id % 7 * 2 y")
    model = ProxRegressor(formula="y ~ x | shop").fit(rows)
    assert model.terms == ["x", "shop=0", "shop=1", "shop=2"]
    assert model.coefficients[0] == pytest.approx(2)
    effects = model.summary.effects.orderBy("level").collect()
    assert [row.estimate for row in effects] == pytest.approx([-10, 0, 10], abs=1e-9)
    assert model.transform(rows).where("abs(prediction - y) < 1e-8").count() == 60


def test_bands_are_a_table_and_explain_a_row(spark):
    rows = spark.range(60).selectExpr(
        "id % 10 age", "id % 7 x", "if(id % 10 < 4, 0, 50) + id % 7 y"
    )
    model = ProxRegressor(formula="y ~ C(age) + x", constraints=["steps:age=2"]).fit(rows)
    bands = model.effectTable.where("column = 'age'").collect()
    assert [(band.level, band.rows) for band in bands] == [("0 to 3", 24), ("4 to 9", 36)]
    first = model.transformWithReasons(rows, 1).where("age = 0").first()
    assert (first.reason_1, first.share_1) == ("age", pytest.approx(-30))


def test_each_group_gets_a_model(spark, tmp_path):
    rows = spark.range(60).selectExpr("id % 3 shop", "id % 7 x", "id % 3 * (id % 7) y")
    ProxRegressor(formula="y ~ x", groupCol="shop").fit(rows).save(str(tmp_path / "model"))
    model = ProxRegressionModel.load(str(tmp_path / "model"))
    slopes = model.groupCoefficients.where("term = 'x'").orderBy("shop").collect()
    assert [row.estimate for row in slopes] == pytest.approx([0, 1, 2])
    assert model.groups.where("converged").count() == 3
    assert model.transform(rows).where("abs(prediction - y) < 1e-8").count() == 60
    with pytest.raises(proxfit.ProxfitError, match="groupCoefficients"):
        _ = model.coefficients


def test_a_list_may_be_empty(spark):
    rows = spark.createDataFrame([("EU", 1.0), ("NA", 3.0)] * 5, ["market", "label"])
    estimator = ProxRegressor(featuresCols=["market"], constraints=["nonnegative"], missingWords=[])
    model = estimator.setHashCols([]).fit(
        rows.selectExpr("market", "-label label"), {estimator.constraints: []}
    )
    assert (model.terms, model.getConstraints(), model.getHashCols()) == (["market=NA"], [], [])
    assert model.coefficients[0] == pytest.approx(-2)


@pytest.mark.connect
def test_a_model_returns_from_the_servers_disk(spark, table):
    model = ProxRegressor().fit(table)
    spark.client._delete_ml_cache([model._java_obj.ref_id], evict_only=True)
    assert not model.hasSummary
    assert model.transform(table).where("abs(prediction - label) < 3").count() > 290
