"""OKRidge's best subset of standardised columns, and its gap: proof_peer.py CSV K RIDGE."""

import sys

import numpy as np
from okridge.tree import BNBTree

MOST_SECONDS = 45

table = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
x = np.column_stack([table[name] for name in table.dtype.names or () if name != "y"])
x, y = (x - x.mean(0)) / x.std(0), table["y"] - table["y"].mean()
tree = BNBTree(x, y, lambda2=float(sys.argv[3]) * len(y))
upper, _, _, lower, _ = tree.solve(int(sys.argv[2]), gap_tol=1e-7, time_limit=MOST_SECONDS)
# Its values leave the label's own squares out.
print(f"{(upper + y @ y) / (2 * len(y)):.4f} | {(upper - lower) / (upper + y @ y):.1e}")
