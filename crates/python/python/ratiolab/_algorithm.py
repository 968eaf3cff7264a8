"""The ways to name an algorithm."""

import copy
import functools
import inspect
import itertools
import sys
import types
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

from ._convert import Number
from ._native import Offer, Turn
from ._numbers import is_sequence

Score = Callable[[Offer], Any]
Constants = Mapping[str, Number | Iterable[Number]] | None
# Text with the values of each constant, or a name, an object and what kind of object that is.
Native = tuple[str, list[tuple[str, list[str]]]] | tuple[str, Any, str]


class Chooser(Protocol):
    def choose(self, turn: Turn, /) -> Any: ...


@dataclass(frozen=True)
class Draw:
    """Draws in proportion to a function's scores. A bare function takes the highest."""

    score: Score


Algorithm = str | Score | Draw | Chooser | Callable[[], Chooser]


def _values(given: Any) -> list[Any]:
    values = list(given) if is_sequence(given) else [given]
    if not values:
        raise ValueError("a constant needs at least one value")
    return values


def _kind(chooser: Any) -> str:
    return "forecasting class" if getattr(chooser, "uses_forecasts", False) else "class"


def _accepted(maker: Any, constants: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the constants that a class's constructor names."""
    names = inspect.signature(maker).parameters if constants else {}
    return {name: given for name, given in constants.items() if name in names}


def is_class(algorithm: Any) -> bool:
    """Whether it is a class with a method `choose`, a partial of one, or an object to copy."""
    inner = algorithm.func if isinstance(algorithm, functools.partial) else algorithm
    return hasattr(inner, "choose") and (isinstance(inner, type) or not callable(inner))


def _class_sweep(algorithm: Any, constants: Constants) -> list[Native]:
    if not callable(algorithm):
        maker = functools.partial(copy.deepcopy, algorithm)
        return [(type(algorithm).__name__, maker, _kind(algorithm))]
    chooser, fixed = getattr(algorithm, "func", algorithm), getattr(algorithm, "keywords", {})
    swept = _accepted(chooser, constants or {})
    sweep: list[Native] = []
    for values in itertools.product(*map(_values, swept.values())):
        point = dict(zip(swept, values, strict=True))
        name = chooser.__name__ + "".join(f" [{k}={v}]" for k, v in (fixed | point).items())
        sweep.append((name, functools.partial(algorithm, **point), _kind(chooser)))
    return sweep


def natives(algorithm: Algorithm, constants: Constants) -> list[Native]:
    """An algorithm as the native half takes it. Text is swept there, and a class here."""
    if isinstance(algorithm, str):
        values = [(k, [str(x) for x in _values(v)]) for k, v in (constants or {}).items()]
        return [(algorithm, values)]
    if is_class(algorithm):
        return _class_sweep(algorithm, constants)
    score = algorithm.score if isinstance(algorithm, Draw) else algorithm
    if not callable(score):
        raise TypeError(
            "an algorithm is a name, a formula, a function, or a class with a method `choose`, "
            f"and not {score!r}"
        )
    name = getattr(score, "__name__", repr(score))
    return [
        (f"draw: {name}", score, "draw") if isinstance(algorithm, Draw) else (name, score, "top")
    ]


def native(algorithm: Algorithm, constants: Constants) -> Native:
    only, *others = natives(algorithm, constants)
    if others:
        raise ValueError("this takes one algorithm, with one value for each constant")
    return only


@functools.cache
def _module(file: str, text: str) -> types.ModuleType:
    module = types.ModuleType(f"_ratiolab_classes_{len(sys.modules)}")
    # A dataclass looks its own module up there.
    sys.modules[module.__name__] = module
    exec(compile(text, file, "exec"), module.__dict__)
    return module


def load_class(file: str, text: str, name: str, constants: dict[str, str]) -> tuple[Any, bool]:
    """For the native half: the maker of `file.py:Name`, and whether that uses forecasts."""
    chooser = getattr(_module(file, text), name, None)
    if not isinstance(chooser, type) or not is_class(chooser):
        raise ValueError(f"{file} has no class {name} with a method `choose`")
    return with_constants(chooser, _accepted(chooser, constants)), _kind(chooser) != "class"


def with_constants(maker: Any, constants: Mapping[str, str]) -> Any:
    """The maker of a class's objects, given constants that are decimals or fractions."""
    numbers = {key: Fraction(given) for key, given in constants.items()}
    plain = {key: int(x) if x.denominator == 1 else float(x) for key, x in numbers.items()}
    return functools.partial(maker, **plain)
