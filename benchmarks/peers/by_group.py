"""Fits a model for each store, from the path to a written file of coefficients.

The stores go through applyInPandas, or through two threads with no Spark.
"""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pandas as pd
from timing import MASTER, race

FEATURES = [f"x{j}" for j in range(12)]
TERMS = ["(intercept)", *FEATURES]


def least_squares(rows: Any, label: Any) -> Any:
    return np.linalg.solve(rows.T @ rows, rows.T @ label)


def nonnegative_median(rows: Any, label: Any) -> Any:
    """By the dual programme, which has a constraint for each coefficient and none for a row."""
    count, width = rows.shape
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "presolve": "off", "threads": 1}.items():
        solver.setOptionValue(name, value)
    lower = np.r_[0, np.full(width - 1, -np.inf)]
    solver.addRows(width, lower, np.zeros(width), 0, [], [], [])
    starts = np.arange(count, dtype=np.int32) * width
    places = np.tile(np.arange(width, dtype=np.int32), count)
    ones = np.ones(count)
    solver.addCols(count, -label, -ones, ones, rows.size, starts, places, rows.ravel())
    solver.run()
    return -np.array(solver.getSolution().row_dual)


def in_spark(job: argparse.Namespace) -> None:
    from pyspark.sql import SparkSession

    os.environ["PYSPARK_PYTHON"] = sys.executable
    settings: dict[str, Any] = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.memory": "8g",
        "spark.executor.memory": "4g",
        "spark.sql.shuffle.partitions": "8",
    }
    spark = SparkSession.builder.master(MASTER).config(map=settings).getOrCreate()
    solve = job.solve

    def fit_store(table: pd.DataFrame) -> pd.DataFrame:
        rows = np.column_stack([np.ones(len(table)), table[FEATURES].to_numpy()])
        estimates = solve(np.ascontiguousarray(rows), table["y"].to_numpy())
        return pd.DataFrame({"store": table["store"].iat[0], "term": TERMS, "estimate": estimates})

    def fit() -> None:
        stores = spark.read.parquet(str(job.data)).groupBy("store")
        fits = stores.applyInPandas(fit_store, "store string, term string, estimate double")
        pd.DataFrame(fits.toPandas()).to_csv(job.out, index=False)

    race(fit, jvm=True)


def in_threads(job: argparse.Namespace) -> None:
    table = pd.read_parquet(job.data)
    rows = np.ascontiguousarray(np.column_stack([np.ones(len(table)), table[FEATURES].to_numpy()]))
    label = table["y"].to_numpy()
    stores = table.groupby("store", observed=True).indices
    with ThreadPoolExecutor(2) as threads:
        fits = list(threads.map(lambda own: job.solve(rows[own], label[own]), stores.values()))
    names = pd.MultiIndex.from_product([list(stores), TERMS], names=["store", "term"])
    pd.Series(np.concatenate(fits), names, name="estimate").to_csv(job.out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["spark", "threads"])
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("loss")
    job = parser.parse_args()
    job.solve = least_squares if job.loss == "squared" else nonnegative_median
    if job.peer == "spark":
        in_spark(job)
    else:
        race(lambda: in_threads(job))


if __name__ == "__main__":
    main()
