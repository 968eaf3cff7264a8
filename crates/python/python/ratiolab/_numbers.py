"""Single values and vectors, on their way to the native half."""

import operator
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from decimal import Decimal
from numbers import Real
from typing import Any

# A float, which means the decimal that it prints as, or a decimal or fraction as text.
Value = float | str


def value(cell: Any, name: str) -> Value:
    if isinstance(cell, float | bool):
        return float(cell)
    if isinstance(cell, str | Real | Decimal):
        return str(cell)
    if getattr(cell, "shape", None) == () and cell.dtype.kind in "biuf":
        return value(cells(cell.reshape(1))[0], name)
    raise (ValueError if cell is None else TypeError)(f"{name} must be a number, and not {cell!r}")


def whole(cell: Any, name: str, least: int = 1) -> int:
    """A count. It may come as a float, as it does from a column that once had a gap."""
    if isinstance(cell, Real) and not hasattr(cell, "__index__") and float(cell).is_integer():
        cell = int(float(cell))
    if isinstance(cell, bool) or not hasattr(cell, "__index__"):
        raise TypeError(f"{name} must be a whole number, and not {cell!r}")
    if not least <= operator.index(cell) <= 10**18:
        raise ValueError(f"{name} is {cell}, but must be at least {least} and at most 10^18")
    return operator.index(cell)


def cells(vector: Any) -> list[Any]:
    """A NumPy or pandas vector as a list, with 0 where it is masked or missing in pandas.

    A float32 means the decimal that it prints as, like any float.
    """
    if hasattr(vector, "isna"):
        return _series_cells(vector)
    if hasattr(vector, "fill_null"):
        vector = vector.fill_null(0).to_numpy()
    if vector.ndim != 1 or vector.dtype.kind not in "biufOU":
        raise TypeError(f"a {vector.ndim}-dimensional array of {vector.dtype} is no row of numbers")
    if hasattr(vector, "filled"):
        vector = vector.filled(0)
    is_narrow = vector.dtype.kind == "f" and vector.dtype.itemsize < 8
    return list((vector.astype(str).astype(float) if is_narrow else vector).tolist())


def _series_cells(series: Any) -> list[Any]:
    missing = series.isna().to_numpy()
    # A nullable or a sparse column knows the NumPy type that it stands for.
    plain = getattr(series.dtype, "numpy_dtype", getattr(series.dtype, "subtype", None))
    present = iter(cells(series[~missing].to_numpy(dtype=plain)))
    return [0 if is_missing else next(present) for is_missing in missing]


def is_sequence(thing: Any) -> bool:
    """Whether it has items in an order that means something."""
    unordered = (str, bytes, bytearray, AbstractSet, Mapping)
    return (
        isinstance(thing, Iterable)
        and not isinstance(thing, unordered)
        and getattr(thing, "shape", None) != ()
    )


def is_series(thing: Any) -> bool:
    return hasattr(thing, "isna") and getattr(thing, "ndim", 0) == 1


def is_numbered(keys: Iterable[Any]) -> bool:
    """Whether labels are just 0, 1, 2, …, and so say nothing."""
    return all(hasattr(key, "__index__") and key == place for place, key in enumerate(keys))
