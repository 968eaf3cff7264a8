"""Small conversions on the way to the native half and back."""

import warnings
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from os import PathLike, fspath
from typing import Literal

Number = float | Fraction | Decimal | str
Path = str | PathLike[str]
Outcomes = Literal["hidden", "revealed"]
Objective = Literal["successes", "budget", "disposal"]
Benchmark = Literal["fixed", "adaptive", "lp"]


def settings(**options: object) -> dict[str, str]:
    """The options that were given, under the command line's names and as text."""
    return {
        name.replace("_", "-"): fspath(value) if isinstance(value, PathLike) else str(value)
        for name, value in options.items()
        if value is not None
    }


def fraction(value: str) -> Fraction:
    """Goes through Decimal, since `int` refuses text of more than a few thousand digits."""
    above, _, below = value.partition("/")
    return Fraction(Decimal(above)) / Fraction(Decimal(below or 1))


def optional_fraction(value: str | None) -> Fraction | None:
    return None if value is None else fraction(value)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
