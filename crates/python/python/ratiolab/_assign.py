"""Running an algorithm, and not only measuring it."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, cast

from . import _native, _rows
from ._algorithm import Algorithm, Constants, native
from ._convert import Objective, Outcomes, settings, warn
from ._instance import Instance, PerNode, as_instance, build
from ._money import shares
from ._numbers import is_sequence, value, whole
from ._show import AsTable


@dataclass(frozen=True)
class OneRun(AsTable):
    """The row `arrivals[k]` came k-th, and was given the nodes `assignment[k]`."""

    arrivals: list[int]
    assignment: list[list[int]]
    value: float


def assign(
    instance: Any,
    algorithm: Algorithm,
    *,
    order: Literal["given", "random", "iid"] = "given",
    objective: Objective | None = None,
    outcomes: Outcomes = "hidden",
    constants: Constants = None,
    seed: int = 0,
) -> OneRun:
    """Runs an algorithm once, as `ratiolab eval --assignment` does."""
    options = settings(order=order, outcomes=outcomes)
    run = _native.run_once(
        as_instance(instance, objective)._inner, native(algorithm, constants), options, seed
    )
    return OneRun(**json.loads(run))


class Assigner:
    """Runs an algorithm on arrivals as they come, as `ratiolab assign` does.

    `nodes` is their number, their labels, or an instance whose nodes and s are taken. `arrivals`
    is needed only by an algorithm that asks how many remain. With `budgets`, the rows are bids.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        nodes: int | Iterable[Any] | Instance,
        *,
        s: int | None = None,
        capacities: PerNode = None,
        weights: PerNode = None,
        budgets: PerNode = None,
        objective: Objective | None = None,
        arrivals: int | None = None,
        constants: Constants = None,
        seed: int = 0,
    ) -> None:
        if isinstance(nodes, Instance):
            rows = _rows.Rows(width=nodes.nodes, node_labels=nodes.node_labels, s=nodes.s)
            rows.capacities, rows.weights = nodes.capacities, nodes.weights
            objective = objective or cast("Objective", nodes.objective)
        elif isinstance(nodes, Iterable) and is_sequence(nodes):
            labels = list(nodes)
            rows = _rows.Rows(width=len(labels), node_labels=labels)
        else:
            rows = _rows.Rows(width=whole(nodes, "nodes"))
        market = build(rows, s, capacities, weights, budgets, objective)
        self._budgets = None if budgets is None else market.weights
        self._count = market.nodes
        self._places = {label: place for place, label in enumerate(market.node_labels)}
        if len(self._places) < len(market.node_labels):
            raise ValueError("two nodes have the same label")
        expected = None if arrivals is None else whole(arrivals, "arrivals", least=0)
        self._inner = _native.Assigner(native(algorithm, constants), market._inner, expected, seed)

    def _place(self, key: Any) -> int:
        place = self._places.get(str(key)) if self._places else _rows.as_index(key)
        if place is None or not 0 <= place < self._count:
            raise ValueError(f"there is no node {key!r}")
        return place

    def assign(self, row: Any) -> list[int]:
        """The indices of the nodes for one arrival. After a bad row the run is as it was.

        A row is a list with each node's probability, or a dict or a Series by node.
        """
        keyed = _rows.keyed_entries(row, self._places)
        if keyed is None:
            entries = list(enumerate(_rows.listed_entries(row, "a row")))
            if len(entries) != self._count:
                raise ValueError(f"the row has {len(entries)} entries for {self._count} nodes")
        else:
            entries = sorted(((self._place(key), p) for key, p in keyed), key=lambda e: e[0])
        if self._budgets is not None:
            p = shares([bid for _, bid in entries], [self._budgets[node] for node, _ in entries])
            entries = list(zip((node for node, _ in entries), p, strict=True))
        nodes, warning = self._inner.assign([(k, value(p, "a probability")) for k, p in entries])
        warn(filter(None, [warning]))
        return nodes

    @property
    def arrivals(self) -> int:
        """How many have come."""
        return self._inner.progress()[0]

    @property
    def value(self) -> float:
        """The expected value of the assignments so far."""
        return self._inner.progress()[1]
