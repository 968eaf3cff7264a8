"""Looks for an instance that is harder than N(n, k) for every algorithm with revealed outcomes.

Usage: harder_families.py NODES STEPS SEEDS

An instance here is a list of phases. Each reaches a run of neighbouring nodes with one probability,
some number of times. Annealing changes the phases, and `game --instance` values each candidate.
"""

import json
import math
import random
import subprocess
import sys
from typing import NamedTuple

from common import RELEASE

SMALLEST_P = 0.1
PROBABILITIES = [SMALLEST_P, SMALLEST_P, 0.2, 0.5, 1.0]
FIRST_HEAT, LAST_HEAT = 0.01, 0.0003


class Phase(NamedTuple):
    first: int
    last: int
    p: float
    copies: int


def best_ratio(nodes: int, phases: list[Phase]) -> float:
    """The best ratio of any algorithm against the LP, or 1 if the game is too large."""
    rows = [
        dict.fromkeys(range(phase.first, phase.last + 1), phase.p)
        for phase in phases
        for _ in range(phase.copies)
    ]
    instance = json.dumps({"capacities": [1] * nodes, "p": rows})
    options = "game --instance - --outcomes revealed --threads 1 --time 200ms --json"
    done = subprocess.run(
        [RELEASE / "ratiolab", *options.split()],
        input=instance,
        capture_output=True,
        text=True,
        check=False,
    )
    return float(json.loads(done.stdout)["upper"]) if done.returncode == 0 else 1.0


def cut_triangle(nodes: int, rows: int) -> list[Phase]:
    copies = round(1 / SMALLEST_P)
    shared = [Phase(0, nodes - 1 - row, SMALLEST_P, copies) for row in range(rows)]
    return shared + [Phase(node, node, SMALLEST_P, copies) for node in range(nodes - rows)]


def changed(nodes: int, phases: list[Phase], rng: random.Random) -> list[Phase]:
    phases = list(phases)
    place = rng.randrange(len(phases))
    old = phases[place]
    first, last = sorted(rng.choices(range(nodes), k=2))
    p = rng.choice(PROBABILITIES)
    match rng.randrange(6):
        case 0:
            phases.insert(place, Phase(first, rng.choice([first, last]), p, round(1 / p)))
        case 1 if len(phases) > 1:
            del phases[place]
        case 2:
            phases[place] = old._replace(first=first, last=last)
        case 3:
            phases[place] = old._replace(copies=max(1, old.copies + rng.choice([-3, -1, 1, 3])))
        case 4:
            phases[place] = old._replace(p=p, copies=max(1, round(old.copies * old.p / p)))
        case _:
            phases.insert(rng.randrange(len(phases)), phases.pop(place))
    return phases


def anneal(nodes: int, phases: list[Phase], steps: int, seed: int) -> tuple[float, list[Phase]]:
    rng = random.Random(seed)
    ratio = best_ratio(nodes, phases)
    record = (ratio, phases)
    for step in range(steps):
        heat = FIRST_HEAT * (LAST_HEAT / FIRST_HEAT) ** (step / steps)
        candidate = changed(nodes, phases, rng)
        other = best_ratio(nodes, candidate)
        if other < ratio - heat * math.log(1 - rng.random()):
            ratio, phases = other, candidate
            record = min(record, (ratio, phases))
    return record


def main() -> None:
    nodes, steps, seeds = map(int, sys.argv[1:])
    known, rows = min((best_ratio(nodes, cut_triangle(nodes, k)), k) for k in range(nodes + 1))
    print(f"N({nodes}, {rows}) at p = {SMALLEST_P}: {known:.6f}")
    for seed in range(seeds):
        start = [rows, 0, nodes][seed % 3]
        ratio, phases = anneal(nodes, cut_triangle(nodes, start), steps, seed)
        print(f"from N({nodes}, {start}): {ratio:.6f}", [tuple(phase) for phase in phases])


if __name__ == "__main__":
    main()
