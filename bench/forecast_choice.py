"""How `top-half` and `two-choices` depend on which optimal matchings their forecasts count.

Usage: forecast_choice.py GRAPH...

It shares no code with ratiolab. SciPy's matching favours the nodes that come first, so shuffling
them for each draw spreads the forecasts over all optimal matchings, as ratiolab's are.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

DRAWS, RUNS = 600, 20
RNG = np.random.default_rng(0)


def read(path: Path) -> Any:
    lines = [line.split()[:2] for line in path.read_text().splitlines() if line[:1].isdigit()]
    ends = [np.unique(side, return_inverse=True)[1] for side in np.array(lines, dtype=int).T]
    return csr_array((np.ones(len(lines)), tuple(ends)))


def count_forecasts(graph: Any, is_shuffled: bool) -> tuple[Any, float]:
    """Each edge's forecast, and the mean optimum."""
    types, nodes = graph.shape
    counts = np.zeros(graph.shape)
    for _ in range(DRAWS):
        arrivals = RNG.integers(0, types, types)
        order = RNG.permutation(nodes) if is_shuffled else np.arange(nodes)
        mates = maximum_bipartite_matching(graph[arrivals][:, order].sorted_indices(), "column")
        np.add.at(counts, (arrivals[mates >= 0], order[mates[mates >= 0]]), 1)
    return counts / DRAWS, float(counts.sum() / DRAWS)


def top_half(row: Any, is_free: Any) -> list[int]:
    return [int(np.searchsorted(np.cumsum(row * is_free), RNG.random() / 2))]


def two_choices(row: Any, _: Any) -> list[int]:
    point = RNG.random()
    return list(np.searchsorted(np.cumsum(row), [point, (point + 0.5) % 1]))


def matched(forecasts: Any, tries: Any) -> int:
    is_free = np.ones(forecasts.shape[1], dtype=bool)
    for arrival in RNG.integers(0, len(forecasts), len(forecasts)):
        tried = (node for node in tries(forecasts[arrival], is_free) if node < len(is_free))
        is_free[[node for node in tried if is_free[node]][:1]] = False
    return int((~is_free).sum())


if __name__ == "__main__":
    for file in map(Path, sys.argv[1:]):
        for shuffled in (False, True):
            estimates, optimum = count_forecasts(read(file), shuffled)
            for rule in (top_half, two_choices):
                ratio = np.mean([matched(estimates, rule) for _ in range(RUNS)]) / optimum
                print(f"{file.name}, shuffled {shuffled}: {rule.__name__} {ratio:.3f}")
