"""Running the release build of ratiolab for the benchmarks."""

import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

RELEASE = Path(__file__).resolve().parent.parent / "target" / "release"


@dataclass(frozen=True)
class Call:
    result: Any
    seconds: float
    megabytes: float


def ratiolab(line: str, *paths: Path, binary: Path = RELEASE / "ratiolab") -> Call:
    """Runs a command with --json. The time is the whole process's, and the memory its peak."""
    command: list[str | Path] = [binary, *line.split(), *paths, "--json"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        raise RuntimeError(f"`ratiolab {line}` failed")
    return Call(json.loads(output), seconds, usage.ru_maxrss * 1024 / 1e6)
