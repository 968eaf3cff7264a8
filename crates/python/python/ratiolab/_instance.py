"""Instances."""

from __future__ import annotations

import operator
import os
import pathlib
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from . import _native
from ._convert import Number, Path, fraction, settings, warn

_Rows = tuple[list[int], list[int], list[float | str], int | None]


def _cells(array: Any) -> list[Any]:
    """A NumPy vector as a list. A float32 means the decimal that it prints as, like any float."""
    is_narrow = array.dtype.kind == "f" and array.dtype.itemsize < 8
    return list((array.astype(str) if is_narrow else array).tolist())


def _value(cell: Any) -> float | str:
    return float(cell) if isinstance(cell, float | bool) else str(cell)


def _from_sparse(matrix: Any) -> _Rows:
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    if rows.nnz != matrix.nnz and matrix.format in ("coo", "csr", "csc"):
        raise ValueError("the matrix lists a pair twice, and probabilities do not add up")
    values = [_value(cell) for cell in _cells(rows.data)]
    return rows.indptr[1:].tolist(), rows.indices.tolist(), values, rows.shape[1]


def _from_rows(rows: Iterable[Any]) -> _Rows:
    ends: list[int] = []
    nodes: list[int] = []
    values: list[float | str] = []
    width = None
    for arrival, row in enumerate(rows):
        if isinstance(row, Mapping):
            entries = sorted(((int(node), cell) for node, cell in row.items()), key=lambda e: e[0])
        elif isinstance(row, str) or not isinstance(row, Iterable):
            raise TypeError(f"p[{arrival}] must be a list or a dict, and not {row!r}")
        else:
            entries = list(enumerate(_cells(row) if hasattr(row, "dtype") else row))
            if width not in (None, len(entries)):
                raise ValueError(f"p[{arrival}] is a ragged row: {len(entries)}, not {width}")
            width = len(entries)
        nodes.extend(node for node, _ in entries)
        values.extend(_value(cell) for _, cell in entries)
        ends.append(len(nodes))
    return ends, nodes, values, width


def _per_node(weights: Any) -> list[float | str]:
    """Weights in the order of the nodes. Those that come with keys must have 0, 1, … as keys."""
    if weights is None:
        return []
    if isinstance(weights, str | set | frozenset) or not isinstance(weights, Iterable):
        raise TypeError(f"weights must be a list with one for each node, and not {weights!r}")
    if hasattr(weights, "keys"):
        keyed: Any = weights
        if set(keyed.keys()) != set(range(len(keyed))):
            raise ValueError("weights that have keys need the index of each node, from 0")
        weights = [keyed[node] for node in range(len(keyed))]
    return [_value(cell) for cell in (_cells(weights) if hasattr(weights, "dtype") else weights)]


class Instance:
    """Nodes with capacities, and one row of success probabilities per arrival.

    `p` is a list of rows (lists, or dicts from node to probability), a NumPy array, a DataFrame
    or a SciPy sparse matrix. A float means the decimal that it prints as; a `Fraction` or a string
    such as "1/3" is exact. `capacities` is one number for all nodes, or one per node. `weights` is
    one per node, or a dict from each node's index.
    """

    _inner: _native.Instance

    def __init__(
        self,
        p: Any,
        *,
        s: int = 1,
        capacities: int | Iterable[int] = 1,
        weights: Iterable[Number] | Mapping[int, Number] | None = None,
    ) -> None:
        if isinstance(p, str | os.PathLike):
            raise TypeError("use Instance.read for a file")
        if hasattr(p, "tocsr"):
            ends, nodes, values, width = _from_sparse(p)
        else:
            ends, nodes, values, width = _from_rows(p.__array__() if hasattr(p, "__array__") else p)
        worths = _per_node(weights)
        if isinstance(capacities, Iterable):
            each = [operator.index(capacity) for capacity in capacities]
        else:
            each = [capacities] * (
                max(len(worths) - 1, max(nodes, default=-1)) + 1 if width is None else width
            )
        if width not in (None, len(each)):
            raise ValueError(f"there are {len(each)} capacities for {width} nodes")
        if min([s, *each]) < 1 or min(nodes, default=0) < 0:
            raise ValueError("s and capacities are at least 1, and node indices at least 0")
        if weights is not None and len(worths) != len(each):
            raise ValueError(f"there are {len(worths)} weights for {len(each)} nodes")
        self._inner = _native.Instance(ends, nodes, values, s, each, worths)

    @classmethod
    def _wrap(cls, inner: _native.Instance) -> Instance:
        instance = cls.__new__(cls)
        instance._inner = inner
        return instance

    @classmethod
    def read(
        cls,
        path: Path,
        *,
        format: str | None = None,
        s: int | None = None,
        capacity: int | None = None,
        capacities: Path | None = None,
        weights: Path | None = None,
        p: Number | None = None,
        scale: Number | None = None,
        duplicates: str | None = None,
        header: bool | None = None,
        row_labels: bool | None = None,
        allow_partial: bool = False,
    ) -> Instance:
        """Reads a file. The options are the command line's, and its notes become warnings."""
        os.stat(path)
        options = settings(
            format=format,
            s=s,
            capacity=capacity,
            capacities=capacities,
            weights=weights,
            p=p,
            scale=scale,
            duplicates=duplicates,
            header=header,
            row_labels=row_labels,
            allow_partial=allow_partial,
        )
        inner, notes = _native.Instance.read(path, options)
        warn(notes)
        return cls._wrap(inner)

    @classmethod
    def generate(cls, family: Path, *, seed: int = 0, **parameters: Number) -> Instance:
        """An instance of a family or a blueprint file. Write `p_min` for `--p-min`."""
        return cls._wrap(_native.Instance.generate(os.fspath(family), settings(**parameters), seed))

    @property
    def arrivals(self) -> int:
        return self._inner.size()[0]

    @property
    def nodes(self) -> int:
        return self._inner.size()[1]

    @property
    def edges(self) -> int:
        return self._inner.size()[2]

    @property
    def s(self) -> int:
        return self._inner.size()[3]

    @property
    def capacities(self) -> list[int]:
        return self._inner.capacities()

    @property
    def weights(self) -> list[Fraction]:
        return [fraction(weight) for weight in self._inner.weights()]

    @property
    def arrival_labels(self) -> list[str]:
        """The names from the file, if it had any."""
        return self._inner.labels()[0]

    @property
    def node_labels(self) -> list[str]:
        """The names from the file, if it had any."""
        return self._inner.labels()[1]

    def rows(self) -> list[dict[int, Fraction]]:
        """Each arrival's nonzero probabilities, by node."""
        return [{node: fraction(p) for node, p in row} for row in self._inner.rows()]

    def save(self, path: Path) -> None:
        """Writes the instance as JSON."""
        pathlib.Path(path).write_text(self._inner.to_json(), encoding="utf-8")

    def __repr__(self) -> str:
        return "<Instance: {} arrivals, {} nodes, {} edges, s = {}>".format(*self._inner.size())
