"""Fits the motor claims with glum's formula interface, from the path to written coefficients.

Its figure is the deviance of the test rows.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from glum import GeneralizedLinearRegressor, PoissonDistribution
from timing import race

NUMBERS = ["DrivAge", "VehAge", "BonusMalus", "np.log(Density)"]
# Without any penalty, the coefficients of splines over rare values run away.
RIDGE = 1e-6


def read(path: Path) -> pd.DataFrame:
    table = pd.read_parquet(path)
    return table.astype(dict.fromkeys(["VehPower", "VehBrand", "VehGas", "Region"], "category"))


def fit(job: argparse.Namespace) -> Any:
    table = read(job.training)
    curves = job.model != "main"
    terms = [f"bs({x}, df=19, extrapolation='clip')" if curves else x for x in NUMBERS]
    terms += ["VehPower", "VehBrand * VehGas" if curves else "VehBrand + VehGas", "Region"]
    model = GeneralizedLinearRegressor(
        family="poisson",
        formula="ClaimNb ~ " + " + ".join(terms),
        alpha=RIDGE if curves else 0,
        l1_ratio=0,
        drop_first=True,
        monotonic_constraints={"BonusMalus": "increasing"} if job.model == "monotone" else None,
    ).fit(table, offset=np.log(table["Exposure"]), context={"np": np})
    pd.Series(model.coef_, model.feature_names_).to_csv(job.out)
    return model


def deviance(job: argparse.Namespace, model: Any) -> float:
    test = read(job.test)
    means = model.predict(test, offset=np.log(test["Exposure"]), context={"np": np})
    return float(PoissonDistribution().deviance(test["ClaimNb"].to_numpy(float), means))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "training", "test", "out":
        parser.add_argument(name, type=Path)
    parser.add_argument("model", choices=["main", "splines", "monotone"])
    job = parser.parse_args()
    latest: dict[str, Any] = {}
    race(lambda: latest.update(model=fit(job)), lambda: deviance(job, latest["model"]))


if __name__ == "__main__":
    main()
