"""The bracket on OPT for dense instances.

Usage: dense_markets.py SECONDS [FILE...]

A file is a weapon-target instance of Andersen, Pavlikov and Toffolo, whose name starts with `wta`,
or gMission's `worker;task,weight` lines. With no file it takes block-structured instances.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import ratiolab
from scipy.optimize import linear_sum_assignment

BLOCKS = """nodes = 400
groups = [{ name = "a", share = 3 }, { name = "b", share = 4 }, { name = "c", share = 3 }]
[[phase]]
share = 3
meets = [{ group = "a", pattern = "diagonal", p = 0.5 }, { group = "b", pattern = "all", p = 0.7 }]
[[phase]]
share = 4
meets = [{ group = "b", pattern = "PATTERN", p = 0.6 }, { group = "c", pattern = "all", p = 0.9 }]
[[phase]]
share = 5
meets = [{ group = "c", pattern = "PATTERN", p = 0.8, last-p = 0.3 }]
"""


def weapon_target(source: Path, path: Path, seconds: str) -> None:
    numbers = source.read_text().split()
    weapons, targets, copies = map(int, numbers[:3])
    weights, rest = [int(weight) for weight in numbers[3 : 3 + targets]], numbers[3 + targets :]
    rows = [["0"] * targets for _ in range(weapons)]
    for weapon, target, p in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        rows[int(weapon)][int(target)] = p
    copied = [row for row in rows for _ in range(copies)]
    path.write_text(json.dumps({"weights": weights, "p": copied}))
    call = ratiolab(f"opt --time {seconds}s", path)
    least, most = (sum(weights) - call.result[end] for end in ("upper", "lower"))
    print(f"{source.stem}: {least:.6f} to {most:.6f} is left, after {call.seconds:.1f} s")


def gmission(source: Path, path: Path, seconds: str) -> None:
    cells = np.array([line.replace(";", ",").split(",") for line in source.read_text().split()])
    (_, workers), (_, tasks) = (np.unique(cells[:, k], return_inverse=True) for k in (0, 1))
    p = np.zeros((workers.max() + 1, tasks.max() + 1))
    p[workers, tasks] = np.round(cells[:, 2].astype(float) / 20, 12)
    path.write_text(json.dumps({"p": p.tolist()}))
    matched = p[linear_sum_assignment(p, maximize=True)].sum()
    report(f"{source.stem}, where SciPy's assignment is worth {matched:.3f}", path, seconds)


def report(name: str, path: Path, seconds: str) -> None:
    call = ratiolab(f"opt --time {seconds}s", path)
    lower, upper = call.result["lower"], call.result["upper"]
    gap = f"a gap of {100 * (upper / lower - 1):.5f}%"
    print(f"{name}: {lower:.4f} to {upper:.4f}, {gap}, after {call.seconds:.1f} s")


def blocks(path: Path, seconds: str) -> None:
    for pattern in ("all", "diagonal", "triangle"):
        blueprint = path.with_suffix(".toml")
        blueprint.write_text(BLOCKS.replace("PATTERN", pattern))
        ratiolab(f"gen {blueprint} --out", path)
        report(f"400 x 400 with blocks of the pattern {pattern}", path, seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder) / "instance.json"
        for file in map(Path, sys.argv[2:]):
            (weapon_target if file.name.startswith("wta") else gmission)(
                file, instance, sys.argv[1]
            )
        if len(sys.argv) == 2:
            blocks(instance, sys.argv[1])
