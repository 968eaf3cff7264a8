"""Sampling and small searches, beside the build of another release whose path is the argument."""

import sys
import tempfile
from pathlib import Path

from common import RELEASE, ratiolab

DENSE = "gen erdos-renyi --nodes 100 --arrivals 100 --density 1 --p-min 0.01 --p-max 1 --out"
SAMPLES = 20_000
EVALUATIONS = 200_000
REPEATS = 3


def least_seconds(lines: list[str], other: Path) -> list[list[float]]:
    """For the other build and for this one, each line's best time. The two take turns."""
    binaries = (other, RELEASE / "ratiolab")
    rounds = [
        [[ratiolab(line, binary=binary).seconds for line in lines] for binary in binaries]
        for _ in range(REPEATS)
    ]
    return [[min(times) for times in zip(*side, strict=True)] for side in zip(*rounds, strict=True)]


def sampling(other: Path, path: Path) -> None:
    ratiolab(DENSE, path)
    for algorithm in ("draw:gain^2", "perturbed-greedy"):
        # The time of a few samples is that of loading and of OPT, and is taken off.
        lines = [
            f"eval {path} --alg {algorithm} --threads 1 --samples {samples}"
            for samples in (100, 100 + SAMPLES)
        ]
        old, new = ((many - few) / SAMPLES * 1e6 for few, many in least_seconds(lines, other))
        print(
            f"{algorithm}: {new:.1f} us a sample against {old:.1f}, {old / new:.1f} times as fast"
        )


def searching(other: Path) -> None:
    for algorithm in ("greedy", "random", "ranking", "draw:gain^2"):
        line = f"search --alg {algorithm} --nodes 5 --threads 1 --evals {EVALUATIONS}"
        (old,), (new,) = least_seconds([line], other)
        print(f"search against {algorithm} at 5x5: {new:.2f} s against {old:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sampling(Path(sys.argv[1]), Path(folder) / "dense.json")
    searching(Path(sys.argv[1]))
