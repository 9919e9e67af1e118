"""proxfit inside a real Spark distribution, and the examples."""

import csv
import json
import os
import re
from pathlib import Path

import nbclient
import nbformat
import proxfit
import pyspark


def test_the_jar_links_against_this_spark(run):
    jars = Path(pyspark.__file__).with_name("jars")
    checker = Path(__file__).with_name("Linkage.java")
    done = run(
        "java",
        "--add-modules=jdk.incubator.vector",
        "-cp",
        f"{proxfit.jar_path()}:{jars}/*",
        checker,
        proxfit.jar_path(),
    )
    assert int(done.stdout.split()[0]) > 10_000


def test_the_main_job_runs_through_spark_submit(run, examples):
    options = "--label diagnosis --constraint sparse:2 --engine executors --partitions 2 --out out"
    run(
        "spark-submit",
        "--driver-java-options=--add-modules=jdk.incubator.vector",
        proxfit.jar_path(),
        "fit",
        "--data",
        "data/wdbc.csv",
        *options.split(),
        cwd=examples,
    )
    summary = json.loads((examples / "out/summary.json").read_text())
    assert (summary["kernels"], summary["converged"]) == ("vector", True)
    assert summary["metrics"]["training"]["auc"] > 0.98


def test_the_command_reports_wrong_usage(run):
    assert (
        "--out is missing"
        in run("proxfit", "fit", "--master", "local[1]", "--data", "x", code=2).stderr
    )


def test_the_spark_shell_script_picks_five_predictors(run, examples):
    script = (examples / "best_predictors.scala").read_text()
    done = run(
        "spark-shell",
        "--conf",
        "spark.ui.enabled=false",
        "--jars",
        proxfit.jar_path(),
        input=script,
        cwd=examples,
    )
    assert "25 other terms are zero." in done.stdout
    assert len(re.findall(r"(?m)^\|[a-z_]+ *\|-?\d", done.stdout)) == 5


def test_the_notebook_tracks_its_index(examples):
    notebook = nbformat.read(examples / "index_tracking.ipynb", 4)
    nbclient.execute(notebook, cwd=examples, timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("&lt;svg" in output.get("data", {}).get("text/html", "") for output in outputs)
    found = re.search(r"8 stocks, with a tracking error of ([\d.]+)%", str(outputs))
    # The index itself moves by 17% a year.
    assert float(found[1]) < 5


def test_the_stream_learns_the_prices_of_new_towns(run, examples):
    done = run("python", examples / "streaming_prices.py", "prices")
    assert "batch 1: size 3, town=Birch 20, town=Cedar -15, town=Dale 35" in done.stdout


def test_a_session_without_the_jar_is_told_the_line_to_add(run):
    program = "from pyspark.sql import SparkSession; from proxfit.ml import ProxRegressor;"
    program += (
        "SparkSession.builder.config('spark.ui.enabled', False).getOrCreate(); ProxRegressor()"
    )
    assert f"--jars {proxfit.jar_path()}" in run("python", "-c", program, code=1).stderr


def test_generated_rows_are_swept(run, tmp_path):
    run("proxfit", "generate", "--design", "regression", "--columns", "3", "--out", "made")
    run(
        "proxfit",
        "sweep",
        "--data",
        "made/data",
        "--label",
        "y",
        "--seeds",
        "1",
        "--steps",
        "1",
        "--out",
        "sweep",
    )
    with open(tmp_path / "sweep/sweep.csv") as file:
        assert [row["outcome"] for row in csv.DictReader(file)] == ["reached", "reached"]


def test_the_sites_properties_and_the_log_level_hold_beside_a_recipe(run, tmp_path):
    (tmp_path / "spark-defaults.conf").write_text("spark.app.name sites\nspark.master local[2]")
    (tmp_path / "recipe").write_text("spark.master local[1]\nspark.logConf true")
    (tmp_path / "a.csv").write_text("x,y\n0,1\n1,3\n2,5\n")
    site = os.environ | {"SPARK_CONF_DIR": str(tmp_path), "PROXFIT_LOG_LEVEL": "info"}
    options = "--properties-file recipe --data a.csv --label y --out out[1],{a}"
    log = run("proxfit", "fit", *options.split(), env=site).stderr
    assert "spark.app.name=sites" in log and "spark.master=local[1]" in log
    run("proxfit", "predict", "--model", "out[1],{a}", "--data", "a.csv", "--out", "p.csv")
    with open(tmp_path / "p.csv") as file:
        assert [round(float(row["prediction"]), 9) for row in csv.DictReader(file)] == [1, 3, 5]


def test_the_second_command_archives_sparks_classes_and_loads_them_from_there(run, tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n0,1\n1,3\n2,5\n")
    log = tmp_path / "classes.log"
    own = os.environ | {
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        "SPARK_SUBMIT_OPTS": f"-Xlog:class+load:file={log}",
    }
    options = "--data a.csv --label y --out out --overwrite"
    for source in ("file:", "shared objects file"):
        run("proxfit", "fit", *options.split(), env=own)
        assert f"org.apache.spark.SparkContext source: {source}" in log.read_text()
    log.unlink()
    session = "SparkSession.builder.master('local').config(map=proxfit.spark_conf()).getOrCreate()"
    run("python", "-c", f"import proxfit; from pyspark.sql import SparkSession; {session}", env=own)
    assert "org.apache.spark.SparkContext source: shared objects file" in log.read_text()
