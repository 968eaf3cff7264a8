"""A sample of `ranking` plus its OPT, beside SciPy's matching alone on the same draws.

Usage: matching_vs_scipy.py EDGE_LIST... Building SciPy's matrices is not timed.
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

MANIFEST = Path(__file__).parent / "rust" / "Cargo.toml"


def speedup(path: Path) -> float:
    line = "cargo run --quiet --release --bin matching_draws --manifest-path"
    ours = json.loads(subprocess.check_output([*line.split(), MANIFEST, path]))
    starts = np.cumsum([0, *map(len, ours["rows"])], dtype=np.int32)
    nodes = np.concatenate(ours["rows"], dtype=np.int32)
    types = csr_array((np.ones(len(nodes)), nodes, starts), (len(ours["rows"]), ours["nodes"]))
    total = 0.0
    for draw, size in zip(ours["draws"], ours["sizes"], strict=True):
        graph = types[np.array(draw)]
        start = time.perf_counter()
        matching = maximum_bipartite_matching(graph, perm_type="column")
        total += time.perf_counter() - start
        if np.count_nonzero(matching >= 0) != size:
            raise SystemExit(f"{path.name}: the matchings differ in size")
    mine, theirs = float(ours["seconds"]), total / len(ours["draws"])
    print(
        f"{path.stem}: {mine * 1e3:.3f} ms, SciPy {theirs * 1e3:.3f} ms, {theirs / mine:.1f} times"
    )
    return theirs / mine


if __name__ == "__main__":
    speedups = [speedup(Path(name)) for name in sys.argv[1:]]
    print(f"geometric mean: {statistics.geometric_mean(speedups):.1f}")
