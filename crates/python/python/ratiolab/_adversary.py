"""Worst cases, games and certificates."""

import functools
import json
import os
import pathlib
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, overload

from . import _native, _processes
from ._algorithm import Algorithm, Constants, Native, is_class, native
from ._convert import (
    Benchmark,
    Number,
    Objective,
    Outcomes,
    Path,
    fraction,
    optional_fraction,
    settings,
    warn,
)
from ._evaluate import Ratio
from ._instance import Instance, as_instance
from ._show import AsTable


@dataclass(frozen=True, repr=False)
class Finding:
    """The worst instance of a search. `status` is worst-found, or worst-possible if exhaustive.

    `certificate` is JSON for `verify`; an object of Python has none. `reached` is the arrivals
    and nodes that are not padding, and `blueprint` is the TOML of a large find. A search of every
    size also has `sizes`, the worst ratio by side, and the `extrapolation` fitted to them.
    `searches` is where each separate line of search ended; the interval of `ratio` is sampling
    error alone.
    """

    instance: Instance
    assignment: list[list[int]]
    ratio: Ratio
    ratio_exact: Fraction | None
    samples: int | None
    status: str
    evaluations: int
    certificate: str | None
    text: str
    order: str = "given"
    note: str | None = None
    reached: tuple[int, int] = (0, 0)
    blueprint: str | None = None
    sizes: dict[int, Ratio] = field(default_factory=dict)
    extrapolation: dict[str, float] | None = None
    outcomes: str = "hidden"
    benchmark: str = "fixed"
    searches: tuple[float, ...] = ()
    against: str | None = None
    objective: str = "successes"

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.instance._inner.svg(self.assignment, self.text.partition("\n")[0])


@dataclass(frozen=True)
class Game(AsTable):
    """`upper_exact` is proved by `certificate`. `lower` holds on the grid, in floats."""

    lower: float
    upper: float
    upper_exact: Fraction
    deterministic_exact: Fraction
    solved: bool
    certificate: str = field(repr=False)
    policy: list[dict[str, Any]] | None = field(default=None, repr=False)
    objective: str = "successes"


@dataclass(frozen=True)
class ShuffledGame(AsTable):
    """No algorithm beats `upper_exact` on an instance whose nodes are shuffled.

    The best reaches it if `opt_lower` and `opt_upper`, the bounds on the benchmark, are equal.
    """

    upper: float
    upper_exact: Fraction
    outcomes: str
    benchmark: str
    opt_lower: float
    opt_upper: float
    certificate: str = field(repr=False)


@dataclass(frozen=True)
class Verdict(AsTable):
    """Whether a certificate proves its claim. It is true exactly when `valid` is.

    `chance_of_error` is None if the check was exact.
    """

    valid: bool
    claim: str
    reason: str
    chance_of_error: float | None = None

    def __bool__(self) -> bool:
        return self.valid


def _search_part(
    contender: Native, request: dict[str, str], seed: int, parts: int, part: int
) -> str:
    return _native.search_part(contender, request, seed, (part, parts))


