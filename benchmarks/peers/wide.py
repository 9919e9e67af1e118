"""Cold commands on embeddings, spectra and text, for `benchmarks/run wide`.

Each time is that of one whole process, and each objective is computed here from written
coefficients.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.parquet
import pyspark
from scipy import sparse
from scipy.special import logsumexp
from wide_peers import read

FILES = 8
EXECUTORS = ("--master=local-cluster[2,1,4096]", "--conf=spark.executor.memory=4g")


class Race(NamedTuple):
    table: str
    loss: str
    strength: float
    peers: tuple[str, ...]
    more: tuple[str, ...] = ()


SKLEARN = ("lbfgs", "newton-cg")
LASSO = ("--l1-ratio=1",)
AS_LIBLINEAR = ("--no-intercept", "--tol=1e-4")
RACES = {
    "embeddings": Race("embeddings.parquet", "softmax", 1e-5, SKLEARN),
    "spectra": Race("spectra.parquet", "logistic", 1e-3, SKLEARN),
    "spectra-lasso": Race("spectra.parquet", "logistic", 1e-3, ("skglm",), LASSO),
    "topics": Race("topics.libsvm", "softmax", 5e-6, SKLEARN),
    "topics-hinge": Race("topics.libsvm", "multiclass-hinge", 5e-5, ("LIBLINEAR",), AS_LIBLINEAR),
}


def seconds(*command: object, home: Path | None = None) -> float:
    more = {"SPARK_HOME": str(home), "SPARK_SCALA_VERSION": "2.13"} if home else {}
    started = time.perf_counter()
    done = subprocess.run(list(map(str, command)), env=os.environ | more, capture_output=True)
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stderr.decode()[-2000:]}")
    return time.perf_counter() - started


def objective(race: Race, x: Any, y: Any, slopes: Any, intercepts: Any) -> float:
    slopes = slopes.astype(float)
    scores = x @ slopes.T + intercepts
    if race.loss == "logistic":
        losses = np.logaddexp(0, scores[:, 0]) - y * scores[:, 0]
    else:
        own = np.unique(y, return_inverse=True)[1][:, None] == np.arange(len(slopes))
        leads = scores - scores[own][:, None]
        losses = logsumexp(leads, 1) if race.loss == "softmax" else (leads + ~own).max(1)
    penalty = np.abs(slopes).sum() if race.more == LASSO else (slopes**2).sum() / 2
    return float(losses.mean() + race.strength * penalty)


def written(out: Path, x: Any) -> tuple[Any, Any]:
    """The slopes and the intercepts, with the classes in NumPy's order."""
    table = pd.read_csv(out / "coefficients.csv")
    classes = np.unique(table.get("class", np.zeros(len(table))), return_inverse=True)[1]
    numbers = table["term"].str.extract(r"(\d+)$")[0].astype(float) - sparse.issparse(x)
    both = np.zeros((classes.max() + 1, x.shape[1] + 1))
    both[classes, numbers.fillna(-1).astype(int)] = table["estimate"]
    return both[:, :-1], both[:, -1]


def sorted_by_label(table: Path, copy: Path) -> Path:
    if table.suffix == ".libsvm":
        lines = table.read_text().splitlines(keepends=True)
        copy.write_text("".join(sorted(lines, key=lambda line: int(line.partition(" ")[0]))))
    elif not copy.exists():
        rows = pyarrow.parquet.read_table(table)
        copy.mkdir()
        for k, part in enumerate(np.array_split(np.argsort(rows["y"].to_numpy()), FILES)):
            pyarrow.parquet.write_table(rows.take(part), copy / f"part-{k}.parquet")
    return copy


def race_on(name: str, launcher: str, tables: Path, scratch: Path) -> None:
    race, out = RACES[name], scratch / "out"
    table = tables / race.table
    x, y = read(table)
    options = [f"--loss={race.loss}", f"--reg={race.strength}", "--no-standardize", *race.more]
    options += [f"--out={out}", "--overwrite", *([] if sparse.issparse(x) else ["--label=y"])]

    def ours(run: str, data: Path, *more: str, home: Path | None = None) -> None:
        took = seconds(launcher, "fit", f"--data={data}", *options, *more, home=home)
        passes = json.loads((out / "summary.json").read_text())["passes"]
        figure = objective(race, x, y, *written(out, x))
        print(f"| {name} | {run} | {took:.1f} | {passes:.0f} | {figure:.10f} |", flush=True)

    for method in ("auto", "spd", "truncated"):
        ours(method, table, f"--method={method}")
    ordered = sorted_by_label(table, scratch / race.table)
    ours("sorted, on executors", ordered, *EXECUTORS, home=Path(pyspark.__file__).parent)
    for peer in race.peers:
        script, model = Path(__file__).with_name("wide_peers.py"), scratch / "peer.npz"
        took = seconds(sys.executable, script, peer, table, race.strength, model)
        figure = objective(race, x, y, **np.load(model))
        print(f"| {name} | {peer} | {took:.1f} | | {figure:.10f} |", flush=True)


def main() -> None:
    launcher, tables, *names = sys.argv[1:]
    with tempfile.TemporaryDirectory(prefix="proxfit-wide") as scratch:
        # The launcher builds what it lacks before its first fit.
        small = Path(launcher).parents[1] / "examples/data/wdbc.csv"
        first = ("--label=diagnosis", "--reg=1", f"--out={scratch}/out")
        seconds(launcher, "fit", f"--data={small}", *first)
        print("| Name | Run | Seconds | Passes | Objective |")
        for name in names or RACES:
            race_on(name, launcher, Path(tables).absolute(), Path(scratch))


if __name__ == "__main__":
    main()
