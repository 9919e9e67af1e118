"""Absorbed effects on executors, with ten times the rows and workers: `benchmarks/run panel`."""

import csv
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.parquet
from scale import run

WORKERS_IN_A_FILE, FIRMS, YEARS = 37_500, 15_000, 10
SLOPES = {"x1": 1.0, "x2": -0.5}


def write_panel(folder: Path, files: int, is_sorted: bool) -> None:
    """Each year one worker in twenty moves, and to a near firm, so they are poorly connected."""
    random = np.random.default_rng(1)
    premiums = random.standard_normal(FIRMS)
    shape = (WORKERS_IN_A_FILE, YEARS)
    folder.mkdir()
    for k in range(files):
        moves = (random.random(shape) < 0.05) * random.normal(0, 60, shape).astype(int)
        firm = ((random.integers(0, FIRMS, (shape[0], 1)) + moves.cumsum(1)) % FIRMS).ravel()
        worker, year = np.indices(shape).reshape(2, -1)
        skill = random.standard_normal(shape[0])[worker]
        x1, x2, noise = random.standard_normal((3, len(firm)))
        x1, x2 = x1 + skill / 2, x2 + premiums[firm] / 2
        y = SLOPES["x1"] * x1 + SLOPES["x2"] * x2 + skill + premiums[firm] + year / 50 + noise
        worker = worker + k * shape[0] if is_sorted else worker * files + k
        columns = {"worker": worker, "firm": firm, "year": year, "x1": x1, "x2": x2, "y": y}
        pyarrow.parquet.write_table(pyarrow.table(columns), folder / f"part-{k:03}.parquet")


def measure(launcher: str, folder: Path, files: int, is_sorted: bool) -> str:
    write_panel(folder / "rows", files, is_sorted)
    words = "--formula y~x1+x2|worker+firm+year --inference cluster --cluster firm"
    properties = ("master=local-cluster[2,1,4096]", "driver.memory=2g", "executor.memory=4g")
    own = [f"spark.{one}" for one in properties]
    seconds = run(launcher, folder, f"fit --data rows --out out {words}", *own)
    summary = json.loads((folder / "out/summary.json").read_text())
    with open(folder / "out/coefficients.csv") as file:
        for row in csv.DictReader(file):
            true = SLOPES.get(row["term"])
            if true and not abs(float(row["estimate"]) - true) < 4 * float(row["std_error"]):
                sys.exit(f"The slope of {row['term']} is wrong.")
    return f"{summary['rows']:,} rows: {seconds:.0f} s, {summary['rounds']} rounds"


if __name__ == "__main__":
    for is_sorted in (True, False):
        for files in (8, 80):
            with tempfile.TemporaryDirectory() as scratch:
                found = measure(sys.argv[1], Path(scratch), files, is_sorted)
            print("sorted," if is_sorted else "not sorted,", found, flush=True)
