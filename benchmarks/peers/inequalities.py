"""Fits the motor claims under linear inequalities: inequalities.py PEER DATA OUT RIDGE TERM...

No term's coefficient may exceed that of the one before.
"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np
from from_files import INTERCEPT, Terms, read, write
from h2o_node import h2o_node
from timing import race


def with_glum(job: argparse.Namespace) -> Terms:
    from glum import GeneralizedLinearRegressor

    table, label = read(job)
    offset = table.pop("log_exposure")
    names: list[str] = []
    for name, column in table.items():
        levels = column.cat.categories[1:] if column.dtype == "category" else None
        names += [name] if levels is None else [f"{name}={level}" for level in levels]
    picked = np.eye(len(names))[[names.index(term) for term in job.terms]]
    model = GeneralizedLinearRegressor(
        family="poisson",
        alpha=job.ridge,
        l1_ratio=0,
        drop_first=True,
        # Its default for inequalities, trust-constr, overflows on this table.
        solver="irls-ls-monotonic",
        A_ineq=np.diff(picked, axis=0),
        b_ineq=np.zeros(len(picked) - 1),
    ).fit(table, label, offset=offset)
    return {INTERCEPT: model.intercept_, **dict(zip(names, model.coef_, strict=True))}


def with_h2o(job: argparse.Namespace) -> Terms:
    """H2O takes no penalty beside linear constraints."""
    import h2o
    from h2o.estimators import H2OGeneralizedLinearEstimator

    table = h2o.import_file(str(job.data), pattern=r".*\.parquet$")
    entries = [
        [name.replace("=", "."), value, "LessThanEqual", number]
        for number, (earlier, later) in enumerate(pairwise(job.terms))
        for name, value in [(later, 1), (earlier, -1)]
    ]
    model = H2OGeneralizedLinearEstimator(
        family="poisson",
        solver="irlsm",
        lambda_=0,
        standardize=False,
        offset_column="log_exposure",
        linear_constraints=h2o.H2OFrame(
            entries, column_names=["names", "values", "types", "constraint_numbers"]
        ),
    ).train(y="y", training_frame=table)
    found = {name.replace(".", "="): value for name, value in model.coef().items()}
    return {INTERCEPT: found.pop("Intercept"), **found}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["glum", "H2O"])
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("ridge", type=float)
    parser.add_argument("terms", nargs="+")
    parser.set_defaults(features=[])
    job = parser.parse_args()
    if job.peer == "glum":
        race(lambda: write(job, with_glum(job)))
        return
    with h2o_node(job.out.with_suffix(".nodes")):
        race(lambda: write(job, with_h2o(job)), jvm=True)


if __name__ == "__main__":
    main()
