"""Ratios that are proved for all sizes."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from . import _native
from ._convert import Number, settings, warn
from ._show import AsTable


@dataclass(frozen=True)
class Guarantee(AsTable):
    """`algorithm` never does worse than `lower`, and no algorithm does better than `upper`.

    Both are about the instances of any size with each p at most `p_max` and each capacity equal to
    `capacity`. `certificate` is JSON for `verify`, and `latex` is the theorem with its table.
    """

    algorithm: str
    p_max: Fraction
    capacity: int
    covers_weights: bool
    lower: float
    upper: float
    lower_exact: Fraction
    upper_exact: Fraction
    certificate: str = field(repr=False)
    latex: str = field(repr=False)


def prove(
    algorithm: str = "priced",
    *,
    p_max: Number = 1,
    capacity: int = 1,
    constants: Mapping[str, Number] | None = None,
) -> Guarantee:
    """Proves a ratio from both sides, as `ratiolab prove` does.

    The algorithm is `priced`, `greedy`, or a formula that is p times a function of `open` or of
    `mass`, which never rises as the node fills. Any other raises ValueError, with the reason.
    """
    if not isinstance(algorithm, str):
        raise TypeError("only a name or a formula can be proved; `search` takes a function")
    values = {name: str(value) for name, value in (constants or {}).items()}
    result = json.loads(_native.prove(algorithm, values, settings(p_max=p_max, capacity=capacity)))
    warn(filter(None, [result.pop("note")]))
    for name in ("p_max", "lower_exact", "upper_exact"):
        result[name] = Fraction(result[name])
    return Guarantee(**result)
