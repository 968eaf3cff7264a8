"""Sampling and searches, beside the build of another release whose path is the argument."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from common import RELEASE, ratiolab

DENSE = "gen erdos-renyi --nodes 100 --arrivals 100 --density 1 --p-min 0.01 --p-max 1 --out"
# Enough samples that they outlast OPT, whose time is taken off.
SAMPLES = 200_000
SEARCHES = [
    ("greedy --nodes 5", 500_000),
    ("random --nodes 5", 300_000),
    ("ranking --nodes 5", 200_000),
    ("uniform --nodes 5", 20_000),
    ("draw:gain^2 --nodes 5", 20_000),
    ("perturbed-greedy --nodes 5", 20_000),
    ("balance-swor --nodes 5", 100_000),
    ("gain*open --nodes 20 --arrivals 80 --p-max 0.3", 60_000),
]
REPEATS = 21


def sampling(binaries: list[Path], path: Path) -> None:
    ratiolab(DENSE, path)
    for algorithm in ("draw:gain^2", "perturbed-greedy"):
        line = f"eval {path} --alg {algorithm} --threads 1 --samples"
        microseconds = []
        for binary in binaries:
            few, many = (ratiolab(f"{line} {n}", binary=binary).seconds for n in (2, 2 + SAMPLES))
            microseconds.append((many - few) / SAMPLES * 1e6)
        old, new = microseconds
        print(
            f"{algorithm}: {new:.1f} us a sample against {old:.1f}, {new / old:.2f} of the other's"
        )


def searching(binaries: list[Path]) -> None:
    for algorithm, evaluations in SEARCHES:
        line = f"search --alg {algorithm} --threads 1 --evals {evaluations}"
        rounds = [[ratiolab(line, binary=b).seconds for b in binaries] for _ in range(REPEATS)]
        # Two runs in a row meet much the same load, so their quotient is steadier than either time.
        factor = median(new / old for old, new in rounds)
        seconds = median(new for _, new in rounds)
        print(
            f"search against {algorithm}: {seconds:.2f} s, {factor:.2f} of the other's", flush=True
        )


if __name__ == "__main__":
    builds = [Path(sys.argv[1]), RELEASE / "ratiolab"]
    with tempfile.TemporaryDirectory() as folder:
        sampling(builds, Path(folder) / "dense.json")
    searching(builds)
