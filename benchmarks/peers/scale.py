"""Whole commands on many partitions or rows, for `benchmarks/run partitions|billions`.

Spark's event log has each job's tasks, messages and bytes, which hold steady where times do not.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.parquet
import pyspark

PARTITIONS = (256, 2048)
ROWS, CLUSTERS, GROUPS = 2_048_000, 400_000, 30_000
SHOWN = ("tasks", "blocks", "to the driver", "shuffled")
# An answer is a message whether it goes to the driver or, from many partitions, through a shuffle.
# Below these amounts a job's growth says nothing: it is a task's own bookkeeping.
NEGLIGIBLE = {"tasks": 100, "messages": 1000, "bytes": 1e6}
# Serialised numbers and sketches of the same rows differ a little in size.
SLACK = 1.05


def run(launcher: str, folder: Path, words: str, *properties: str) -> float:
    """Returns the seconds of one command, whose paths are relative to the folder."""
    home = {"SPARK_HOME": str(Path(pyspark.__file__).parent), "SPARK_LOCAL_IP": "127.0.0.1"}
    command = [launcher, *words.split(), "--overwrite", *(f"--conf={one}" for one in properties)]
    started = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=os.environ | home, capture_output=True)
    if done.returncode != 0:
        sys.exit(f"proxfit {words} failed:\n{done.stderr.decode()[-2000:]}")
    return time.perf_counter() - started


def write_table(folder: Path, files: int, seed: int) -> None:
    random = np.random.default_rng(seed)
    x = random.standard_normal((8, ROWS))
    score = np.linspace(-1, 1, 8) @ x
    columns = {f"x{j}": x[j] for j in range(8)} | {
        "y": score + random.standard_normal(ROWS),
        "bought": (score + random.logistic(size=ROWS) > 0).astype(float),
        "kind": np.char.add("k", random.integers(0, 30, ROWS).astype(str)),
        "cluster": random.integers(0, CLUSTERS, ROWS),
        "store": random.integers(0, GROUPS, ROWS),
    }
    table = pyarrow.table(columns)
    folder.mkdir()
    for k in range(files):
        part = table.slice(k * ROWS // files, ROWS // files)
        pyarrow.parquet.write_table(part, folder / f"part-{k:04}.parquet")


def jobs(log: Path) -> list[Counter[str]]:
    found: list[Counter[str]] = []
    of_stage: dict[int, Counter[str]] = {}
    with log.open() as lines:
        for event in map(json.loads, lines):
            if event["Event"] == "SparkListenerJobStart":
                found.append(Counter())
                of_stage |= dict.fromkeys(event["Stage IDs"], found[-1])
            elif event["Event"] == "SparkListenerTaskEnd" and "Task Metrics" in event:
                task = event["Task Metrics"]
                written, read = task["Shuffle Write Metrics"], task["Shuffle Read Metrics"]
                blocks = read["Remote Blocks Fetched"] + read["Local Blocks Fetched"]
                sent = (task["Result Size"], written["Shuffle Bytes Written"])
                job = of_stage[event["Stage ID"]]
                job.update(dict(zip(SHOWN, (1, blocks, *sent), strict=True)))
                job.update(messages=blocks + (event["Task Type"] == "ResultTask"), bytes=sum(sent))
    return found


def partitions(launcher: str, folder: Path, wanted: list[str]) -> None:
    numbers = ",".join(f"x{j}" for j in range(8))
    fit = f"fit --data rows --features {numbers},kind"
    commands = {
        "fit": f"{fit} --label bought --loss logistic --curvature keep --out model",
        "holdout": f"{fit} --label bought --loss logistic --holdout 0.2 --out out",
        "folds": f"{fit} --label y --reg auto --l1-ratio 1 --out out",
        "clusters": f"{fit} --label y --inference cluster --cluster cluster --out out",
        "quantile": f"{fit} --label y --loss quantile:0.9 --out out",
        "by": f"fit --data rows --features {numbers} --label y --by store --out groups",
        "update": "update --model model --data more --out out",
        "predict": "predict --model model --data rows --out scored",
        "predict-by": "predict --model groups --data rows --out scored",
    }
    for files in PARTITIONS:
        (folder / str(files)).mkdir()
        write_table(folder / str(files) / "rows", files, 1)
        write_table(folder / str(files) / "more", files, 2)
    print("| Command | Seconds | Jobs | Tasks | Shuffled blocks | MB to the driver | MB shuffled |")
    grown = []
    for name in wanted or commands:
        seconds, found = [], []
        for files in PARTITIONS:
            logs = Path(tempfile.mkdtemp(dir=folder))
            properties = (
                *("master=local-cluster[2,1,1024]", "driver.memory=1g", "executor.memory=1g"),
                *("eventLog.enabled=true", f"eventLog.dir={logs}", "eventLog.compress=false"),
                # With this cost, each file is a partition.
                *("eventLog.rolling.enabled=false", "sql.files.openCostInBytes=134217728"),
            )
            own = [f"spark.{one}" for one in properties]
            seconds.append(run(launcher, folder / str(files), commands[name], *own))
            found.append(jobs(next(logs.glob("app-*"))))
        cells: list[list[float]] = [seconds, [len(each) for each in found]]
        for measure in dict.fromkeys([*SHOWN, *NEGLIGIBLE]):
            few, many = (max(job[measure] for job in each) for each in found)
            if measure in SHOWN:
                cells.append([few, many] if measure in SHOWN[:2] else [few / 1e6, many / 1e6])
            allowed = SLACK * few * PARTITIONS[1] / PARTITIONS[0]
            if measure in NEGLIGIBLE and many > max(NEGLIGIBLE[measure], allowed):
                grown.append(f"{name}: {measure}")
        pairs = " | ".join(f"{few:,.0f}; {many:,.0f}" for few, many in cells)
        print(f"| {name} | {pairs} |", flush=True)
    if grown:
        sys.exit(f"These grew faster than the partitions: {', '.join(grown)}.")


def billions(launcher: str, folder: Path) -> None:
    """Each cell has as many rows above its mean as below, so the coefficients are exact."""
    files, rows = 132, 1 << 24
    cell = np.arange(rows) // 4096
    x, noise = cell % 8, 1 - 2 * (cell // 8 % 2)
    (folder / "rows").mkdir()
    for k in range(files):
        # Only the rows beyond the first 2^31 have the second level.
        late = k * rows >= 1 << 31
        if k == 0 or late:
            columns = {"x": x.astype("f4"), "late": np.full(rows, late, "f4")}
            table = pyarrow.table(columns | {"y": 3 + 0.5 * x - 2 * late + noise})
        pyarrow.parquet.write_table(table, folder / f"rows/part-{k:03}.parquet")
    properties = ("spark.rdd.compress=true", "spark.driver.memory=4g", f"spark.local.dir={folder}")
    own = (*properties, "spark.sql.files.openCostInBytes=134217728")
    seconds = run(launcher, folder, "fit --data rows --label y --out out", *own)
    summary = json.loads((folder / "out/summary.json").read_text())
    with open(folder / "out/coefficients.csv") as file:
        found = [float(row["estimate"]) for row in csv.DictReader(file)]
    error = np.abs(np.array(found) - [3, 0.5, -2]).max()
    print(
        f"{summary['rows']:,} rows, {seconds:.0f} s, {summary['passes']:.0f} passes, {error=:.0e}"
    )
    if summary["rows"] != files * rows or not error < 1e-6:
        sys.exit("The fit is wrong.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if sys.argv[2] == "billions":
            billions(sys.argv[1], Path(scratch))
        else:
            partitions(sys.argv[1], Path(scratch), sys.argv[3:])
