"""Whole experiments."""

import json
import pathlib
from dataclasses import dataclass
from typing import Any

from . import _native
from ._convert import Path, fraction, warn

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

    def to_pandas(self) -> Any:
        """`results.csv`, with `ratio_exact` as Fractions."""
        import pandas

        # The file guards names that a spreadsheet would run with a leading apostrophe.
        converters: dict[str, Any] = dict.fromkeys(
            _NAME_COLUMNS, lambda cell: cell.removeprefix("'")
        )
        converters["ratio_exact"] = lambda cell: fraction(cell) if cell else None
        return pandas.read_csv(self.folder / "results.csv", converters=converters)


def run(
    config: Path,
    *,
    out: Path | None = None,
    data: Path | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Run:
    """Runs a config, as `ratiolab run` does. Ctrl-C saves, and a second call goes on from there."""
    folder, claims, figures, failures, warnings = json.loads(
        _native.run(config, out, data, seed, threads or 0)
    )
    warn(warnings)
    if failures:
        reasons = "".join(f"\n{failure['task']}: {failure['reason']}" for failure in failures)
        raise RuntimeError(f"{len(failures)} task(s) failed; the other results are kept{reasons}")
    paths = [pathlib.Path(figure).absolute() for figure in figures]
    return Run(pathlib.Path(folder).absolute(), claims, {path.stem: Figure(path) for path in paths})
