"""Large files and many tasks."""

import tempfile
from pathlib import Path

from common import ratiolab

TASKS = 100_000
TINY = f"""
[[eval]]
name = "tiny"
family = "erdos-renyi"
parameters = {{ nodes = 2, density = 1 }}
algorithms = ["greedy"]
repeats = {TASKS}
"""


def loading(folder: Path) -> None:
    path = folder / "edges.txt"
    for arrivals in (100_000, 1_000_000):
        size = f"--arrivals {arrivals} --nodes {arrivals // 10}"
        ratiolab(f"gen influencer --exponent 0 --capacity 2 {size} --out", path)
        call = min((ratiolab("info", path) for _ in range(3)), key=lambda call: call.seconds)
        print(
            f"loading {call.result['edges']} edges: {call.seconds:.2f} s, {call.megabytes:.0f} MB"
        )
    call = ratiolab("eval --alg greedy --capacity 2", path)
    print(f"eval of greedy there, with the bracket: {call.seconds:.1f} s, {call.megabytes:.0f} MB")


def tasks(folder: Path) -> None:
    config = folder / "tiny.toml"
    config.write_text(TINY)
    first, again = (ratiolab("run --out", folder / "out", config) for _ in range(2))
    files = sum(path.is_file() for path in (folder / "out").rglob("*"))
    print(
        f"{first.result['computed']} tasks: {first.seconds / TASKS * 1e3:.3f} ms each, "
        f"{files} files"
    )
    print(f"resuming with {again.result['computed']} to do: {again.seconds:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        loading(Path(name))
        tasks(Path(name))
