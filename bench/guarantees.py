"""How long `prove` and `verify` take."""

import tempfile
from pathlib import Path

from common import ratiolab

PROBABILITIES = (1, 0.75, 0.5, 0.25, 0.1, 0.05, 0.01)
CLASSES = [(p, 1) for p in PROBABILITIES] + [(0.1, 2), (0.1, 10), (0.5, 10), (1, 100), (0.5, 10**6)]


def times(path: Path) -> None:
    for p, capacity in CLASSES:
        for algorithm in ("priced", "gain*open", "p*exp(-mass/capacity)"):
            proof = ratiolab(
                f"prove --alg {algorithm} --p-max {p} --capacity {capacity} --out", path
            )
            check = ratiolab("verify", path)
            print(
                f"{algorithm}, P = {p}, c = {capacity}: {proof.result['lower']} to "
                f"{proof.result['upper']}; {proof.seconds:.1f} s, then {check.seconds:.1f} s"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        times(Path(folder) / "guarantee.json")
