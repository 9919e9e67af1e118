"""The wide tables, and their peers: wide_peers.py PEER TABLE STRENGTH OUT.npz."""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np


def read(table: Path) -> tuple[Any, Any]:
    if table.suffix == ".libsvm":
        from sklearn.datasets import load_svmlight_file

        x, y = load_svmlight_file(table, zero_based=False)
        x.indices, x.indptr = x.indices.astype("i4"), x.indptr.astype("i4")
        return x, y
    import pyarrow.parquet

    stored = pyarrow.parquet.read_table(table)
    values = stored["v"].combine_chunks().flatten().to_numpy()
    return values.reshape(len(stored), -1), stored["y"].to_numpy()


def fitted(peer: str, x: Any, y: Any, strength: float) -> Any:
    """The tolerances are those at which each comes within about 1e-6 of the optimum."""
    cost = 1 / (strength * len(y))
    if peer == "skglm":
        from skglm import SparseLogisticRegression

        return SparseLogisticRegression(strength, tol=1e-6).fit(np.asfortranarray(x, float), y)
    if peer == "LIBLINEAR":
        from sklearn.svm import LinearSVC

        hinge = LinearSVC(multi_class="crammer_singer", C=cost, fit_intercept=False, tol=1e-3)
        return hinge.fit(x, y)
    from sklearn.linear_model import LogisticRegression

    return LogisticRegression(C=cost, solver=peer, tol=1e-6, max_iter=5000).fit(x, y)


def main() -> None:
    warnings.simplefilter("ignore")
    peer, table, strength, out = sys.argv[1:]
    model = fitted(peer, *read(Path(table)), float(strength))
    np.savez(out, slopes=model.coef_, intercepts=model.intercept_)


if __name__ == "__main__":
    main()
