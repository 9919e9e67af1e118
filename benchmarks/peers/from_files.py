"""Fits a table with a peer, from the path to a written file of coefficients.

`benchmarks/run tables` calls it.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.dataset
import pyarrow.parquet
from timing import race

INTERCEPT = "(intercept)"


Terms = dict[str, float]


def bias(job: argparse.Namespace) -> float:
    """LIBLINEAR and ReHLine penalise the intercept, which a large constant makes negligible.

    Beside rows of unit length, such a constant would keep the hinge from converging.
    """
    return 1.0 if job.loss == "hinge" else 10.0


def read(job: argparse.Namespace) -> tuple[pd.DataFrame, Any]:
    columns = [*job.features, "y"] if job.features else None
    stored = pyarrow.parquet.read_table(job.data, columns=columns)
    table = stored.to_pandas(strings_to_categorical=True)
    # The first level in sorted order is the reference, as in proxfit.
    for name in table.select_dtypes("category"):
        levels = table[name].cat
        used = np.bincount(levels.codes, minlength=len(levels.categories)) > 0
        table[name] = levels.set_categories(sorted(levels.categories[used]))
    return table, table.pop("y").to_numpy()


def matrix(job: argparse.Namespace) -> tuple[Any, Any, list[str]]:
    """The sparse rows with a constant last column, the labels, and the other columns' names."""
    from scipy import sparse

    if job.data.suffix == ".libsvm":
        from sklearn.datasets import load_svmlight_file

        words, label = load_svmlight_file(str(job.data), zero_based=False)
        parts, names = [words], [f"x{j + 1}" for j in range(words.shape[1])]
    else:
        table, label = read(job)
        parts, names = [], []
        for name, column in table.items():
            if isinstance(column.dtype, pd.CategoricalDtype):
                codes = column.cat.codes.to_numpy()
                entries = (np.ones(len(codes)), codes, np.arange(len(codes) + 1))
                parts.append(sparse.csr_matrix(entries)[:, 1:])
                names += [f"{name}={level}" for level in column.cat.categories[1:]]
            else:
                parts.append(sparse.csr_matrix(column.to_numpy()[:, None]))
                names.append(str(name))
    parts.append(sparse.csr_matrix(np.full((len(label), 1), bias(job))))
    return sparse.hstack(parts, format="csr"), label, names


def named(job: argparse.Namespace, names: list[str], weights: Any) -> Terms:
    return {INTERCEPT: bias(job) * weights[-1], **dict(zip(names, weights[:-1], strict=True))}


def with_glum(job: argparse.Namespace) -> Terms:
    from glum import GeneralizedLinearRegressor

    table, label = read(job)
    offset = table.pop(job.offset) if job.offset else None
    model = GeneralizedLinearRegressor(
        family="normal" if job.loss == "squared" else job.loss,
        alpha=job.ridge,
        l1_ratio=0,
        drop_first=True,
        categorical_format="{name}={category}",
    ).fit(table, label, offset=offset)
    return {
        INTERCEPT: model.intercept_,
        **dict(zip(model.feature_names_, model.coef_, strict=True)),
    }


def with_liblinear(job: argparse.Namespace) -> Terms:
    from liblinear.liblinearutil import train

    rows, label, names = matrix(job)
    # The tolerances are those at which its objective is within about 1e-6 of the optimum.
    solver = (
        "-s 3 -e 1e-3" if job.loss == "hinge" else "-s 6 -e 1e-4" if job.lasso else "-s 0 -e 1e-5"
    )
    cost = 1 / (len(label) * (job.ridge + job.lasso))
    model = train(2 * label - 1, rows, f"{solver} -c {cost} -m 2 -q")
    return named(job, names, model.get_decfun(model.get_labels().index(1))[0])


def with_rehline(job: argparse.Namespace) -> Terms:
    from rehline import plqERM_Ridge

    rows, label, names = matrix(job)
    loss = {"name": "QR", "qt": float(job.loss.partition(":")[2])}
    model = plqERM_Ridge(loss=loss, C=1 / (len(label) * job.ridge)).fit(rows, label)
    return named(job, names, model.coef_)


def with_pyfixest(job: argparse.Namespace) -> Terms:
    """The slopes alone: the levels' effects would take it far longer."""
    import pyfixest

    table, label = read(job)
    # Each flight has one carrier.
    effects = list(table.select_dtypes("category").drop(columns="carrier"))
    formula = f"y ~ {' + '.join(table.select_dtypes('number'))} | {' + '.join(effects)}"
    options = {"fixef_rm": "none", "demeaner": pyfixest.LsmrDemeaner(), "lean": True}
    terms: Terms = (
        pyfixest.feols(formula, table.assign(y=label), vcov="iid", **options).coef().to_dict()
    )
    return terms


def with_scipy(job: argparse.Namespace) -> Terms:
    """A ridge's normal equations, by conjugate gradients that stop within 1e-6 of the objective."""
    from scipy import sparse
    from scipy.sparse.linalg import cg

    rows, label, names = matrix(job)
    ridge = np.r_[np.full(len(names), job.ridge * len(label)), 0]
    gram = (rows.T @ rows + sparse.diags(ridge)).tocsr()
    weights, _ = cg(gram, rows.T @ label, M=sparse.diags(1 / gram.diagonal()), rtol=3e-7)
    return named(job, names, weights)


def with_numpy(job: argparse.Namespace) -> Terms:
    """The normal equations of dense columns, summed over a few rows at a time."""
    files = pyarrow.dataset.dataset(job.data)
    names = job.features or [name for name in files.schema.names if name != "y"]
    gram = np.zeros((len(names) + 2, len(names) + 2))
    for batch in files.to_batches(columns=[*names, "y"], batch_size=16384):
        columns = np.array([np.ones(len(batch)), *(cells.to_numpy() for cells in batch.columns)])
        gram += columns @ columns.T
    weights = np.linalg.solve(gram[:-1, :-1], gram[:-1, -1])
    return dict(zip([INTERCEPT, *names], weights, strict=True))


PEERS: dict[str, Callable[[argparse.Namespace], Terms]] = {
    "glum": with_glum,
    "liblinear": with_liblinear,
    "rehline": with_rehline,
    "pyfixest": with_pyfixest,
    "scipy": with_scipy,
    "numpy": with_numpy,
}


def write(job: argparse.Namespace, terms: Terms) -> None:
    lines = (f"{term},{value}\n" for term, value in terms.items())
    job.out.write_text("term,estimate\n" + "".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("loss")
    parser.add_argument("ridge", type=float)
    parser.add_argument("lasso", type=float)
    parser.add_argument("offset", help="a column, or an empty text")
    parser.add_argument("features", nargs="*", help="by default all columns")
    job = parser.parse_args()
    race(lambda: write(job, PEERS[job.peer](job)))


if __name__ == "__main__":
    main()
