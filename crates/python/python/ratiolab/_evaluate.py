"""Ratios and optima on one instance."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from . import _native
from ._algorithm import Algorithm, native
from ._convert import Benchmark, Number, Outcomes, optional_fraction, settings, warn
from ._instance import Instance


@dataclass(frozen=True)
class Ratio:
    """`low` and `high` cover the sampling error (95%) and the bracket on OPT."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class Optimum:
    """lower ≤ OPT ≤ upper, unless `sampled`: they are then means over drawn arrivals."""

    lower: float
    upper: float
    optimal: bool
    method: str
    value_exact: Fraction | None = None
    sampled: bool = False
    assignment: list[list[int]] | None = field(default=None, repr=False)
    benchmark: str = "fixed"


@dataclass(frozen=True)
class Measured:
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
            )
            for m in self.algorithms
        )

    def __repr__(self) -> str:
        return "\n".join(f"{m.name}: {m.text} ({m.status})" for m in self.algorithms)


def evaluate(
    instance: Instance,
    algorithms: Algorithm | Iterable[Algorithm],
    *,
    order: Literal["given", "random", "iid"] = "given",
    outcomes: Outcomes = "hidden",
    benchmark: Benchmark | None = None,
    samples: int | None = None,
    precision: float | None = None,
    exact: bool = False,
    constants: Mapping[str, Number] | None = None,
    seed: int = 0,
    work: int | None = None,
    time: float | None = None,
    threads: int | None = None,
) -> Evaluation:
    """Measures algorithms' ratios, as `ratiolab eval` does. `time` is in seconds.

    An algorithm is a built-in name, a formula, or a function from an `Offer` to a score.
    """
    listed = (
        [algorithms]
        if isinstance(algorithms, str) or not isinstance(algorithms, Iterable)
        else algorithms
    )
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
    contenders = [native(algorithm, constants) for algorithm in listed]
    result, forms = json.loads(
        _native.evaluate(instance._inner, contenders, options, seed, threads or 0)
    )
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
        )
        for m, (status, text) in zip(result["algorithms"], forms, strict=True)
    ]
    differences = [Difference(**difference) for difference in result["differences"]]
    best = Optimum(**opt, benchmark=result["benchmark"])
    return Evaluation(best, measured, differences, result["outcomes"], result["benchmark"])


def optimum(
    instance: Instance,
    *,
    outcomes: Outcomes = "hidden",
    benchmark: Benchmark | None = None,
    exact: bool = False,
    time: float | None = None,
    threads: int | None = None,
) -> Optimum:
    """A benchmark's value, or a bracket around it after `time` seconds or a fixed amount of work.

    Only the benchmark `fixed` has an `assignment`.
    """
    options = settings(outcomes=outcomes, benchmark=benchmark, exact=exact, time=time)
    result = json.loads(_native.optimum(instance._inner, options, threads or 0))
    warn(result.pop("warnings"))
    return Optimum(**result | {"value_exact": optional_fraction(result["value_exact"])})
