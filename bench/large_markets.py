"""The bracket on large markets: large_markets.py [FILE...]. Generated ones follow the files."""

import sys
import tempfile
from pathlib import Path

from common import ratiolab

UNIFORM = "influencer --exponent 0 --degree 10"
MIXED = f"{UNIFORM} --capacity-max 3"
SHAPES = {
    "3000x1000": f"{MIXED} --arrivals 3000 --nodes 1000",
    "3000x1000, s = 2": f"{MIXED} --arrivals 3000 --nodes 1000 --s 2",
    "10000x1000, low p": f"{MIXED} --arrivals 10000 --nodes 1000 --p-min 0.01 --p-max 0.3",
}
EQUAL = f"{UNIFORM} --arrivals 100000 --nodes 33000 --p 0.3 --capacity 3 --s 2"
MARKETS = [
    *(
        (f"{name}, seed {seed}", f"{shape} --seed {seed}", 10)
        for name, shape in SHAPES.items()
        for seed in (1, 2)
    ),
    ("30000x10000", f"{MIXED} --arrivals 30000 --nodes 10000", 60),
    ("a million edges of equal p", EQUAL, 10),
]


def report(name: str, path: Path, seconds: int) -> None:
    call = ratiolab(f"opt --time {seconds}s", path)
    lower, upper = call.result["lower"], call.result["upper"]
    print(
        f"{name}: {lower:.4f} to {upper:.4f}, gap {100 * (upper / lower - 1):.4f}%,",
        f"{call.result['method']}, {call.seconds:.2f} s, {call.megabytes:.0f} MB",
        flush=True,
    )


def main() -> None:
    for path in map(Path, sys.argv[1:]):
        report(path.stem, path, 10)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "market.json"
        for name, family, seconds in MARKETS:
            ratiolab(f"gen {family} --out", path)
            report(name, path, seconds)


if __name__ == "__main__":
    main()
