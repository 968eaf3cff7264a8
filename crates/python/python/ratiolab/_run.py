"""Whole experiments."""

import json
import os
import pathlib
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from . import _native, _processes
from ._convert import Path, fraction, warn
from ._numbers import cells, is_sequence
from ._show import table

# How this interpreter starts the command.
PROGRAM = [sys.executable, "-m", "ratiolab"]
_NAME_COLUMNS = ["block", "instance", "algorithm", "id"]


@dataclass(frozen=True)
class Figure:
    """An SVG file, with a PDF, a PNG and a CSV beside it. A notebook shows it inline."""

    path: pathlib.Path

    def _repr_svg_(self) -> str:
        return self.path.read_text(encoding="utf-8")

    def _repr_png_(self) -> bytes:
        return self.path.with_suffix(".png").read_bytes()


@dataclass(frozen=True)
class Run:
    """A finished experiment. A claim that failed is in `claims`, and raises nothing."""

    folder: pathlib.Path
    claims: list[dict[str, Any]]
    figures: dict[str, Figure]
    same_table: bool | None = None

    def to_pandas(self) -> Any:
        """`results.csv`, with `ratio_exact` as Fractions."""
        import pandas

        # The file guards names that a spreadsheet would run with a leading apostrophe.
        converters: dict[str, Any] = dict.fromkeys(
            _NAME_COLUMNS, lambda cell: cell.removeprefix("'")
        )
        converters["ratio_exact"] = lambda cell: fraction(cell) if cell else None
        return pandas.read_csv(self.folder / "results.csv", converters=converters)

    def _repr_html_(self) -> str:
        columns = ["claim", "bound", "worst_ratio", "verdict"]
        claims = table(([claim[key] for key in columns] for claim in self.claims), columns)
        drawings = "".join(figure._repr_svg_() for figure in self.figures.values())
        return drawings + (claims if self.claims else table([["folder", self.folder]]))


def _plain(thing: Any) -> Any:
    """What stands in a config for a value that JSON lacks."""
    if isinstance(thing, os.PathLike | Fraction | Decimal):
        return str(thing)
    if getattr(thing, "shape", None) == ():
        return cells(thing.reshape(1))[0]
    if is_sequence(thing):
        return cells(thing) if hasattr(thing, "dtype") else list(thing)
    raise TypeError(f"a config cannot hold {thing!r}; name a class as 'file.py:Name'")


def _load(
    config: Path | Mapping[str, Any], data: Path | None, seed: int | None, allow_classes: bool
) -> _native.Config:
    if not isinstance(config, Mapping):
        return _native.Config(config, None, data, seed, allow_classes)
    text = json.dumps(dict(config), default=_plain, allow_nan=False)
    return _native.Config("experiment.toml", text, data, seed, allow_classes)


def run(
    config: Path | Mapping[str, Any],
    *,
    out: Path | None = None,
    data: Path | None = None,
    seed: int | None = None,
    threads: int | None = None,
    allow_classes: bool = False,
) -> Run:
    """Runs a config, as `ratiolab run` does. Ctrl-C saves, and a second call goes on from there.

    A config is a file, a dict with the same keys, or a results folder. A folder's classes run only
    with `allow_classes`, and `same_table` then says whether its table came out again.
    """
    loaded, workers = _load(config, data, seed, allow_classes), _processes.count(threads)
    if loaded.has_classes() and workers > 1:
        shards = _processes.in_parts(
            lambda k: _load(config, data, seed, allow_classes).run(out, f"{k}/{workers}", 1),
            workers,
        )
        for shard in shards or []:
            warn(json.loads(shard)[-1])
    folder, claims, figures, failures, same, warnings = json.loads(
        loaded.run(out, None, threads or 0)
    )
    warn(warnings)
    if failures:
        reasons = "".join(f"\n{failure['task']}: {failure['reason']}" for failure in failures)
        raise RuntimeError(f"{len(failures)} task(s) failed; the other results are kept{reasons}")
    paths = [pathlib.Path(figure).absolute() for figure in figures]
    return Run(
        pathlib.Path(folder).absolute(), claims, {path.stem: Figure(path) for path in paths}, same
    )


def command(*arguments: object) -> Any:
    """Runs any command, such as `command("status", folder)`, and returns its JSON.

    Bad input raises ValueError. A failed check raises RuntimeError, unless it has JSON to show.
    """
    words = [*PROGRAM, *map(str, arguments), "--json"]
    done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8")
    if done.returncode == 2 or (done.returncode != 0 and not done.stdout):
        raise (ValueError if done.returncode == 2 else RuntimeError)(done.stderr.strip())
    warn(line for line in done.stderr.splitlines() if line.startswith(("warning", "note", "error")))
    return json.loads(done.stdout)
