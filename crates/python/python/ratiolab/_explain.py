"""Why a find is bad."""

import json
import os
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native
from ._adversary import Finding
from ._algorithm import Algorithm, Constants, native
from ._convert import Benchmark, Objective, Outcomes, Path, settings
from ._instance import as_instance
from ._show import AsTable


@dataclass(frozen=True)
class Explanation(AsTable):
    """Where an algorithm loses on a find, and the simplest blueprint that is about as bad.

    Each of `blocks` has a `phase`, a `group`, and what the `algorithm` and the `optimum` get there.
    `blueprint` is TOML, and each of `sizes` has its `ratio` at so many `nodes`.
    """

    ratio: float
    loss: float
    is_within_loss: bool
    grows: bool
    blocks: list[dict[str, Any]] = field(repr=False)
    blueprint: str = field(repr=False)
    sizes: list[dict[str, Any]] = field(repr=False)
    objective: str


def explain(
    subject: Any,
    algorithm: Algorithm | None = None,
    *,
    loss: float | None = None,
    against: str | None = None,
    order: Literal["given", "random", "iid"] | None = None,
    objective: Objective | None = None,
    outcomes: Outcomes | None = None,
    benchmark: Benchmark | None = None,
    time: float | None = None,
    folder: Path | None = None,
    constants: Constants = None,
    seed: int = 0,
    threads: int | None = None,
) -> Explanation:
    """Explains a find, a file or an instance, as `ratiolab explain` does.

    A find or a file with a certificate names its own algorithm. The figures are saved in `folder`.
    """
    request = settings(loss=loss, order=order, outcomes=outcomes, benchmark=benchmark, time=time)
    request |= settings(against=against, objective=objective)
    source: tuple[str, Any]
    if isinstance(subject, Finding):
        model = settings(
            order=subject.order, outcomes=subject.outcomes, objective=subject.objective
        )
        if subject.against is None and against is None and outcomes is None:
            model |= settings(benchmark=subject.benchmark)
        request = model | settings(against=subject.against) | request
        text = subject.certificate or subject.blueprint
        source = ("text", text) if text else ("instance", subject.instance._inner)
    elif isinstance(subject, str | os.PathLike):
        source = ("file", os.fspath(subject))
    else:
        source = ("instance", as_instance(subject, objective)._inner)
    contender = None if algorithm is None else native(algorithm, constants)
    result = json.loads(_native.explain(source, contender, request, seed, threads or 0, folder))
    return Explanation(**{name: result[name] for name in Explanation.__dataclass_fields__})
