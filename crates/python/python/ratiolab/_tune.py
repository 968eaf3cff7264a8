"""Choosing an algorithm's constants for its worst case."""

import inspect
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native
from ._algorithm import Algorithm, Constants, is_class, native
from ._convert import Number, Path, settings
from ._show import AsTable


@dataclass(frozen=True)
class Tuning(AsTable):
    """The constants that were chosen, and their ratio.

    `status` is worst-found, which is no guarantee, or proved-lower. `plausible` has, for each
    constant, the values that the evidence cannot tell from the winner's. `certificate` is of the
    winner's worst find, or of its proof.
    """

    constants: dict[str, float]
    ratio: float
    status: str
    plausible: dict[str, list[float]]
    margin: float
    evaluations: int
    certificate: str | None = field(repr=False)
    objective: str


def tune(
    algorithm: Algorithm,
    ranges: Mapping[str, tuple[Number, Number]],
    *,
    by: Literal["search", "proof"] = "search",
    rounds: int | None = None,
    folder: Path | None = None,
    constants: Constants = None,
    seed: int = 0,
    threads: int | None = None,
    **space: Any,
) -> Tuning:
    """Tunes a formula or a class, as `ratiolab tune` does.

    `ranges` has the least and the most of each constant, or of several as in `{"a, b": (0, 1)}`.
    The other keywords are those of `search`. The figures and the pool are saved in `folder`.
    """
    lows = {name.strip(): low for names, (low, _) in ranges.items() for name in names.split(",")}
    if twice := lows.keys() & (constants or {}).keys():
        raise ValueError(f"`{min(twice)}` has both a value and a range")
    if isinstance(algorithm, str):
        contender = native(algorithm, {**(constants or {}), **lows})
    elif is_class(algorithm) and callable(algorithm):
        if missing := lows.keys() - inspect.signature(algorithm).parameters.keys():
            raise ValueError(f"the class takes no constant `{min(missing)}`")
        contender = native(algorithm, constants)
    else:
        raise TypeError("only a formula, or a class that takes its constants, can be tuned")
    entries = [f"{names}={low}..{high}" for names, (low, high) in ranges.items()]
    requests = settings(**space), settings(by=by, rounds=rounds)
    result = json.loads(_native.tune(contender, entries, requests, seed, threads or 0, folder))
    return Tuning(**{name: result[name] for name in Tuning.__dataclass_fields__})
