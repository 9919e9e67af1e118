"""Times exported SQL beside a hand-written sum, in DuckDB, Spark and PostgreSQL.

PostgreSQL takes part if PGHOST names a server in which psql may make the table `scored`.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from pyspark.sql import SparkSession

# Columns of numbers, columns of 20 levels, and rows.
SHAPES = [(10, 0, 2_000_000), (10, 4, 2_000_000), (300, 0, 200_000)]


def table(numbers: int, categories: int, rows: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    levels = np.array([f"level {k}" for k in range(20)])
    columns = {f"x{j}": random.standard_normal(rows) for j in range(numbers)}
    columns |= {f"g{j}": levels[random.integers(0, 20, rows)] for j in range(categories)}
    return pd.DataFrame(columns).assign(y=random.standard_normal(rows))


def by_hand(model: Path) -> str:
    estimates = pd.read_csv(model / "coefficients.csv", index_col="term")["estimate"]
    terms, branches = [f"{estimates.pop('(intercept)'):.17E}"], dict[str, str]()
    for name, value in estimates.items():
        column, _, level = str(name).partition("=")
        if level:
            branches[column] = branches.get(column, "") + f" WHEN '{level}' THEN {value:.17E}"
        else:
            terms.append(f"{value:.17E} * {column}")
    terms += [f"CASE {column}{cases} ELSE 0 END" for column, cases in branches.items()]
    return f"SELECT *, {' + '.join(terms)} AS prediction FROM scored"


def timed(run: Callable[[str], float], select: str) -> tuple[float, float]:
    """The median of the later half of ten runs, or of ten seconds' worth; and the scores' sum."""
    seconds: list[float] = []
    while len(seconds) < 10 and sum(seconds) < 10:
        started = time.perf_counter()
        total = run(f"SELECT SUM(prediction) FROM ({select}) scores")
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds[len(seconds) // 2 :]), total


def psql(statement: str, rows: str | None = None) -> str:
    script = statement + ";\n" + (rows or "")
    command = ["psql", "-qAt", "-v", "ON_ERROR_STOP=1"]
    return subprocess.run(command, input=script, text=True, check=True, capture_output=True).stdout


def race(launcher: Path, spark: SparkSession, rows: pd.DataFrame, folder: Path) -> None:
    data, model = folder / "rows.parquet", folder / "model"
    rows.to_parquet(data, row_group_size=len(rows) // 8)

    def proxfit(*arguments: object) -> None:
        command = [str(launcher), *map(str, arguments), "--overwrite"]
        subprocess.run(command, check=True, capture_output=True)

    proxfit("fit", "--data", data, "--label", "y", "--out", model)
    duck = duckdb.connect()
    duck.execute(f"CREATE TABLE scored AS FROM '{data}'")
    spark.read.parquet(str(data)).createOrReplaceTempView("scored")
    databases: dict[str, Callable[[str], float]] = {
        "ansi": lambda select: float(duck.execute(select).fetchall()[0][0]),
        "spark": lambda select: float(spark.sql(select).collect()[0][0]),
    }
    if "PGHOST" in os.environ:
        types = ", ".join(f"{name} {'text' if name[0] == 'g' else 'float8'}" for name in rows)
        psql(f"DROP TABLE IF EXISTS scored; CREATE TABLE scored ({types})")
        tenth = rows.head(len(rows) // 10).to_csv(header=False, index=False)
        psql("COPY scored FROM STDIN CSV", tenth)
        psql("VACUUM ANALYZE scored")
        databases["postgres"] = lambda select: float(psql(select))
    for dialect, run in databases.items():
        plain, expected = timed(run, by_hand(model))
        ratios = []
        for option in "--types=auto", "--to=sql":
            out = folder / "model.sql"
            names = ["--table", "scored", "--dialect", dialect]
            proxfit("export", "--model", model, "--out", out, *names, option)
            seconds, total = timed(run, out.read_text())
            if not np.isclose(total, expected, rtol=1e-9, atol=1e-6):
                raise ValueError(f"{dialect} gives {total}, and the sum by hand {expected}")
            ratios.append(f"{seconds / plain:.1f}")
        print("|", rows.shape[1] - 1, "|", dialect, f"| {plain:.3f} |", " | ".join(ratios), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("launcher", type=Path)
    job = parser.parse_args()
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    spark = builder.config("spark.ui.showConsoleProgress", "false").getOrCreate()
    print("| Columns | Dialect | By hand, s | Known types ÷ that | Any types ÷ that |")
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as folder:
            race(job.launcher, spark, table(*shape), Path(folder))


if __name__ == "__main__":
    main()
