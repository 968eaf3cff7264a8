"""Search, enumeration, exact RANKING and games, each timed as a whole command."""

import tempfile
from pathlib import Path

from common import ratiolab

# The side, the best ratio published for `random`, and the seconds allowed.
RECORDS = [(4, 0.64450, 1), (5, 0.61162, 5), (6, 0.58466, 20)]
GAMES = [
    (2, 2, 1),
    (2, 2, 2),
    (2, 2, 10),
    (4, 2, 4),
    (3, 3, 1),
    (3, 3, 2),
    (3, 3, 4),
    (4, 3, 2),
    (4, 4, 1),
    (4, 4, 2),
]
SEEDS = 10


def records() -> None:
    for side, record, seconds in RECORDS:
        search = f"search --alg random --nodes {side} --arrivals {side} --time {seconds}s"
        ratios = [ratiolab(f"{search} --seed {seed}").result["ratio"] for seed in range(SEEDS)]
        span = f"{min(ratios):.6f} to {max(ratios):.6f}"
        hits = sum(ratio <= record + 1e-4 for ratio in ratios)
        print(f"{side}x{side} in {seconds} s: {hits} of {SEEDS}, {span}")


def threads() -> None:
    search = "search --alg random --nodes 5 --arrivals 5 --time 5s --threads"
    one, two = (ratiolab(f"{search} {count}").result["evaluations"] for count in (1, 2))
    print(f"5x5 in 5 s: {one} evaluations on one thread, {two / one:.2f} times that on two")


def ranking() -> None:
    call = ratiolab("search --alg ranking --nodes 5 --arrivals 5 --p 1 --exhaustive")
    print(f"exhaustive 5x5: {call.result['ratio_exact']} in {call.seconds:.2f} s")
    graphs = [
        f"erdos-renyi --p 1 --density {d} --seed {k}" for d in (0.3, 0.5, 0.8) for k in range(5)
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.json"
        for name, families in (("triangle", ["triangle"]), ("random graphs", graphs)):
            slowest = 0.0
            for family in families:
                ratiolab(f"gen {family} --nodes 12 --out", path)
                slowest = max(slowest, ratiolab("eval --alg ranking --exact", path).seconds)
            print(f"exact ranking, 12x12 {name}: at most {slowest:.3f} s")


def games() -> None:
    for arrivals, nodes, grid in GAMES:
        call = ratiolab(f"game --arrivals {arrivals} --nodes {nodes} --grid {grid}")
        gap = call.result["upper"] - call.result["lower"]
        print(
            f"game {arrivals}x{nodes}, grid {grid}: "
            f"{call.result['upper_exact']}, gap {gap:.0e}, {call.seconds:.3f} s"
        )


if __name__ == "__main__":
    for part in (threads, ranking, games, records):
        part()
