"""The MLflow example, and its model behind MLflow's own server."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import mlflow
import pandas as pd
import proxfit
from pyspark.ml import PipelineModel


def predictions(server, port, rows):
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}/invocations",
        json.dumps({"dataframe_records": rows}).encode(),
        {"Content-Type": "application/json"},
    )
    deadline = time.monotonic() + 240
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                break
        time.sleep(0.5)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)["predictions"]


def test_a_pipeline_is_logged_loaded_and_served(run, examples, tmp_path):
    said = run(
        "python", examples / "mlflow_tracking.py", examples / "data/wdbc.csv", "store"
    ).stdout
    right, rows, model = re.search(r"(\d+) of (\d+) test rows.* is (\S+)", said).groups()
    assert int(right) > 0.85 * int(rows)

    store = f"sqlite:///{tmp_path}/store/mlflow.db"
    client = mlflow.MlflowClient(store)
    (logged,) = client.search_runs([client.get_experiment_by_name("tumours").experiment_id])
    assert logged.data.params["formula"].startswith("diagnosis ~")
    assert logged.data.metrics["auc"] > 0.95
    assert "<svg" in next(tmp_path.glob("store/artifacts/**/report.html")).read_text()

    (requirements,) = tmp_path.glob("store/artifacts/**/requirements.txt")
    (wheel,) = [line for line in requirements.read_text().split() if "proxfit" in line]
    run("pip", "install", "--no-deps", "--target", "fresh", requirements.parent / wheel)
    assert (tmp_path / "fresh/proxfit/proxfit.jar").read_bytes() == Path(
        proxfit.jar_path()
    ).read_bytes()

    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = f"models serve -m {model} --env-manager local -h 127.0.0.1 -p {port}"
    settings = {"PYSPARK_SUBMIT_ARGS": proxfit.submit_arguments(), "MLFLOW_TRACKING_URI": store}
    server = subprocess.Popen(
        [Path(sys.executable).with_name("mlflow"), *command.split()],
        env=os.environ | settings,
        cwd=tmp_path,
        start_new_session=True,
    )
    try:
        cases = [{"worst_radius": radius, "worst_texture": 25.0} for radius in (10.0, None, 25.0)]
        assert predictions(server, port, cases) == ["benign", None, "malignant"]
    finally:
        os.killpg(server.pid, signal.SIGKILL)


def test_a_commands_pipeline_drops_rows_except_under_mlflow(spark, tmp_path):
    stored = Path(__file__).parents[2] / "spark-jobs/src/test/resources/format-1"
    expected = pd.read_csv(stored / "classes.csv")
    rows = pd.read_csv(stored / "rows.csv", dtype=str, keep_default_na=False)
    pipeline = PipelineModel.load(str(stored / "classes"))
    assert pipeline.transform(spark.createDataFrame(rows)).count() < len(rows)
    place, staging = str(tmp_path / "model"), str(tmp_path / "staging")
    mlflow.spark.save_model(pipeline, place, dfs_tmpdir=staging, pip_requirements=[])
    found = mlflow.pyfunc.load_model(place).predict(rows)
    assert [own or "" for own in found] == list(expected["prediction"].fillna(""))
