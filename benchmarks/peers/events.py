"""Cox and ordinal fits beside R: `benchmarks/run events DIR [agree|fit|path|folds|growth...]`."""

import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.parquet

COLUMNS, FILES = 50, 10
ROWS = 5_000_000
AGREEMENT = 1e-6
PENALTIES = ",".join(f"{10 ** (-k / 10):.6g}" for k in range(8, 38))
MODEL = "--label time --event event --loss cox --out out"


def run(launcher: str, folder: Path, words: str) -> float:
    """The seconds of one command, with the launcher's own Spark and memory."""
    started = time.monotonic()
    subprocess.run(
        [launcher, *words.split(), "--overwrite"], cwd=folder, check=True, capture_output=True
    )
    return time.monotonic() - started


def table(folder: Path, rows: int) -> str:
    """Correlated columns, ten of which matter. Every time is distinct, and 40% are censored."""
    place = folder / f"events-{rows}"
    if not place.exists():
        place.mkdir(parents=True)
        random = np.random.default_rng(1)
        effects = np.where(np.arange(COLUMNS) % 5 == 0, np.linspace(0.4, -0.3, COLUMNS), 0)
        for k in range(FILES):
            x = random.standard_normal((COLUMNS, rows // FILES), dtype="f4")
            for j in range(1, COLUMNS):
                x[j] = 0.5 * x[j - 1] + np.float32(np.sqrt(0.75)) * x[j]
            end = random.weibull(1.5, x.shape[1]) * np.exp(-effects @ x / 1.5)
            sight = random.exponential(1.8, x.shape[1])
            columns = {f"x{j}": x[j] for j in range(COLUMNS)}
            columns |= {"time": np.minimum(end, sight), "event": (end <= sight).astype("i4")}
            pyarrow.parquet.write_table(pyarrow.table(columns), place / f"part-{k}.parquet")
    return place.name


def ours(launcher: str, folder: Path, rows: int, options: str) -> tuple[float, float, int]:
    """The seconds, the objective at the last penalty if there is a path, and the rounds."""
    seconds = run(launcher, folder, f"fit --data {table(folder, rows)} {MODEL} {options}")
    summary = json.loads((folder / "out/summary.json").read_text())
    objective = summary["objective"]
    if "chosen" in summary:
        with open(folder / "out/path.csv") as file:
            objective = float(list(csv.DictReader(file))[-1]["objective"])
    return seconds, objective, summary["rounds"]


def race(launcher: str, folder: Path, peer: str, options: str) -> None:
    # The first command after a build also archives its classes.
    ours(launcher, folder, ROWS // 10, "")
    seconds, objective, rounds = ours(launcher, folder, ROWS, options)
    started = time.monotonic()
    script = Path(__file__).with_suffix(".R")
    words = ["Rscript", str(script), peer, str(folder / table(folder, ROWS)), PENALTIES]
    theirs = float(subprocess.run(words, check=True, capture_output=True, text=True).stdout)
    taken = time.monotonic() - started
    if not objective <= theirs * (1 + 1e-9):
        sys.exit(f"The objective is {objective}, and {peer}'s is {theirs}.")
    print(
        f"{peer}: {taken:.0f} s to {theirs:.10f}; proxfit: {seconds:.1f} s to {objective:.10f}, "
        f"{rounds} rounds, {taken / seconds:.1f} times as fast",
        flush=True,
    )


def agree(launcher: str, folder: Path) -> None:
    """R writes its own tables, and for each case the options and what it finds."""
    script = Path(__file__).with_name("events_agree.R")
    subprocess.run(["Rscript", str(script)], cwd=folder, check=True)
    with open(folder / "answers.csv") as file:
        answers = list(csv.DictReader(file))
    for options in dict.fromkeys(row["options"] for row in answers):
        for engine in ("driver", "executors --partitions 5"):
            run(launcher, folder, f"fit {options} --engine {engine} --out out")
            with open(folder / "out/coefficients.csv") as file:
                found = list(csv.DictReader(file))
            wanted = [row for row in answers if row["options"] == options]
            worst = max(
                abs(float(own[name]) - float(theirs[name]))
                for own, theirs in zip(found, wanted, strict=True)
                for name in ("estimate", "std_error")
            )
            print(f"{worst:.0e}  {options} --engine {engine}", flush=True)
            if not worst <= AGREEMENT:
                sys.exit("That is too far from R.")


if __name__ == "__main__":
    launcher, folder = sys.argv[1], Path(sys.argv[2]).resolve()
    wanted = sys.argv[3:] or ["agree", "fit", "path", "folds", "growth"]
    folder.mkdir(parents=True, exist_ok=True)
    if "agree" in wanted:
        agree(launcher, folder)
    if "fit" in wanted:
        race(launcher, folder, "coxph", "--inference classical")
    lasso = f"--reg auto --l1-ratio 1 --no-standardize --grid {PENALTIES}"
    if "path" in wanted:
        race(launcher, folder, "glmnet", f"{lasso} --select ebic")
    if "folds" in wanted:
        race(launcher, folder, "cv.glmnet", lasso)
    for rows in (ROWS // 10, ROWS, 4 * ROWS // 10, 4 * ROWS) if "growth" in wanted else ():
        seconds, _, rounds = ours(launcher, folder, rows, "--inference classical")
        print(f"{rows:,} rows: {seconds:.1f} s, {rounds} rounds", flush=True)
