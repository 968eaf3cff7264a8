"""The forms in which Python holds a market, each read into sparse rows.

Labels are kept, and a form that is not understood is refused. Whatever was guessed then gets the
same test of doubt as a file.
"""

import os
from collections.abc import Container, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._numbers import Value, cells, is_numbered, is_sequence, is_series, value

_ARRIVAL_COLUMNS = ("arrival", "source")
_NODE_COLUMNS = ("node", "target")
_P_COLUMNS = ("p", "prob", "probability", "weight")


@dataclass
class Rows:
    """Compressed sparse rows, with whatever else their source said."""

    ends: list[int] = field(default_factory=list)
    nodes: list[int] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    # None if only the indices in use show how many nodes there are.
    width: int | None = None
    arrival_labels: list[Any] = field(default_factory=list)
    node_labels: list[Any] = field(default_factory=list)
    s: Any = None
    capacities: list[Any] | None = None
    weights: list[Any] | None = None
    # Whether the values are bids, and the budgets by node.
    has_bids: bool = False
    budgets: dict[Any, Any] | None = None
    # Whether the source says which side a label is on, and what else a user should hear of.
    has_named_sides: bool = True
    notes: list[str] = field(default_factory=list)

    def add(self, entries: Iterable[tuple[int, Any]]) -> None:
        """Adds a row, from its nodes in ascending order."""
        name = f"an entry of row {len(self.ends)}"
        for node, cell in entries:
            self.nodes.append(node)
            self.values.append(value(cell, name))
        self.ends.append(len(self.nodes))


def read(p: Any) -> Rows:
    if isinstance(p, str | bytes | os.PathLike):
        raise TypeError("use Instance.read for a file")
    if hasattr(p, "is_multigraph"):
        return _from_graph(p)
    if hasattr(p, "tocsr"):
        return _from_sparse(p)
    if hasattr(p, "iloc"):
        return _from_series(p) if is_series(p) else _from_frame(p)
    if hasattr(p, "to_pandas"):
        return read(p.to_pandas())
    if isinstance(p, Mapping):
        return _from_mapping(p)
    if hasattr(p, "__array__"):
        return _from_array(p)
    if not is_sequence(p):
        raise TypeError(f"p must be rows, a frame, a dict or a graph, and not {type(p).__name__}")
    return _from_rows(list(p))


def _from_array(source: Any) -> Rows:
    import numpy

    array = numpy.asarray(source.filled(0) if numpy.ma.isMaskedArray(source) else source)
    if array.ndim != 2:
        raise TypeError(f"p must have two dimensions, and this array has {array.ndim}")
    rows = Rows(width=array.shape[1])
    for row in array:
        rows.add(enumerate(cells(row)))
    return rows


def _from_sparse(matrix: Any) -> Rows:
    if matrix.ndim != 2:
        raise TypeError(f"p must have two dimensions, and this array has {matrix.ndim}")
    merged = matrix.tocsr(copy=True)
    merged.sum_duplicates()
    if merged.nnz != matrix.nnz and matrix.format in ("coo", "csr", "csc"):
        raise ValueError("the matrix lists a pair twice, and probabilities do not add up")
    values = [value(cell, "an entry") for cell in cells(merged.data)]
    return Rows(merged.indptr[1:].tolist(), merged.indices.tolist(), values, merged.shape[1])


def keyed_entries(row: Any, nodes: Container[str] = ()) -> list[tuple[Any, Any]] | None:
    """The keys and values of a dict, or of a Series with labels. Otherwise it is None.

    A Series that is merely numbered has labels only if those numbers are among the `nodes`.
    """
    if is_series(row) and (not is_numbered(row.index) or all(str(k) in nodes for k in row.index)):
        return list(zip(row.index, cells(row), strict=True))
    return list(row.items()) if isinstance(row, Mapping) else None


def listed_entries(row: Any, name: str) -> list[Any]:
    if not is_sequence(row):
        raise TypeError(f"{name} must be a list or a dict, and not {row!r}")
    return cells(row) if hasattr(row, "dtype") else list(row)


def as_index(key: Any) -> int | None:
    """The node that a key numbers, if it is a whole number or its digits."""
    is_whole = isinstance(key, float) and key.is_integer()
    is_digits = isinstance(key, str) and key.strip().isdecimal()
    return int(key) if is_whole or is_digits or hasattr(key, "__index__") else None


