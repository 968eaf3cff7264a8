"""Large files and many tasks. Given the path of another build, it loads the files with that too."""

import multiprocessing
import random
import sys
import tempfile
from pathlib import Path

from common import RELEASE, ratiolab

FORMS = {
    "shuffled": "{} {} {}",
    "CSV with words for labels": "user{},shop{},{}",
    "each p a random float, as pandas prints it": "{} {} {x}",
    "the same by %.17g": "{} {} {x:.17g}",
}
TASKS = 100_000
TINY = f"""
[[eval]]
name = "tiny"
family = "erdos-renyi"
parameters = {{ nodes = 2, density = 1 }}
algorithms = ["greedy"]
repeats = {TASKS}
"""


def load(what: str, path: Path) -> None:
    builds = [RELEASE / "ratiolab", *map(Path, sys.argv[1:])]
    rounds = [[ratiolab("info", path, binary=build) for build in builds] for _ in range(5)]
    for build, calls in zip(builds, zip(*rounds, strict=True), strict=True):
        least, median, most = sorted(call.seconds for call in calls)[::2]
        print(
            f"{build.name} loads {calls[0].result['edges']} edges, {what}: {median:.2f} s "
            f"({least:.2f} to {most:.2f}), {calls[0].megabytes:.0f} MB",
            flush=True,
        )


def rewrite(source: Path, target: Path, form: str) -> None:
    rng, lines = random.Random(0), source.read_text().splitlines()[1:]
    if form == "shuffled":
        rng.shuffle(lines)
    edges = (edge for edge in map(str.split, lines) if edge[2] != "0")
    with target.open("w") as out:
        out.writelines(FORMS[form].format(*edge, x=rng.random()) + "\n" for edge in edges)


def loading(folder: Path) -> None:
    path, other = folder / "edges.txt", folder / "other.txt"
    for arrivals in (100_000, 300_000, 1_000_000):
        size = f"--arrivals {arrivals} --nodes {arrivals // 10}"
        ratiolab(f"gen influencer --exponent 0 --capacity 2 {size} --out", path)
        load("by arrival", path)
    for form in FORMS:
        # A child's peak memory starts from its parent's, so this process must stay small.
        writer = multiprocessing.Process(target=rewrite, args=(path, other, form))
        writer.start()
        writer.join()
        load(form, other)
    call = ratiolab("eval --alg greedy --capacity 2", path)
    print(f"eval of greedy there, with the bracket: {call.seconds:.1f} s, {call.megabytes:.0f} MB")


def tasks(folder: Path) -> None:
    config = folder / "tiny.toml"
    config.write_text(TINY)
    first, *again = (ratiolab("run --out", folder / "out", config) for _ in range(6))
    files = sum(path.is_file() for path in (folder / "out").rglob("*"))
    print(
        f"{first.result['computed']} tasks: {first.seconds / TASKS * 1e3:.3f} ms each, "
        f"{files} files"
    )
    least, median, most = sorted(call.seconds for call in again)[::2]
    to_do = sum(call.result["computed"] for call in again)
    print(f"resuming with {to_do} to do: {median:.2f} s ({least:.2f} to {most:.2f})")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        loading(Path(name))
        tasks(Path(name))
