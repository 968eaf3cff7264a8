"""Checks that `perturbed-greedy` is below 1/2 on a certificate's instance, with code of its own.

Usage: python bench/below_half.py CERTIFICATE [RUNS]

Only making the instance is left to ratiolab. The runs and the assignment's value are NumPy's.
"""

import json
import sys
from pathlib import Path

import numpy as np
from common import ratiolab


def main(certificate: Path, runs: int) -> None:
    instance = ratiolab("gen", certificate).result
    assert instance["s"] == 1 and set(instance["capacities"]) == {1} and "weights" not in instance
    p = np.zeros((len(instance["p"]), len(instance["capacities"])))
    for arrival, row in enumerate(instance["p"]):
        for node, value in row.items() if isinstance(row, dict) else enumerate(row):
            p[arrival, int(node)] = value
    failure = np.ones(p.shape[1])
    for arrival, nodes in enumerate(json.loads(certificate.read_text())["assignment"]):
        assert len(nodes) <= 1
        failure[nodes] *= 1 - p[arrival, nodes]
    offline = (1 - failure).sum()

    price = 1 - np.exp(np.random.default_rng(0).random((runs, p.shape[1])) - 1)
    room, each = np.ones_like(price), np.arange(runs)
    for row in p:
        chosen = (row * room * price).argmax(axis=1)
        room[each, chosen] *= 1 - row[chosen]
    ratios = (1 - room).sum(axis=1) / offline
    print(f"{ratios.mean():.4f} ± {1.96 * ratios.std() / runs**0.5:.4f}, from {runs} runs")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 2000)
