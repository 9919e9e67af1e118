"""Cold commands under rules, and proofs beside OKRidge: `benchmarks/run rules DIR [NAME...]`."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

# A command that takes longer runs once, and others three times.
LONG_SECONDS = 12

# For each table: its file, its Poisson model, and the rules.
MODELS = {
    "tariff": (
        "freMTPL2freq.parquet",
        "ClaimNb ~ C(DrivAge) + C(VehAge) + C(BonusMalus) + C(VehPower) + Region + VehBrand"
        " + offset(log(Exposure))",
        "steps:DrivAge=8 steps:VehAge=5 steps:BonusMalus=8 steps:VehPower=4 merge:Region=4"
        " merge:VehBrand=3",
    ),
    "long": (
        "long.parquet",
        "y ~ C(age) + bins(km, 30) + power + region + brand + job + fuel + band + channel"
        " + offset(log_exposure)",
        "steps:age=6 steps:km=4 merge:region=4 merge:brand=4 merge:job=6",
    ),
}


def once(command: list[str]) -> tuple[float, str]:
    started = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stderr[-2000:]}")
    return time.perf_counter() - started, done.stdout


def timed(command: list[str]) -> tuple[float, str]:
    seconds, said = once(command)
    more = [once(command)[0] for _ in range(0 if seconds > LONG_SECONDS else 2)]
    return statistics.median([seconds, *more]), said


def fit(launcher: str, data: Path, *options: str) -> tuple[float, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out")
        seconds, _ = timed(
            [launcher, "fit", f"--data={data}", f"--out={out}", "--overwrite", *options]
        )
        return seconds, json.loads((out / "summary.json").read_text())


def bands(launcher: str, tables: Path, name: str) -> None:
    file, formula, rules = MODELS[name]
    for given in ("", rules):
        options = ["--loss=poisson", f"--formula={formula}"]
        options += [f"--constraint={rule}" for rule in given.split()]
        seconds, summary = fit(launcher, tables / file, *options)
        figures = f"{seconds:.1f} | {summary['passes']:.0f} | {summary['objective']:.8f}"
        print(f"| {name} | {'rules' if given else 'plain'} | {figures} |", flush=True)


def okridge_python() -> str:
    """OKRidge pins NumPy 1, so it has an environment of its own."""
    usual = Path(__file__).parents[1] / "target/okridge/bin/python"
    python = Path(os.environ.get("OKRIDGE_PYTHON", usual))
    if not python.exists():
        once([sys.executable, "-m", "venv", str(python.parents[1])])
        once([str(python), "-m", "pip", "install", "okridge", "requests"])
    return str(python)


def proofs(launcher: str, tables: Path) -> None:
    data = tables / "diabetes64.csv"
    peer = [okridge_python(), str(Path(__file__).with_name("proof_peer.py")), str(data)]
    # OKRidge divides by its ridge.
    for size, ridge in ((4, 1e-6), (8, 1e-6), (8, 0.1)):
        options = ("--label=y", f"--constraint=sparse:{size}", f"--reg={ridge}", "--prove")
        seconds, summary = fit(launcher, data, *options)
        ours = f"{seconds:.1f} | {summary['objective']:.4f} | {summary['optimalityGap']:.1e}"
        seconds, said = timed([*peer, str(size), str(ridge)])
        print(
            f"| {size} | {ridge} | {ours} | {seconds:.1f} | {said.splitlines()[-1]} |", flush=True
        )


if __name__ == "__main__":
    for wanted in sys.argv[3:] or [*MODELS, "proofs"]:
        if wanted == "proofs":
            proofs(sys.argv[1], Path(sys.argv[2]))
        else:
            bands(sys.argv[1], Path(sys.argv[2]), wanted)
