"""Fits a table with the Python tool that is made for its model: specialists.py PEER DATA OUT [...].

`benchmarks/run tables` calls it. Each fit writes its coefficients, and returns its figure.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet
from timing import race


def read(job: argparse.Namespace) -> pd.DataFrame:
    return pyarrow.parquet.read_table(job.data).to_pandas(strings_to_categorical=True)


def with_pyfixest(job: argparse.Namespace) -> float:
    """The first slope, for a formula and a column of clusters."""
    import pyfixest

    formula, cluster = job.model
    options = {"fixef_rm": "none", "demeaner": pyfixest.LsmrDemeaner(), "lean": True}
    fit = pyfixest.feols(formula, read(job), vcov={"CRV1": cluster}, **options)
    fit.tidy().to_csv(job.out)
    return float(fit.coef().iloc[0])


def with_scikit_learn(job: argparse.Namespace) -> float:
    """The lowest validation loss of a lasso path, for a label and the penalties."""
    from sklearn.linear_model import LassoCV
    from sklearn.model_selection import PredefinedSplit

    label, grid = job.model
    table = read(job)
    fit = LassoCV(
        alphas=[float(penalty) for penalty in grid.split(",")],
        cv=PredefinedSplit(table["fold"]),
        precompute=True,
    ).fit(table.filter(regex="^x").to_numpy(np.float64), table[label])
    np.savetxt(job.out, fit.coef_)
    return float(fit.mse_path_.mean(axis=1).min() / 2)


def with_gpboost(job: argparse.Namespace) -> float:
    """The first factor's variance, for one slope and some crossed factors."""
    import gpboost

    slope, *factors = job.model
    table = read(job)
    groups = np.column_stack([table[factor].cat.codes for factor in factors])
    model = gpboost.GPModel(group_data=groups, likelihood="gaussian")
    model.fit(y=table["y"], X=np.column_stack([np.ones(len(table)), table[slope]]))
    np.savetxt(job.out, np.ravel(model.get_coef()))
    return float(np.ravel(model.get_cov_pars())[1])


PEERS: dict[str, Callable[[argparse.Namespace], float]] = {
    "pyfixest": with_pyfixest,
    "scikit-learn": with_scikit_learn,
    "GPBoost": with_gpboost,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("model", nargs="*")
    job = parser.parse_args()
    figures: list[float] = []
    race(lambda: figures.append(PEERS[job.peer](job)), lambda: figures[-1])


if __name__ == "__main__":
    main()
