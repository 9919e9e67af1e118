"""Logs a fit to a local MLflow store, with its params, metrics and report, and loads it again.

python examples/mlflow_tracking.py examples/data/wdbc.csv FOLDER
"""

import sys
from pathlib import Path

import mlflow
import proxfit
from proxfit.ml import ProxClassifier
from pyspark.ml import PipelineModel
from pyspark.sql import SparkSession

data, store = sys.argv[1], Path(sys.argv[2]).resolve()
store.mkdir(exist_ok=True)
mlflow.set_tracking_uri(f"sqlite:///{store}/mlflow.db")
if mlflow.get_experiment_by_name("tumours") is None:
    mlflow.create_experiment("tumours", artifact_location=(store / "artifacts").as_uri())
mlflow.set_experiment("tumours")

spark = SparkSession.builder.config(map={**proxfit.spark_conf()}).getOrCreate()
training, test = spark.read.csv(data, header=True, inferSchema=True).randomSplit([0.8, 0.2], 1)
estimator = ProxClassifier(
    formula="diagnosis ~ spline(worst_radius, 6) + worst_texture", missing="drop"
)

with mlflow.start_run():
    model = estimator.fit(training)
    mlflow.log_params({param.name: value for param, value in estimator.extractParamMap().items()})
    mlflow.log_metrics(model.evaluate(test).metrics)
    mlflow.log_text(model.summary.toHtml(), "report.html")
    wheel = Path(proxfit.write_wheel(store))
    logged = mlflow.spark.log_model(
        PipelineModel([model]),
        "model",
        dfs_tmpdir=str(store / "staging"),
        code_paths=[str(wheel)],
        pip_requirements=[f"pyspark=={spark.version}", f"code/{wheel.name}"],
    )

loaded = mlflow.spark.load_model(logged.model_uri, dfs_tmpdir=str(store / "staging"))
right = loaded.transform(test).where("prediction = diagnosis").count()
print(f"{right} of {test.count()} test rows are right; the model is {logged.model_uri}")
