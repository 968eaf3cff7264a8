"""Usage: check_referee.py RATIOLAB SCRATCH

Both checkers accept a committed guarantee of each kind, and both refuse it once it is altered.
"""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

Edit = tuple[str, Any]
RAISED_CLAIM: Edit = ("claim/lower", lambda lower: str(Fraction(lower) + Fraction(1, 10_000)))
LOWERED_BOUND: Edit = ("claim/upper", lambda upper: str(Fraction(upper) - Fraction(1, 10_000)))
LOWERED_SHARE: Edit = ("prices/shares/0", lambda share: share - share // 10_000 - 1)

# The files, under results/, with the changes that each must not survive.
CASES: dict[str, list[Edit]] = {
    "guarantees/certificates/by-p-priced-capacity1-p-max0.1.json": [RAISED_CLAIM, LOWERED_BOUND],
    "guarantees/certificates/by-capacity-priced-capacity10-p-max0.5.json": [LOWERED_SHARE],
    "auctions/certificates/proved-split-split-capacity2-*.json": [
        RAISED_CLAIM,
        ("prices/tickets", lambda _: 4),
        LOWERED_SHARE,
    ],
    "auctions/certificates/proved-discounted-*.json": [RAISED_CLAIM],
    "auctions/certificates/proved-lottery-*.json": [
        RAISED_CLAIM,
        ("lottery/ratio", lambda _: "0.515"),
        ("lottery/rise", lambda _: "1/15"),
    ],
    "auctions/certificates/proved-deck-*.json": [
        RAISED_CLAIM,
        ("deck/ratio", lambda _: "0.536"),
        ("deck/states/0/alpha/1", lambda alpha: alpha + alpha // 20),
    ],
    "paper/certificates/sure-successes-ranking-*.json": [RAISED_CLAIM],
    "literature/certificates/budgets-priced-*-p-max0.5.json": [RAISED_CLAIM, LOWERED_BOUND],
    "literature/certificates/msvv-proved-*.json": [RAISED_CLAIM, ("scale", lambda _: "1.7")],
}


def exit_codes(path: Path) -> list[int]:
    commands = ([sys.argv[1], "verify"], [sys.executable, "referee/check.py"])
    return [subprocess.run([*line, path], capture_output=True).returncode for line in commands]


def altered(path: Path, edit: Edit) -> Path:
    file = json.loads(path.read_text())
    # With no rule named, it is the inequalities that must fail.
    if not {"closed_form", "scale"} & set(file):
        file["claim"]["algorithm"] = None
    *parents, last = (int(key) if key.isdigit() else key for key in edit[0].split("/"))
    parent = file
    for key in parents:
        parent = parent[key]
    parent[last] = edit[1](parent[last])
    copy = Path(sys.argv[2], "altered.json")
    copy.write_text(json.dumps(file))
    return copy


if __name__ == "__main__":
    for pattern, edits in CASES.items():
        [path] = Path("results").glob(pattern)
        if exit_codes(path) != [0, 0]:
            sys.exit(f"a checker refuses {path}")
        for edit in edits:
            if exit_codes(altered(path, edit)) != [1, 1]:
                sys.exit(f"a checker accepts {path} with another {edit[0]}")
    print(f"both checkers agree on {len(CASES)} guarantees and their altered copies")