def _from_rows(source: list[Any]) -> Rows:
    keyed = [keyed_entries(row) for row in source]
    keys = [key for entries in keyed for key, _ in entries or []]
    if None not in keyed and _is_long(set(keys)):
        return _from_columns({key: [row.get(key) for row in source] for key in dict.fromkeys(keys)})
    if any(isinstance(key, float) and as_index(key) is None for key in keys):
        raise ValueError("the keys of a row are nodes, and a fraction is none")
    if any(as_index(key) is None for key in keys):
        if None in keyed:
            raise ValueError("some rows name their nodes, so all must")
        return _from_named_rows(dict(enumerate(keyed)))
    rows = Rows()
    for arrival, (row, entries) in enumerate(zip(source, keyed, strict=True)):
        if entries is None:
            listed = listed_entries(row, f"p[{arrival}]")
            if rows.width not in (None, len(listed)):
                raise ValueError(f"p[{arrival}] is a ragged row: {len(listed)}, not {rows.width}")
            rows.width = len(listed)
            rows.add(enumerate(listed))
        else:
            rows.add(sorted(((int(key), cell) for key, cell in entries), key=lambda e: e[0]))
    if not all(0 <= node < 2**32 - 1 for node in rows.nodes):
        raise ValueError("node indices are at least 0, and below 2^32 - 1")
    return rows


def _from_named_rows(source: Mapping[Any, Any]) -> Rows:
    edges = [(arrival, *entry) for arrival, entries in source.items() for entry in entries]
    return _from_edges(edges, arrivals=list(source))


def _from_mapping(source: Mapping[Any, Any]) -> Rows:
    keyed = {arrival: keyed_entries(row) for arrival, row in source.items()}
    are_pairs = all(isinstance(key, tuple) and len(key) == 2 for key in source)
    names = [tuple(key for key, _ in entries or []) for entries in keyed.values()]
    # NetworkX's `G.edges` goes from a pair to its attributes.
    are_edges = are_pairs and all(set(keys).intersection(_P_COLUMNS) for keys in names)
    if None not in keyed.values() and not (
        source and (are_edges or hasattr(source, "data") and are_pairs)
    ):
        rows = _from_named_rows(keyed)
        rows.has_named_sides = False
        if len(set(names)) == 1 and len(rows.values) > 1:
            rows.notes.append(
                "the outer keys are read as the arrivals, though `DataFrame.to_dict()` has the "
                "nodes there; for those, give the frame itself"
            )
        return rows
    if all(is_sequence(row) for row in source.values()):
        raise TypeError(
            "a dict of lists could hold rows, columns or neighbours; give a list of rows, "
            "a DataFrame, or a dict from each arrival to a dict of its probabilities"
        )
    if not are_pairs:
        raise TypeError("a dict must go from (arrival, node) to p, or from arrival to a dict")
    edges = [(arrival, node, cell) for (arrival, node), cell in source.items()]
    rows = _from_edges(edges, arrivals=_in_order(arrival for arrival, _ in source))
    rows.has_named_sides = None in keyed.values()
    return rows


def _in_order(labels: Iterable[Hashable]) -> list[Any]:
    """Each label once: ascending if all are whole numbers, and otherwise as they first come."""
    distinct: list[Any] = list(dict.fromkeys(labels))
    are_numbers = all(as_index(label) is not None for label in distinct)
    return sorted(distinct, key=int) if are_numbers else distinct


def _from_edges(
    edges: list[tuple[Any, Any, Any]], arrivals: list[Any], nodes: list[Any] | None = None
) -> Rows:
    if nodes is None:
        nodes = _in_order(node for _, node, _ in edges)
    places = {node: place for place, node in enumerate(nodes)}
    by_arrival: dict[Any, dict[int, Any]] = {arrival: {} for arrival in arrivals}
    for arrival, node, cell in edges:
        if places[node] in by_arrival[arrival]:
            raise ValueError(f"the pair ({arrival!r}, {node!r}) is listed twice")
        is_attributes = isinstance(cell, Mapping)
        by_arrival[arrival][places[node]] = _attribute(cell) if is_attributes else cell
    rows = Rows(width=len(nodes), arrival_labels=arrivals, node_labels=nodes)
    for row in by_arrival.values():
        rows.add(sorted(row.items(), key=lambda entry: entry[0]))
    return rows


def _attribute(attributes: Mapping[str, Any]) -> Any:
    for name in _P_COLUMNS:
        if name in attributes:
            return attributes[name]
    raise ValueError(f"an edge needs the attribute p or weight, and one has {list(attributes)}")


def _from_series(series: Any) -> Rows:
    if series.index.nlevels != 2:
        raise TypeError("a Series needs an index of (arrival, node)")
    if list(series.index.names) == ["node", "arrival"]:
        series = series.swaplevel()
    edges = [(*pair, cell) for pair, cell in zip(series.index, cells(series), strict=True)]
    return _from_edges(edges, arrivals=list(dict.fromkeys(edge[0] for edge in edges)))


def _role(name: Any) -> str:
    return str(name).strip().casefold()


def _is_long(names: Iterable[Any]) -> bool:
    roles = {_role(name) for name in names}
    return not roles.isdisjoint(_ARRIVAL_COLUMNS) and not roles.isdisjoint(_NODE_COLUMNS)


