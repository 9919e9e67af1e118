"""Fits one exported workload with one peer. `benchmarks/run peers` calls it.

It writes the seconds of the fit alone, and then a line for each score: the intercept and the
coefficients. Loading the table is not timed, and a tenth of the rows warms the peer up.
"""

import argparse
import importlib.metadata
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet
from h2o_node import h2o_node

FAMILIES = {"logistic": "binomial", "poisson": "poisson", "softmax": "multinomial"}
Timed = tuple[float, list[list[float]]]


def timed(fit: Callable[[float], Any]) -> tuple[float, Any]:
    fit(0.1)
    started = time.perf_counter()
    model = fit(1)
    return time.perf_counter() - started, model


def is_sparse(data: Path) -> bool:
    return data.suffix == ".libsvm"


def load(data: Path) -> tuple[Any, Any]:
    if is_sparse(data):
        from sklearn.datasets import load_svmlight_file

        x, y = load_svmlight_file(
            next(data.glob("part-*")), n_features=int(data.stem), zero_based=False
        )
        return x, y
    table = pyarrow.parquet.read_table(data)
    x = np.empty((table.num_rows, table.num_columns - 1), order="F")
    for j in range(x.shape[1]):
        x[:, j] = table[f"x{j}"].to_numpy()
    return x, table["label"].to_numpy()


def in_memory(make: Callable[[], Any], data: Path) -> Timed:
    x, y = load(data)
    seconds, model = timed(
        lambda share: make().fit(x[: int(share * len(y))], y[: int(share * len(y))])
    )
    return seconds, [[model.intercept_, *model.coef_]]


def with_glum(job: argparse.Namespace) -> Timed:
    from glum import GeneralizedLinearRegressor

    return in_memory(
        lambda: GeneralizedLinearRegressor(
            family=FAMILIES[job.loss],
            alpha=job.reg,
            l1_ratio=job.l1_ratio,
            scale_predictors=job.standardize,
            # The default solver forms a matrix of all pairs of columns.
            solver="lbfgs" if is_sparse(job.data) else "auto",
        ),
        job.data,
    )


def with_abess(job: argparse.Namespace) -> Timed:
    from abess import LinearRegression

    return in_memory(lambda: LinearRegression(support_size=[5], thread=0), job.data)


def with_h2o(job: argparse.Namespace) -> Timed:
    import h2o
    from h2o.estimators import H2OGeneralizedLinearEstimator

    with h2o_node(Path(job.out + ".nodes")):
        table = h2o.import_file(str(job.data), pattern=r".*\.parquet$")
        if job.loss != "poisson":
            table["label"] = table["label"].asfactor()
        tenth = table[: table.nrow // 10, :]

        def fit(share: float) -> Any:
            model = H2OGeneralizedLinearEstimator(
                family=FAMILIES[job.loss],
                lambda_=job.reg,
                alpha=job.l1_ratio,
                standardize=job.standardize,
            )
            return model.train(y="label", training_frame=table if share == 1 else tenth)

        seconds, model = timed(fit)
        found = model._model_json["output"]["coefficients_table"].cell_values
        by_term = {row[0]: row[1:] for row in found}
        scores = len(found[0]) // 2
        terms = ["Intercept", *(f"x{j}" for j in range(table.ncol - 1))]
        return seconds, [
            [by_term[term][k] if term in by_term else 0 for term in terms] for k in range(scores)
        ]


def main() -> None:
    peers = {"glum": with_glum, "abess": with_abess, "h2o": with_h2o}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=peers)
    parser.add_argument("data", type=Path)
    for name in ("out", "loss"):
        parser.add_argument(name)
    parser.add_argument("reg", type=float)
    parser.add_argument("l1_ratio", type=float)
    parser.add_argument("--standardize", action=argparse.BooleanOptionalAction, default=True)
    job = parser.parse_args()
    seconds, vectors = peers[job.peer](job)
    lines = [
        importlib.metadata.version(job.peer),
        str(seconds),
        *(" ".join(str(float(v)) for v in vector) for vector in vectors),
    ]
    Path(job.out).write_text("\n".join(lines))


if __name__ == "__main__":
    main()
