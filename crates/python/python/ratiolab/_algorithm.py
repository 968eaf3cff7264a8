"""The ways to name an algorithm."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ._convert import Number
from ._native import Offer

Score = Callable[[Offer], Any]


@dataclass(frozen=True)
class Draw:
    """Draws in proportion to a function's scores. A bare function takes the highest."""

    score: Score


Algorithm = str | Score | Draw


def native(
    algorithm: Algorithm, constants: Mapping[str, Number] | None
) -> tuple[str, dict[str, str]] | tuple[str, Score, bool]:
    if isinstance(algorithm, str):
        return algorithm, {name: str(value) for name, value in (constants or {}).items()}
    score = algorithm.score if isinstance(algorithm, Draw) else algorithm
    if not callable(score):
        raise TypeError(f"an algorithm is a name, a formula or a function, and not {score!r}")
    name = getattr(score, "__name__", repr(score))
    return (f"draw: {name}", score, True) if isinstance(algorithm, Draw) else (name, score, False)
