"""How fast `assign` answers and in how much memory, and how soon a Python class is searched.

The second part needs the Python package, built in release mode.
"""

import json
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from common import RELEASE

NODES, DEGREE = 1000, 10
ALGORITHMS = ["greedy", "ranking", "perturbed-greedy", "priced", "gain*open", "balance-swor"]
ALGORITHMS += ["discounted", "split", "lottery", "deck"]

RECORD = 0.64450


def write_rows(path: Path, count: int) -> None:
    rng = random.Random(1)

    def row() -> dict[int, float]:
        return {node: rng.randint(1, 30) / 100 for node in rng.sample(range(NODES), DEGREE)}

    block = "".join(json.dumps(row()) + "\n" for _ in range(50_000))
    with path.open("w") as file:
        for _ in range(count // 50_000):
            file.write(block)


def peak_megabytes(process: int) -> float:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return max((int(line.split()[1]) / 1000 for line in lines if "VmHWM" in line), default=0)


def time_assign(algorithm: str, rows: Path, count: int) -> str:
    command = [str(RELEASE / "ratiolab"), "assign", "--alg", algorithm, "--nodes", str(NODES)]
    start, peak = time.perf_counter(), 0.0
    with (
        rows.open() as lines,
        subprocess.Popen(command, stdin=lines, stdout=subprocess.DEVNULL) as process,
    ):
        while process.poll() is None:
            peak = max(peak, peak_megabytes(process.pid))
            time.sleep(0.005)
    if process.returncode != os.EX_OK:
        raise RuntimeError(f"{algorithm} failed")
    return f"{count / (time.perf_counter() - start):,.0f} a second in {peak:.0f} MB"


class Random:
    def choose(self, turn: Any) -> Any:
        gain = turn.gain
        kept = turn.best(gain, turn.remaining + 1)
        return turn.draw(gain, among=[node in kept for node in turn.nodes.tolist()])


def time_class() -> None:
    import ratiolab

    for seed in range(3):
        start = time.perf_counter()
        found = ratiolab.search(Random, nodes=4, time=60, until=RECORD + 1e-4, seed=seed)
        print(f"a class at 4 x 4: {found.ratio:.5f} after {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for arrivals in (200_000, 2_000_000):
            write_rows(Path(folder, "rows"), arrivals)
            for name in ALGORITHMS:
                print(f"{arrivals} for {name}: {time_assign(name, Path(folder, 'rows'), arrivals)}")
    time_class()
