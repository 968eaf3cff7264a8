"""Instances."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from . import _native, _rows
from ._convert import Number, Objective, Path, fraction, settings, warn
from ._money import money, shares
from ._numbers import is_numbered, is_sequence, is_series, value, whole

PerNode = Number | Iterable[Number] | Mapping[Any, Number] | None


def _per_node(given: Any, what: str, rows: _rows.Rows) -> list[Any] | None:
    """Capacities or weights in the order of the nodes, unless they are one number for all."""
    has_null = hasattr(given, "null_count") and given.null_count()
    if has_null or (is_series(given) and given.isna().any()):
        raise ValueError(f"some of the {what} are missing")
    names = [str(label) for label in rows.node_labels]
    entries = _rows.keyed_entries(given, set(names))
    if entries is None:
        if is_sequence(given):
            return _rows.listed_entries(given, what)
        if isinstance(given, Iterable) and getattr(given, "shape", None) != ():
            raise TypeError(f"{what} must be a number, a list or a dict, and not {given!r}")
        return None
    by_name = {str(key): cell for key, cell in entries}
    names = names or [str(node) for node in range(rows.width or len(entries))]
    if by_name.keys() != set(names) or not len(entries) == len(by_name) == len(names):
        odd = sorted(by_name.keys() ^ set(names))[:5]
        raise ValueError(
            f"the keys of the {what} must be the nodes, each once, and differ in {odd}"
        )
    return [by_name[name] for name in names]


def _labels(labels: list[Any]) -> list[str]:
    return [] if is_numbered(labels) else [str(label) for label in labels]


def build(
    rows: _rows.Rows,
    s: int | None,
    capacities: PerNode,
    weights: PerNode,
    budgets: PerNode = None,
    objective: str | None = None,
) -> Instance:
    """The instance of some rows. What is None is as their source says, or else 1."""
    given = {
        "capacities": rows.capacities if capacities is None else capacities,
        "weights": rows.weights if weights is None else weights,
    }
    budgets = rows.budgets if budgets is None else budgets
    has_bids = rows.has_bids or budgets is not None
    if has_bids:
        objective = objective or "budget"
        _check_money(given, budgets is not None, objective)
        given["weights"] = budgets
    lists = {what: _per_node(source, what, rows) for what, source in given.items()}
    lengths = [len(listed) for listed in lists.values() if listed is not None]
    count = rows.width
    if count is None:
        count = lengths[0] if lengths else max(rows.nodes, default=-1) + 1
    each: dict[str, list[Any]] = {}
    for what, listed in lists.items():
        if listed is not None and len(listed) != count:
            raise ValueError(f"there are {len(listed)} {what} for {count} nodes")
        each[what] = listed or [1 if given[what] is None else given[what]] * count
    values = rows.values
    if has_bids:
        if max(rows.nodes, default=-1) >= count:
            raise ValueError(f"a bid is for node {max(rows.nodes)}, but there are {count}")
        amounts = [money(cell, "a budget") for cell in each["weights"]]
        if budgets is None:
            # With free disposal, a node's weight is its largest bid.
            amounts = given["weights"] = [Fraction(0)] * count
            for node, bid in zip(rows.nodes, values, strict=True):
                amounts[node] = max(amounts[node], money(bid, "a bid"))
        values, each["weights"] = shares(values, [amounts[node] for node in rows.nodes]), amounts
    slots = next(choice for choice in (s, rows.s, 1) if choice is not None)
    inner = _native.Instance(
        rows.ends,
        rows.nodes,
        values,
        whole(slots, "s"),
        [whole(capacity, "a capacity") for capacity in each["capacities"]],
        [] if given["weights"] is None else [value(cell, "a weight") for cell in each["weights"]],
        (_labels(rows.arrival_labels), _labels(rows.node_labels)),
    )
    return as_instance(Instance._wrap(inner), objective)


def _check_money(given: dict[str, Any], has_budgets: bool, objective: str) -> None:
    if given["weights"] is not None or (has_budgets and given["capacities"] is not None):
        raise ValueError("bids go with no weights, and budgets with no capacities")
    if objective != ("budget" if has_budgets else "disposal"):
        raise ValueError(
            "bids need budgets under the objective `budget`, have none under `disposal`, and have "
            "no meaning under `successes`"
        )


def as_instance(source: Any, objective: Any = None) -> Instance:
    """An instance, from one or from anything that makes one, under an objective if one is given."""
    if not isinstance(source, Instance):
        return Instance(source, objective=objective)
    if objective in (None, source.objective):
        return source
    return Instance._wrap(source._inner.with_objective(objective))


def _from_json(text: str) -> Instance:
    return Instance._wrap(_native.Instance.from_json(text))


class Instance:
    """Nodes with capacities and weights, and one row of success probabilities per arrival.

    `p` is a list of rows (lists, or dicts from node to probability), a NumPy or SciPy array, a
    DataFrame in wide or long form, a dict of dicts, a dict from (arrival, node), or a NetworkX
    graph. A float means the decimal that it prints as; a `Fraction` or a string such as "1/3" is
    exact. `capacities` and `weights` are one number for all nodes, a list, or a dict or a Series
    by node. They and `s` are 1 unless they are given here or by a graph.

    `objective` says what a node is worth. With `budgets`, or a long frame's columns bid and
    budget, the numbers are bids, and the objective is `budget`.
    """

    _inner: _native.Instance

    def __init__(
        self,
        p: Any,
        *,
        s: int | None = None,
        capacities: PerNode = None,
        weights: PerNode = None,
        budgets: PerNode = None,
        objective: Objective | None = None,
    ) -> None:
        if isinstance(p, Instance):
            raise TypeError("this is an instance already; `rows()` gives its rows")
        rows = _rows.read(p)
        self._inner = build(rows, s, capacities, weights, budgets, objective)._inner
        # A plain list of rows leaves nothing to guess.
        if rows.node_labels or not isinstance(p, list | tuple):
            warn([*rows.notes, *self._inner.doubts(rows.has_named_sides)])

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
        columns: str | Mapping[str, int | str] | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        transpose: bool = False,
        undirected: bool = False,
        sequence: Path | None = None,
        budgets: Path | None = None,
        objective: Objective | None = None,
        skip: int | None = None,
        skip_last: int | None = None,
        leave_out: str | Iterable[Any] | None = None,
    ) -> Instance:
        """Reads a file. The options are the command line's, and its notes become warnings."""
        os.stat(path)
        if isinstance(columns, Mapping):
            columns = ",".join(f"{role}={column}" for role, column in columns.items())
        if leave_out is not None and is_sequence(leave_out):
            leave_out = ",".join(map(str, leave_out))
        options = settings(
            skip=skip,
            skip_last=skip_last,
            leave_out=leave_out,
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
            columns=columns,
            delimiter=delimiter,
            encoding=encoding,
            sheet=sheet,
            transpose=transpose,
            undirected=undirected,
            sequence=sequence,
            budgets=budgets,
            objective=objective,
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
    def objective(self) -> str:
        return self._inner.objective()

    @property
    def capacities(self) -> list[int]:
        return self._inner.capacities()

    @property
    def weights(self) -> list[Fraction]:
        return [fraction(weight) for weight in self._inner.weights()]

    @property
    def arrival_labels(self) -> list[str]:
        """The names from its source, if that had any."""
        return self._inner.labels()[0]

    @property
    def node_labels(self) -> list[str]:
        """The names from its source, if that had any."""
        return self._inner.labels()[1]

    def rows(self) -> list[dict[int, Fraction]]:
        """Each arrival's nonzero probabilities, by node."""
        return [{node: fraction(p) for node, p in row} for row in self._inner.rows()]

    def to_numpy(self) -> Any:
        """The probabilities as a dense matrix of floats."""
        import numpy

        arrivals, nodes, p = self._inner.edges()
        matrix = numpy.zeros((self.arrivals, self.nodes))
        matrix[arrivals, nodes] = p
        return matrix

    def to_pandas(self, *, long: bool = False) -> Any:
        """The matrix with its labels, or with `long`, the columns arrival, node and p."""
        import pandas

        rows, columns = self._names()
        if not long:
            return pandas.DataFrame(self.to_numpy(), index=rows, columns=columns)
        edges = zip(*self._inner.edges(), strict=True)
        named = [(rows[arrival], columns[node], p) for arrival, node, p in edges]
        return pandas.DataFrame(named, columns=["arrival", "node", "p"])

    def to_networkx(self) -> Any:
        """A graph with `bipartite`, `capacity` and `weight` on vertices, and `p` on edges.

        The vertices are the labels, or where those would clash, ("arrival", x) and ("node", x).
        """
        import networkx

        rows, columns = self._names()
        if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
            rows, columns = list(range(self.arrivals)), list(range(self.nodes))
        if not set(rows).isdisjoint(columns):
            rows, columns = [("arrival", x) for x in rows], [("node", x) for x in columns]
        graph = networkx.Graph(s=self.s)
        graph.add_nodes_from(rows, bipartite=0)
        for node, capacity, weight in zip(columns, self.capacities, self.weights, strict=True):
            graph.add_node(node, bipartite=1, capacity=capacity, weight=float(weight))
        for arrival, node, p in zip(*self._inner.edges(), strict=True):
            graph.add_edge(rows[arrival], columns[node], p=p)
        return graph

    def _names(self) -> tuple[list[Any], list[Any]]:
        return (
            self.arrival_labels or list(range(self.arrivals)),
            self.node_labels or list(range(self.nodes)),
        )

    def save(self, path: Path, *, format: str | None = None) -> None:
        """Writes the format that the name's ending says, or else JSON.

        What that format cannot hold goes to files beside it, with a warning that names them.
        """
        warn(self._inner.save(path, format))

    def __eq__(self, other: object) -> bool:
        return self._inner == other._inner if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._inner.size())

    def __reduce__(self) -> tuple[Any, tuple[str]]:
        return _from_json, (self._inner.to_json(),)

    def _repr_svg_(self) -> str:
        return self._inner.svg([], f"{self.edges} edges, s = {self.s}")

    def __repr__(self) -> str:
        return "<Instance: {} arrivals, {} nodes, {} edges, s = {}>".format(*self._inner.size())
