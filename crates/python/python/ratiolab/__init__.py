"""Competitive ratios of online failure-aware assignment.

>>> import ratiolab
>>> example = ratiolab.Instance([[0.5, 0.5], [0.5, 0]])
>>> ratiolab.evaluate(example, "ranking", exact=True)["ranking"].ratio_exact
Fraction(7, 8)
"""

from ._adversary import Finding, Game, ShuffledGame, Verdict, game, search, verify
from ._algorithm import Draw
from ._assign import Assigner, OneRun, assign
from ._evaluate import Difference, Evaluation, Measured, Optimum, Ratio, evaluate, optimum
from ._explain import Explanation, explain
from ._guarantee import Guarantee, prove
from ._instance import Instance
from ._native import VERSION as __version__
from ._native import Offer, Turn
from ._run import Figure, Run, command, run
from ._tune import Tuning, tune

__all__ = [
    "Assigner",
    "Difference",
    "Draw",
    "Evaluation",
    "Explanation",
    "Figure",
    "Finding",
    "Game",
    "Guarantee",
    "Instance",
    "Measured",
    "Offer",
    "OneRun",
    "Optimum",
    "Ratio",
    "Run",
    "ShuffledGame",
    "Tuning",
    "Turn",
    "Verdict",
    "__version__",
    "assign",
    "command",
    "evaluate",
    "explain",
    "game",
    "optimum",
    "prove",
    "run",
    "search",
    "tune",
    "verify",
]
