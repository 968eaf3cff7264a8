"""Ratios and optima on one instance."""

import itertools
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from . import _native
from ._algorithm import Algorithm, Constants, is_class, natives
from ._convert import Benchmark, Objective, Outcomes, optional_fraction, settings, warn
from ._instance import as_instance
from ._show import AsTable, table


@dataclass(frozen=True)
class Ratio:
    """`low` and `high` cover the sampling error (95%) and the bracket on OPT."""

    estimate: float
    low: float
    high: float

    def __float__(self) -> float:
        return self.estimate

    def __format__(self, spec: str) -> str:
        return format(self.estimate, spec) if spec else str(self)


@dataclass(frozen=True)
class Optimum(AsTable):
    """lower ≤ OPT ≤ upper, unless `sampled`: they are then means over drawn arrivals."""

    lower: float
    upper: float
    optimal: bool
    method: str
    value_exact: Fraction | None = None
    sampled: bool = False
    assignment: list[list[int]] | None = field(default=None, repr=False)
    benchmark: str = "fixed"
    objective: str = "successes"


@dataclass(frozen=True)
class Measured(AsTable):
    """One algorithm's result. `status` is exact, sampled, bounded or sampled+bounded."""

    name: str
    value: float
    ratio: Ratio
    method: str
    status: str
    samples: int | None
    value_exact: Fraction | None
    ratio_exact: Fraction | None
    note: str | None
    text: str
    trace: dict[str, Any] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Difference:
    """The first algorithm's ratio less the second's, from the same samples.

    `agreed` says that the two had the same value in every run.
    """

    first: str
    second: str
    estimate: float
    low: float
    high: float
    agreed: bool = False


@dataclass(frozen=True, repr=False)
class Evaluation:
    """The result of `evaluate`. Index it by an algorithm's name or place."""

    opt: Optimum
    algorithms: list[Measured]
    differences: list[Difference]
    outcomes: str = "hidden"
    benchmark: str = "fixed"
    objective: str = "successes"

    def __getitem__(self, key: str | int) -> Measured:
        if isinstance(key, int):
            return self.algorithms[key]
        named = [measured for measured in self.algorithms if measured.name == key]
        if len(named) != 1:
            raise KeyError(f"{len(named)} algorithms are named {key!r}")
        return named[0]

    def to_pandas(self) -> Any:
        """One row per algorithm, with the column names of `results.csv`."""
        import pandas

        return pandas.DataFrame(
            dict(
                algorithm=m.name,
                ratio=m.ratio.estimate,
                ratio_low=m.ratio.low,
                ratio_high=m.ratio.high,
                ratio_exact=m.ratio_exact,
                status=m.status,
                value=m.value,
                method=m.method,
                samples=m.samples,
                opt_lower=self.opt.lower,
                opt_upper=self.opt.upper,
                outcomes=self.outcomes,
                benchmark=self.benchmark,
                objective=self.objective,
            )
            for m in self.algorithms
        )

    def _repr_html_(self) -> str:
        rows = [(m.name, m.text, m.status) for m in self.algorithms]
        return table(rows, header=["algorithm", f"ratio against {self.benchmark}", "kind"])

    def __repr__(self) -> str:
        return "\n".join(f"{m.name}: {m.text} ({m.status})" for m in self.algorithms)


def _rename(result: dict[str, Any], labels: list[str | None]) -> None:
    """Gives the algorithms their labels, each with its constants if it was swept."""
    entries = result["algorithms"]
    for entry, label in zip(entries, labels, strict=True):
        if label is not None:
            _, bracket, constants = entry["name"].partition(" [")
            entry["name"] = label + (bracket + constants if labels.count(label) > 1 else "")
    # There is a difference for each pair of which one was sampled, in this order.
    pairs = itertools.combinations(entries, 2)
    sampled = [pair for pair in pairs if any(entry["method"] == "sampled" for entry in pair)]
    for difference, (first, second) in zip(result["differences"], sampled, strict=False):
        difference.update(first=first["name"], second=second["name"])


def evaluate(
    instance: Any,
    algorithms: Algorithm | Iterable[Algorithm] | Mapping[str, Algorithm],
    *,
    order: Literal["given", "random", "iid"] = "given",
    objective: Objective | None = None,
    outcomes: Outcomes = "hidden",
    benchmark: Benchmark | None = None,
    samples: int | None = None,
    precision: float | None = None,
    exact: bool = False,
    trace: bool = False,
    constants: Constants = None,
    seed: int = 0,
    work: int | None = None,
    time: float | None = None,
    threads: int | None = None,
) -> Evaluation:
    """Measures algorithms' ratios, as `ratiolab eval` does. `time` is in seconds.

    An algorithm is a name, a formula, a function from an `Offer` to a score, or a class with a
    method `choose`. A dict gives them names, and a constant with several values is swept.
    """
    named: list[tuple[str | None, Any]]
    if isinstance(algorithms, Mapping):
        named = [(str(name), algorithm) for name, algorithm in algorithms.items()]
    elif (
        isinstance(algorithms, str) or not isinstance(algorithms, Iterable) or is_class(algorithms)
    ):
        named = [(None, algorithms)]
    else:
        named = [(None, algorithm) for algorithm in algorithms]
    options = settings(
        order=order,
        outcomes=outcomes,
        benchmark=benchmark,
        samples=samples,
        precision=precision,
        exact=exact,
        work=work,
        time=time,
    )
    labelled = [(label, one) for label, given in named for one in natives(given, constants)]
    contenders = [one for _, one in labelled]
    result, forms, traces, group_sizes = json.loads(
        _native.evaluate(
            as_instance(instance, objective)._inner, contenders, options, seed, threads or 0, trace
        )
    )
    labels = [label for (label, _), n in zip(labelled, group_sizes, strict=True) for _ in range(n)]
    if isinstance(algorithms, Mapping):
        _rename(result, labels)
    warn(result["warnings"])
    opt = result["opt"] | {"value_exact": optional_fraction(result["opt"].get("value_exact"))}
    measured = [
        Measured(
            name=m["name"],
            value=m["value"],
            ratio=Ratio(**m["ratio"]),
            method=m["method"],
            status=status,
            samples=m.get("samples"),
            value_exact=optional_fraction(m.get("value_exact")),
            ratio_exact=optional_fraction(m.get("ratio_exact")),
            note=m.get("note"),
            text=text,
            trace=traces and traces[place],
        )
        for place, (m, (status, text)) in enumerate(zip(result["algorithms"], forms, strict=True))
    ]
    differences = [Difference(**difference) for difference in result["differences"]]
    model = {name: result[name] for name in ("benchmark", "objective")}
    return Evaluation(Optimum(**opt, **model), measured, differences, result["outcomes"], **model)


def optimum(
    instance: Any,
    *,
    objective: Objective | None = None,
    outcomes: Outcomes = "hidden",
    benchmark: Benchmark | None = None,
    exact: bool = False,
    work: int | None = None,
    time: float | None = None,
    threads: int | None = None,
) -> Optimum:
    """A benchmark's value, or a bracket around it after `time` seconds or `work` steps.

    Only the benchmark `fixed` has an `assignment`.
    """
    options = settings(outcomes=outcomes, benchmark=benchmark, exact=exact, work=work, time=time)
    result = json.loads(
        _native.optimum(as_instance(instance, objective)._inner, options, threads or 0)
    )
    warn(result.pop("warnings"))
    return Optimum(**result | {"value_exact": optional_fraction(result["value_exact"])})
