"""How long `prove` and `verify` take."""

import tempfile
from pathlib import Path

from common import ratiolab

PROBABILITIES = (1, 0.75, 0.5, 0.25, 0.1, 0.05, 0.01)
CLASSES = [(p, 1) for p in PROBABILITIES] + [(0.1, 2), (0.1, 10), (0.5, 10), (1, 100), (0.5, 10**6)]
RULES = [
    f"{algorithm} --p-max {p} --capacity {capacity}"
    for p, capacity in CLASSES
    for algorithm in ("priced", "split", "gain*open", "p*exp(-mass/capacity)")
]
RULES += ["discounted", "lottery", "deck", "deck --set tickets=32", "best --s 1"]
RULES += [f"{algorithm} --p 1" for algorithm in ("ranking", "gain*(1-rank)", "gain*exp(-rank)")]


def times(path: Path) -> None:
    for rule in RULES:
        proof, check = ratiolab(f"prove --alg {rule} --out", path), ratiolab("verify", path)
        print(
            f"{rule}: {proof.result['lower']} to {proof.result['upper']}; "
            f"{proof.seconds:.1f} s, then {check.seconds:.1f} s"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        times(Path(folder) / "guarantee.json")
