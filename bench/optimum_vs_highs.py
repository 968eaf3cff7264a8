"""`opt` beside HiGHS on small markets: optimum_vs_highs.py FILE.json...

HiGHS gets one binary per node and subset of its arrivals, at zero gap. Its time is the solve alone;
ratiolab's is the whole process, reading included.
"""

import itertools
import json
import statistics
import sys
import time
from pathlib import Path

import numpy as np
from common import ratiolab
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

TIME_LIMIT = 100


def capped_mean(trials: list[float], capacity: int) -> float:
    masses, value = [1.0] + [0.0] * (capacity - 1), 0.0
    for p in trials:
        value += p * sum(masses)
        masses = [a * (1 - p) + b * p for a, b in zip(masses, [0.0, *masses], strict=False)]
    return value


def highs(path: Path) -> tuple[float | None, float]:
    market = json.loads(path.read_text())
    rows = [row if isinstance(row, dict) else dict(enumerate(row)) for row in market["p"]]
    rows = [{int(node): float(p) for node, p in row.items() if p} for row in rows]
    values: list[float] = []
    entries: list[tuple[int, int]] = []
    for node, capacity in enumerate(market["capacities"]):
        arrivals = [arrival for arrival, row in enumerate(rows) if node in row]
        for size in range(1, len(arrivals) + 1):
            for subset in itertools.combinations(arrivals, size):
                entries += [(row, len(values)) for row in (*subset, len(rows) + node)]
                values.append(capped_mean([rows[arrival][node] for arrival in subset], capacity))
    limits = [market["s"]] * len(rows) + [1] * len(market["capacities"])
    matrix = coo_array((np.ones(len(entries)), np.array(entries).T), (len(limits), len(values)))
    start = time.perf_counter()
    result = milp(
        -np.array(values),
        integrality=np.ones(len(values)),
        bounds=(0, 1),
        constraints=LinearConstraint(matrix, ub=np.array(limits)),
        options={"mip_rel_gap": 0, "time_limit": TIME_LIMIT},
    )
    return (-result.fun if result.status == 0 else None), time.perf_counter() - start


def main() -> None:
    for path in map(Path, sys.argv[1:]):
        calls = [ratiolab("opt", path) for _ in range(9)]
        ours, seconds = calls[0].result, statistics.median(call.seconds for call in calls)
        theirs, their_seconds = highs(path)
        if theirs is not None and abs(theirs - ours["lower"]) > 1e-6:
            raise SystemExit(f"{path.name}: HiGHS has {theirs}, and ratiolab {ours['lower']}")
        print(
            f"{path.stem}: {ours['lower']:.9f}, proved: {ours['optimal']}, {seconds * 1e3:.1f} ms;",
            f"HiGHS {'unsolved in ' if theirs is None else ''}{their_seconds:.2f} s,",
            f"{their_seconds / seconds:.0f} times as long",
            flush=True,
        )


if __name__ == "__main__":
    main()