def search(
    algorithm: Algorithm,
    *,
    nodes: int | None = None,
    arrivals: int | None = None,
    s: int = 1,
    capacity: int = 1,
    capacity_max: int | None = None,
    weight_max: Number | None = None,
    p: Number | None = None,
    p_max: Number | None = None,
    grid: int | None = None,
    order: Literal["given", "random", "iid"] = "given",
    objective: Objective | None = None,
    outcomes: Outcomes = "hidden",
    benchmark: Benchmark | None = None,
    against: str | None = None,
    start: Path | None = None,
    pool: Path | None = None,
    no_catalogue: bool = False,
    exhaustive: bool = False,
    until: float | None = None,
    evals: int | None = None,
    time: float | None = None,
    folder: Path | None = None,
    constants: Constants = None,
    seed: int = 0,
    threads: int | None = None,
) -> Finding:
    """Searches for an algorithm's worst instance, as `ratiolab search` does.

    It stops after `evals` evaluations, which repeats, or after `time` seconds, 3 by default.
    With no size it searches every size up to 1000, for about a minute by default, and can save
    its figures and a report in `folder`. A class is searched in `threads` processes.
    """
    request = settings(
        arrivals=arrivals,
        nodes=nodes,
        s=s,
        capacity=capacity,
        capacity_max=capacity_max,
        weight_max=weight_max,
        p=p,
        p_max=p_max,
        grid=grid,
        objective=objective,
        order=order,
        outcomes=outcomes,
        benchmark=benchmark,
        against=against,
        start=start,
        pool=pool,
        no_catalogue=no_catalogue,
        until=until,
        exhaustive=exhaustive,
        evals=evals,
        time=time,
    )
    if folder is not None and nodes is not None:
        raise ValueError("only a search of every size has a folder to save")
    contender = native(algorithm, constants)
    workers = _processes.count(threads)
    parts: list[str] | None = None
    if is_class(algorithm) and nodes is not None and not exhaustive and workers > 1:
        parts = _processes.in_parts(
            functools.partial(_search_part, contender, request, seed, workers), workers, algorithm
        )
    summary, instance = _native.search(contender, request, seed, threads or 0, parts or [], folder)
    result = json.loads(summary)
    warn(result.pop("warnings"))
    result["ratio"] = Ratio(**result["ratio"])
    result["ratio_exact"] = optional_fraction(result["ratio_exact"])
    result["reached"], result["searches"] = tuple(result["reached"]), tuple(result["searches"])
    result["sizes"] = {side: Ratio(**ratio) for side, ratio in result["sizes"]}
    return Finding(instance=Instance._wrap(instance), order=order, **result)


@overload
def game(
    *,
    nodes: int,
    arrivals: int,
    grid: int,
    s: int = 1,
    capacity: int = 1,
    objective: Objective | None = None,
    policy: bool = False,
    work: int | None = None,
    time: float | None = None,
    threads: int | None = None,
) -> Game: ...
@overload
def game(
    *,
    instance: Any,
    outcomes: Outcomes | None = None,
    benchmark: Benchmark | None = None,
    work: int | None = None,
    time: float | None = None,
) -> ShuffledGame: ...
def game(
    *,
    nodes: int | None = None,
    arrivals: int | None = None,
    grid: int | None = None,
    s: int = 1,
    capacity: int = 1,
    objective: Objective | None = None,
    policy: bool = False,
    work: int | None = None,
    instance: Any = None,
    outcomes: Outcomes | None = None,
    benchmark: Benchmark | None = None,
    time: float | None = None,
    threads: int | None = None,
) -> Game | ShuffledGame:
    """The best ratio of any online algorithm, on a grid or on an instance with shuffled nodes."""
    request = settings(outcomes=outcomes, benchmark=benchmark, time=time, work=work)
    has_grid = policy or (nodes, arrivals, grid, s, capacity) != (None, None, None, 1, 1)
    if instance is not None and not has_grid:
        result = json.loads(_native.shuffled_game(as_instance(instance, objective)._inner, request))
        return ShuffledGame(**result | {"upper_exact": fraction(result["upper_exact"])})
    if instance is not None or None in (nodes, arrivals, grid):
        raise TypeError("a game needs either an instance alone, or nodes, arrivals and a grid")
    request |= settings(arrivals=arrivals, nodes=nodes, s=s, capacity=capacity, grid=grid)
    request |= settings(objective=objective)
    lower, upper, (exact, deterministic), solved, certificate, entries = json.loads(
        _native.game(request, threads or 0, policy)
    )
    fractions = fraction(exact), fraction(deterministic)
    return Game(lower, upper, *fractions, solved, certificate, entries, objective or "successes")


def verify(
    certificate: Any,
    *,
    seed: int | None = None,
    work: int | None = None,
    class_file: Path | None = None,
) -> Verdict:
    """Checks a certificate, in rational arithmetic or by sampling.

    It takes the text, the file that holds it, or a result that has one. A claim about a class is
    checked only if `class_file` names its file, which is then run.
    """
    text = getattr(certificate, "certificate", certificate)
    if text is None:
        raise ValueError(
            "there is no certificate: a find against a function or a class has none, "
            "unless the class is named as 'file.py:Name'"
        )
    if isinstance(text, dict):
        text = json.dumps(text)
    elif isinstance(text, os.PathLike) or (isinstance(text, str) and os.path.isfile(text)):
        text = pathlib.Path(text).read_text(encoding="utf-8-sig")
    source = pathlib.Path(class_file).read_text(encoding="utf-8-sig") if class_file else None
    return Verdict(**json.loads(_native.verify(text, seed, work and int(work), source)))
