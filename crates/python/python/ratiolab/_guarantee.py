"""Ratios that are proved for all sizes."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from . import _native
from ._convert import Number, Objective, settings, warn
from ._show import AsTable


@dataclass(frozen=True)
class Guarantee(AsTable):
    """`algorithm` never does worse than `lower`, and no algorithm does better than `upper`.

    Both are about the instances of any size that `scope` describes: each p is at most `p_max`, the
    capacities are `capacity` or for some rules more, and `s` is None if it may be anything.
    `certificate` is JSON for `verify`, and `latex` is the theorem with its proof.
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
    s: int | None = None
    scope: str = ""
    objective: str = "successes"


def prove(
    algorithm: str = "priced",
    *,
    p_max: Number = 1,
    capacity: int = 1,
    p: Number | None = None,
    s: int | None = None,
    objective: Objective | None = None,
    constants: Mapping[str, Number] | None = None,
) -> Guarantee:
    """Proves a ratio from both sides, as `ratiolab prove` does.

    The algorithm is `best`, `priced`, `discounted`, `split`, `lottery`, `deck`, `greedy`, or p
    times a falling function of `open` or of `mass`. With p=1 it may be `ranking`,
    `perturbed-greedy`, or `gain` times a function of `rank`. On budgets it is `priced`, `msvv`,
    `greedy`, or `bid` times a function of `open`. Any other raises ValueError.
    """
    if not isinstance(algorithm, str):
        raise TypeError("only a name or a formula can be proved; `search` takes a function")
    values = {name: str(value) for name, value in (constants or {}).items()}
    request = settings(p_max=p_max, capacity=capacity, p=p, s=s, objective=objective)
    result = json.loads(_native.prove(algorithm, values, request))
    warn(filter(None, [result.pop("note")]))
    for name in ("p_max", "lower_exact", "upper_exact"):
        result[name] = Fraction(result[name])
    return Guarantee(**result)
