"""How far commands overrun --time, and how their cost grows with capacity and with size."""

import tempfile
from pathlib import Path

from common import ratiolab

MARKET = "gen erdos-renyi --nodes 20 --density 0.5 --p-min 0.01 --p-max 0.3"


def capacities(path: Path) -> None:
    for capacity in (250, 500, 1000, 2000):
        ratiolab(f"{MARKET} --arrivals {100 * capacity} --capacity {capacity} --out", path)
        loading = ratiolab("info", path).seconds
        run, evaluation, optimum = (
            ratiolab(line, path).seconds - loading
            for line in (
                "eval --alg greedy --work 0",
                "eval --alg greedy --time 2s",
                "opt --time 2s",
            )
        )
        print(
            f"capacity {capacity}, after {loading:.2f} s of loading: one run and a first bracket "
            f"{run:.2f} s; with --time 2s, eval {evaluation:.2f} s and opt {optimum:.2f} s"
        )


def limits(path: Path) -> None:
    ratiolab("gen influencer --nodes 200 --arrivals 500 --degree 8 --out", path)
    call = ratiolab("eval --alg greedy --order iid", path)
    ratio = call.result["algorithms"][0]["ratio"]
    print(f"drawn arrivals: [{ratio['low']:.4f}, {ratio['high']:.4f}] in {call.seconds:.1f} s")
    for line in (
        f"eval {path} --alg greedy,swor --order iid --time 1s",
        f"eval {path} --alg random,balance-ocs --precision 1e-6 --time 1s",
        "search --alg uniform --nodes 7 --p 0.5 --exhaustive --time 1s",
        "search --alg draw:gain^2 --nodes 100 --time 1s",
        "search --alg ranking --nodes 30 --order iid --time 1s",
        "game --nodes 6 --arrivals 5 --grid 1 --time 3s",
    ):
        print(f"{ratiolab(line).seconds:.2f} s: {line.replace(str(path), 'FILE')}")


def budgets() -> None:
    for side in (5, 10, 20):
        call = ratiolab(f"search --alg draw:gain^3/seen^2 --evals 40000 --nodes {side}")
        print(f"40,000 evaluations at {side}x{side}: {call.seconds:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        capacities(Path(folder) / "market.json")
        limits(Path(folder) / "market.json")
    budgets()
