"""Competitive ratios of online failure-aware assignment.

>>> import ratiolab
>>> example = ratiolab.Instance([[0.5, 0.5], [0.5, 0]])
>>> ratiolab.evaluate(example, "ranking", exact=True)["ranking"].ratio_exact
Fraction(7, 8)
"""

from ._adversary import Finding, Game, ShuffledGame, Verdict, game, search, verify
from ._algorithm import Draw
from ._evaluate import Difference, Evaluation, Measured, Optimum, Ratio, evaluate, optimum
from ._guarantee import Guarantee, prove
from ._instance import Instance
from ._native import VERSION as __version__
from ._native import Offer
from ._run import Figure, Run, run

__all__ = [
    "Difference",
    "Draw",
    "Evaluation",
    "Figure",
    "Finding",
    "Game",
    "Guarantee",
    "Instance",
    "Measured",
    "Offer",
    "Optimum",
    "Ratio",
    "Run",
    "ShuffledGame",
    "Verdict",
    "__version__",
    "evaluate",
    "game",
    "optimum",
    "prove",
    "run",
    "search",
    "verify",
]
