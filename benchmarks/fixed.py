"""The worst case of the one-step decoder, beside Gurobi where it is installed. All on one thread.

    python benchmarks/fixed.py [Gurobi's seconds]

Our time is a whole call of `solve`, without start-up; Gurobi's is its search alone. The last columns are for
solving with a certificate, and for checking it in one process.
"""

import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from _common import INSTANCES, header, row, timed
from peers import cells

import worstcase as wc

CASES = [("expander_50_5", 20), ("expander_100_5", 10), ("expander_100_10", 10), ("soft_60", 20)]


def gurobi(matrix, s, limit):
    import gurobipy as gp

    (k, n), sums = matrix.shape, matrix.sum(axis=0)
    weight = k * n / ((n - s) * matrix.sum())
    with gp.Env(params={"OutputFlag": 0, "Threads": 1, "TimeLimit": limit, "MIPGap": 0}) as env:
        model = gp.Model(env=env)
        kept = model.addMVar(n, vtype="B")
        model.addConstr(kept.sum() == n - s)
        model.setObjective(kept @ (matrix.T @ matrix) @ kept - 2 / weight * sums @ kept, gp.GRB.MAXIMIZE)
        model.optimize()
        return model.Runtime, 1 + weight**2 * model.ObjVal / k if model.Status == gp.GRB.OPTIMAL else None


def main(limit):
    peer = ("Gurobi, s", "ratio") if limit and find_spec("gurobipy") else ()
    header("case", "s", "error", "nodes", "ours, s", *peer, "with a proof, s", "check, s", "MB")
    for name, s in CASES:
        code, options = wc.code(INSTANCES / "field" / f"{name}.mtx"), {"decoding": "one-step", "threads": 1}
        ours, result = timed(lambda: wc.solve(code, s, **options), repeats=3)  # noqa: B023
        beside = cells(gurobi(code.to_numpy(), s, limit), ours, float(result.error)) if peer else ()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "proof"
            writing, _ = timed(lambda: wc.solve(code, s, proof=path, **options))  # noqa: B023
            checking, _ = timed(lambda: wc.check(path, processes=1))  # noqa: B023
            proof = f"{writing:.2f}", f"{checking:.2f}", f"{path.stat().st_size / 1e6:.1f}"
        row(name, s, result.error, f"{result.nodes:,}", f"{ours:.2f}", *beside, *proof)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 20.0)
