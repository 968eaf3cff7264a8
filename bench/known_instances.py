"""How soon a search with no catalogue is as low as each known bad instance."""

import sys

from common import ratiolab

# The search, and the ratio of an instance that is known in its space.
KNOWN = [
    ("random --nodes 20", 0.3733),
    ("random --nodes 100", 0.1827),
    ("draw:gain^2 --nodes 20", 0.509),
    ("draw:gain^2 --nodes 100", 0.338),
    ("uniform --nodes 100 --p 1", 0.525),
    ("ranking --nodes 100 --p 1", 0.6348),
    ("ranking --nodes 100 --p 1 --order random", 0.7312),
    ("perturbed-greedy --nodes 40", 0.570),
    ("greedy --nodes 100 --p-max 0.1", 0.5026),
]
TOLERANCE = 0.002
SEEDS = 5


def attempt(search: str, known: float) -> None:
    line = f"search --alg {search} --no-catalogue --time 60s --until {known + TOLERANCE / 2}"
    calls = [ratiolab(f"{line} --seed {seed}") for seed in range(SEEDS)]
    hits = sum(call.result["ratio"] <= known + TOLERANCE for call in calls)
    found = ", ".join(f"{call.result['ratio']:.4f} in {call.seconds:.0f} s" for call in calls)
    print(f"{search}, known {known}: {hits} of {SEEDS}; {found}", flush=True)


if __name__ == "__main__":
    # An argument keeps only the searches that contain it.
    for search, known in KNOWN:
        if all(word in search for word in sys.argv[1:]):
            attempt(search, known)
