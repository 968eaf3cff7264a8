from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, TypeAlias, final

__all__ = [
    "VERSION",
    "Instance",
    "Offer",
    "evaluate",
    "game",
    "main",
    "optimum",
    "run",
    "search",
    "verify",
]

VERSION: str

_Path: TypeAlias = str | PathLike[str]
_Algorithm: TypeAlias = tuple[str, dict[str, str]] | tuple[str, Callable[[Offer], Any], bool]

@final
class Offer:
    """A feasible node. Probabilities and `mass` are floats, or Fractions in an exact run."""

    @property
    def node(self) -> int: ...
    @property
    def p(self) -> Any: ...
    @property
    def gain(self) -> Any: ...
    @property
    def full(self) -> Any: ...
    @property
    def open(self) -> Any: ...
    @property
    def mass(self) -> Any: ...
    @property
    def load(self) -> int: ...
    @property
    def capacity(self) -> int: ...
    @property
    def seen(self) -> int: ...
    @property
    def remaining(self) -> int: ...
    @property
    def s(self) -> int: ...
    @property
    def rank(self) -> float: ...

@final
class Instance:
    def __new__(
        cls,
        ends: Sequence[int],
        nodes: Sequence[int],
        values: Sequence[float | str],
        s: int,
        capacities: Sequence[int],
    ) -> Instance: ...
    @staticmethod
    def read(path: _Path, settings: dict[str, str]) -> tuple[Instance, list[str]]: ...
    @staticmethod
    def generate(family: str, parameters: dict[str, str], seed: int) -> Instance: ...
    def size(self) -> tuple[int, int, int, int]: ...
    def capacities(self) -> list[int]: ...
    def labels(self) -> tuple[list[str], list[str]]: ...
    def rows(self) -> list[list[tuple[int, str]]]: ...
    def to_json(self) -> str: ...

def evaluate(
    instance: Instance,
    algorithms: Sequence[_Algorithm],
    settings: dict[str, str],
    seed: int,
    threads: int,
) -> str: ...
def optimum(instance: Instance, exact: bool, time: float | None, threads: int) -> str: ...
def search(
    algorithm: _Algorithm,
    settings: dict[str, str],
    seed: int,
    threads: int,
) -> tuple[str, Instance]: ...
def game(settings: dict[str, str], threads: int) -> str: ...
def verify(certificate: str) -> str: ...
def run(
    config: _Path, out: _Path | None, data: _Path | None, seed: int | None, threads: int
) -> str: ...
def main(arguments: Sequence[str]) -> int: ...