def _from_frame(frame: Any) -> Rows:
    if _is_long([*frame.index.names, *frame.columns]):
        frame = frame.reset_index() if {"arrival", "node"} & set(frame.index.names) else frame
        if not frame.columns.is_unique:
            raise ValueError("two columns have the same name")
        return _from_columns({name: _column(frame[name], name) for name in frame.columns})
    # `read_csv` makes a column of the index that `to_csv` wrote.
    if len(frame.columns) > 1 and _role(frame.columns[0]) in ("unnamed: 0", "arrival"):
        frame = frame.set_index(frame.columns[0])
    if _role(frame.index.name) == "node" or _role(frame.columns.names[-1]) == "arrival":
        frame = frame.T
    kinds = [getattr(dtype, "kind", "O") for dtype in frame.dtypes]
    if len(kinds) == 3 and _role(frame.columns[-1]) in _P_COLUMNS and "f" not in kinds[:2]:
        raise ValueError("this looks like a list of edges; call its columns arrival, node and p")
    columns = [cells(frame.iloc[:, place]) for place in range(len(kinds))]
    rows = Rows(width=len(kinds), arrival_labels=list(frame.index), node_labels=list(frame.columns))
    for arrival in range(len(frame)):
        rows.add(enumerate(column[arrival] for column in columns))
    return rows


def _column(series: Any, name: Any) -> list[Any]:
    listed = cells(series) if _role(name) in (*_P_COLUMNS, "bid", "budget") else series.tolist()
    return [None if is_gap else cell for cell, is_gap in zip(listed, series.isna(), strict=True)]


def _from_columns(columns: dict[Any, list[Any]]) -> Rows:
    """The long form, with None where a cell is missing."""
    left = {_role(name): column for name, column in columns.items()}
    if len(left) < len(columns):
        raise ValueError("two columns have the same name")
    has_named_sides = "arrival" in left or "node" in left

    def take(*names: str) -> Any:
        return next((left.pop(name) for name in names if name in left), None)

    arrivals, nodes, p = take(*_ARRIVAL_COLUMNS), take(*_NODE_COLUMNS), take(*_P_COLUMNS)
    bids = take("bid") if p is None else None
    budgets = None if bids is None else take("budget")
    if set(left) - {"unnamed: 0"} or arrivals is None or nodes is None:
        raise ValueError(
            "a long frame has just the columns arrival, node and p, or bid and budget in "
            f"place of p, and this has {list(columns)}; select or rename them"
        )
    if None in arrivals or None in nodes:
        raise ValueError("a row of the frame has no arrival or no node")
    values = [0 if cell is None else cell for cell in p or bids or [1] * len(nodes)]
    edges = list(zip(arrivals, nodes, values, strict=True))
    rows = _from_edges(edges, arrivals=list(dict.fromkeys(arrivals)))
    rows.has_bids, rows.has_named_sides = bids is not None, has_named_sides
    if budgets is not None:
        rows.budgets = {}
        for node, budget in zip(nodes, budgets, strict=True):
            if budget is not None and rows.budgets.setdefault(node, budget) != budget:
                raise ValueError(f"node {node!r} has two different budgets")
    return rows


def _from_graph(graph: Any) -> Rows:
    # GraphML's defaults stand apart from the vertices and edges that they are for.
    node_default, edge_default = (graph.graph.get(f"{of}_default", {}) for of in ("node", "edge"))
    about = {vertex: node_default | own for vertex, own in graph.nodes(data=True)}
    links = [(first, second, edge_default | own) for first, second, own in graph.edges(data=True)]
    sides = {vertex: about[vertex].get("bipartite") for vertex in graph}
    if graph.is_directed() and set(sides.values()) <= {None}:
        for vertex, own in graph.nodes(data=True):
            is_idle_node = not graph.degree(vertex) and ("capacity" in own or "weight" in own)
            sides[vertex] = int(graph.in_degree(vertex) > 0 or is_idle_node)
    if not set(sides.values()) <= {0, 1}:
        raise ValueError("every vertex needs the attribute bipartite: 0 if it arrives, 1 if not")
    has_numbers = any(attributes for _, _, attributes in links)
    edges = []
    for first, second, attributes in links:
        if sides[first] == sides[second]:
            raise ValueError(f"the edge ({first!r}, {second!r}) has both ends on one side")
        arrival, node = (second, first) if sides[first] else (first, second)
        edges.append((arrival, node, attributes if has_numbers else 1))
    arrivals, nodes = ([vertex for vertex in graph if sides[vertex] == side] for side in (0, 1))
    rows = _from_edges(edges, arrivals, nodes)
    rows.s = graph.graph.get("s")
    rows.capacities = [about[node].get("capacity", 1) for node in nodes]
    rows.weights = [about[node].get("weight", 1) for node in nodes]
    # These are the vertices of `Instance.to_networkx`, where labels would clash.
    if all(isinstance(vertex, tuple) and len(vertex) == 2 for vertex in graph) and all(
        vertex[0] == ("arrival", "node")[sides[vertex]] for vertex in graph
    ):
        rows.arrival_labels = [label for _, label in arrivals]
        rows.node_labels = [label for _, label in nodes]
    return rows
