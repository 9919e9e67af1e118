"""Runs where only pyspark-client is installed; see ./run."""

import importlib.util
import os
import subprocess

import proxfit
import pytest
from proxfit.ml import ProxRegressor
from pyspark.sql import SparkSession

# It ends when its input is closed.
SERVER = """
import socket, sys, proxfit
from pyspark.sql import SparkSession
with socket.socket() as free:
    free.bind(("127.0.0.1", 0))
    port = free.getsockname()[1]
settings = {
    "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
    "spark.connect.grpc.binding.address": "127.0.0.1",
    "spark.connect.grpc.binding.port": port,
    "spark.ui.enabled": "false",
}
SparkSession.builder.master("local[2]").config(map=proxfit.spark_conf() | settings).getOrCreate()
print(port, flush=True)
sys.stdin.read()
"""


def test_the_client_alone_fits_updates_and_names_a_fault():
    assert importlib.util.find_spec("py4j") is None
    command = [os.environ["CONNECT_SERVER_PYTHON"], "-c", SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        spark = SparkSession.builder.remote(f"sc://127.0.0.1:{int(server.stdout.readline())}")
        session = spark.getOrCreate()
        rows = session.range(10).selectExpr("id x", "1 + 2 * id y")
        model = ProxRegressor(formula="y ~ x").fit(rows)
        assert model.coefficients[0] == pytest.approx(2)
        higher = rows.selectExpr("x", "y + 3 y")
        twice = model.update(higher, batch="a").update(higher, batch="b").update(higher, batch="a")
        assert twice.intercept == pytest.approx(3)
        with pytest.raises(proxfit.InvalidSettingsError, match="'z'"):
            ProxRegressor(formula="y ~ z").fit(rows)
        session.stop()
