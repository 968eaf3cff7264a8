"""From bids and budgets to p and weights, exactly, as the readers of files have it."""

import warnings
from fractions import Fraction
from typing import Any

from ._convert import fraction
from ._numbers import Value, value


def money(cell: Any, what: str) -> Fraction:
    """A float means the decimal that it prints as."""
    try:
        amount = fraction(str(value(cell, what)))
    except ArithmeticError:
        amount = None
    if amount is None or amount < 0:
        raise ValueError(f"{what} is {cell!r}, but must be a number of at least 0")
    return amount


def shares(bids: list[Any], budgets: list[Fraction]) -> list[Value]:
    """Each bid as a share of its own budget. One above the budget counts as all of it."""
    pairs = list(zip((money(bid, "a bid") for bid in bids), budgets, strict=True))
    if cut := sum(bid > budget for bid, budget in pairs):
        warnings.warn(f"{cut} bid(s) are above their node's whole budget", stacklevel=4)
    return [str(bid / budget if bid < budget else int(bid > 0)) for bid, budget in pairs]
