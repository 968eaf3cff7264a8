"""How low large searches go, and how well their finds are explained and solved.

Each argument names a part to run: `fresh`, `pool`, `explain`, `opt`, `tune` or `proof`.
"""

import csv
import sys
import tempfile
from pathlib import Path

from common import RELEASE, ratiolab

RESULTS = RELEASE.parent.parent / "results"
STRENGTH = "gain*(1-a*exp(rank-1))"
# Each rule, and the worst ratio that was known for it at 1000 x 1000 before there were descents.
KNOWN = {
    "perturbed-greedy": 0.5082,
    "gain*(1-rank)": 0.4980,
    "gain*(1-exp(2*(rank-1)))": 0.5260,
    f"{STRENGTH} --set a=0.5": 0.548,
    f"{STRENGTH} --set a=0.6": 0.562,
    f"{STRENGTH} --set a=0.68": 0.562,
    f"{STRENGTH} --set a=0.75": 0.556,
    f"{STRENGTH} --set a=0.82": 0.555,
    f"{STRENGTH} --set a=0.9": 0.5409,
}
# A find is large from this side on.
LARGE = 100


def large_finds() -> list[Path]:
    """The certificates of the committed searches that reached a large size."""
    finds = []
    for table in sorted(RESULTS.glob("*/results.csv")):
        with table.open() as rows:
            for row in csv.DictReader(rows):
                sides = [int(row.get(f"reached_{side}") or 0) for side in ("arrivals", "nodes")]
                if max(sides) >= LARGE:
                    finds.append(table.parent / "certificates" / f"{row['id']}.json")
    return finds


def fresh(folder: Path) -> None:
    line = "search --alg perturbed-greedy --nodes 1000 --no-catalogue --time 60s --seed"
    for seed in range(5):
        print(f"seed {seed}: {ratiolab(f'{line} {seed}').result['ratio']:.4f}", flush=True)


def pool(folder: Path) -> None:
    for rule, known in KNOWN.items():
        call = ratiolab(f"search --alg {rule} --folder", folder)
        print(f"{rule}: {call.result['ratio']:.4f}, known {known}", flush=True)


def explain(folder: Path) -> None:
    for find in large_finds():
        call = ratiolab("explain --folder", folder, find)
        own, twice = (size["ratio"] for size in call.result["sizes"][:2])
        blocks = sum(len(phase["meets"]) for phase in call.result["blueprint"]["phase"])
        print(
            f"{find.stem}: {call.seconds:.0f} s, {blocks} blocks, loses "
            f"{own - call.result['ratio']:+.4f}, at twice the size {twice - own:+.4f}, "
            f"up to {call.result['sizes'][-1]['nodes']}, grows {call.result['grows']}",
            flush=True,
        )


def opt(folder: Path) -> None:
    for find in large_finds():
        call = ratiolab("opt --time 10s", find)
        gap = call.result["upper"] / call.result["lower"] - 1
        print(f"{find.stem}: a gap of {gap:.3%} in {call.seconds:.1f} s", flush=True)


def tune(folder: Path) -> None:
    for seed in range(3):
        call = ratiolab(f"tune --alg {STRENGTH} --range a=0.3..1 --seed {seed} --folder", folder)
        a, ratio = call.result["constants"]["a"], call.result["ratio"]
        line = f"search --alg {STRENGTH} --set a={a} --nodes 1000 --time 60s --seed {seed + 10}"
        print(
            f"seed {seed}: a = {a} of {call.result['plausible']['a']}, {ratio:.4f} in "
            f"{call.seconds:.0f} s; a fresh search gives {ratiolab(line).result['ratio']:.4f}",
            flush=True,
        )


def proof(folder: Path) -> None:
    rule = "gain*(1-a*exp(b*(rank-1))) --range a=0.3..1 --range b=0.2..3"
    call = ratiolab(f"tune --alg {rule} --by proof --p 1 --weight-max 10 --folder", folder)
    print(f"{call.result['constants']}: {call.result['ratio']} in {call.seconds:.0f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fresh, pool, explain, opt, tune, proof)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
