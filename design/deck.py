"""Designs a witness for `deck`, by a linear program over a grid of states.

    python design/deck.py --tickets 16 --cards 12 --ratio 0.534 > witness.json

It only proposes: a checker must then accept the witness (referee/auctions.md). Without --ratio it
says how high the ratio can go on the grid, which proves nothing. It needs NumPy and SciPy.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
from math import ceil, comb, floor
from typing import Any

import numpy as np
from scipy.optimize import linprog

Array = Any
UNIT = 100_000
# The points of the grid in o, in M/o and in p.
GRID = (33, 4, 17)
# The least margin that survives the gaps of the grid and the rounding of the coefficients.
MARGIN = 1e-4
CUTS_PER_MOVE = 2
ROUNDS = 60


@dataclass
class Deck:
    tickets: int
    cards: int
    threshold: Fraction
    p_max: Fraction
    degree: int
    # τ is the broken line through the points (knot², knot).
    knots: list[float]

    def move(self, n: int, k: int, o: Array, m: Array, p: Array) -> tuple[int, Array, Array]:
        """The state after k tickets of a large p."""
        x, j = k / self.tickets, min(k, self.cards - n)
        unlucky = x * (1 - j / (k * self.cards)) ** (self.tickets - k)
        after = o - p * (unlucky * o + (x - unlucky) * m)
        return (0, after, after) if n + j == self.cards else (n + j, after, m * (1 - p * unlucky))

    def ranges(self) -> list[tuple[Fraction, Fraction]]:
        """For each n, the least and the greatest M/o, rounded outwards."""
        reached: list[list[float]] = [[] for _ in range(self.cards)]
        ranges = [(Fraction(1), Fraction(1))]
        for n in range(self.cards):
            if n:
                low, high = floor(min(reached[n]) * 1000), ceil(max(reached[n]) * 1000)
                ranges.append((Fraction(low, 1000), Fraction(high, 1000)))
            corners = product(ranges[n], (self.threshold, self.p_max))
            for (rho, p), k in product(corners, range(1, self.cards - n)):
                later, o, m = self.move(n, k, 1.0, float(rho), float(p))
                reached[later].append(m / o)
        return ranges

    def basis(self, o: Array, m: Array) -> Array:
        """What each alpha and each beta of one state is multiplied by."""
        t = self.degree
        weights = [comb(t, i) * o**i * (1 - o) ** (t - i) for i in range(t + 1)]
        return np.stack([w * o for w in weights] + [w * (m - o) for w in weights], axis=-1)

    def bid(self, d: Array, p: Array) -> tuple[Array, Array]:
        """The slope in d, and the height, of the branch of b that is highest at d."""
        slopes, heights = [0 * p, 0 * p + 1], [0 * p, p - 1]
        for left, right in pairwise(self.knots):
            slopes.append(p / (left + right))
            heights.append(p * (1 - (1 + left * right) / (left + right)))
        slope, height = np.array(slopes), np.array(heights)
        best = np.argmax(slope * d + height, axis=0), np.arange(len(p))
        return slope[best], height[best]


# The states n and n_k, the factors of their coefficients, a constant, and the factor of the margin.
Conditions = tuple[int, int, Array, Array, Array, Array]


def conditions(deck: Deck, ratio: float, witness: Array) -> Iterator[Conditions]:
    """Each move's conditions at every point of the grid, made linear at the witness in hand."""
    tickets, threshold = deck.tickets, float(deck.threshold)
    for n, (low, high) in enumerate(deck.ranges()):
        opens = (1 - threshold / tickets) ** n * np.maximum(np.linspace(0, 1, GRID[0]), 1e-3)
        rhos = np.unique(np.linspace(float(low), float(high), GRID[1]))
        small = np.maximum(np.linspace(0, threshold, 5), 1e-3)
        for is_large, ps in enumerate([small, np.linspace(threshold, float(deck.p_max), GRID[2])]):
            o, rho, p = (axis.ravel() for axis in np.meshgrid(opens, rhos, ps))
            start = deck.basis(o, o * rho)
            first, slope, height, earlier = start @ witness[n], 0 * o + 1, 0 * o, o
            for k in range(1, tickets + 1 if is_large else 2):
                shrunk = o * (1 - p / tickets)
                later, after, m = (
                    deck.move(n, k, o, o * rho, p) if is_large else (n, shrunk, shrunk * rho)
                )
                b_slope, b_height = deck.bid(slope * first + height, p)
                rise_slope = b_slope * slope / tickets
                rise = (b_slope * height + b_height) / tickets - (earlier - after) / ratio
                slope, height, earlier = slope + rise_slope, height + rise, after
                scale = o * p * k / tickets
                yield n, n, rise_slope[:, None] * start, 0 * start, rise, scale / k
                yield n, later, slope[:, None] * start, -deck.basis(after, m), height, scale


def design(deck: Deck, ratio: float) -> tuple[Array, float]:
    """The witness with the widest margin, by cutting planes, and that margin."""
    width = 2 * (deck.degree + 1)
    witness = np.tile([1.0] * (width // 2) + [0.0] * (width // 2), (deck.cards, 1))
    bounds = [(-4.0, 4.0)] * witness.size + [(-1.0, 0.1)]
    bounds[deck.degree] = (1.0, 1.0)
    bounds[width // 2 : width] = [(0.0, 0.0)] * (width // 2)
    rows, limits, margin = [], [], 0.1
    for _ in range(ROUNDS):
        least = margin
        for n, later, own, other, constant, scale in conditions(deck, ratio, witness):
            margins = -(own @ witness[n] + other @ witness[later] + constant) / scale
            least = min(least, margins.min())
            for point in np.argsort(margins)[:CUTS_PER_MOVE]:
                if margins[point] < margin - MARGIN / 4:
                    row = np.zeros_like(witness)
                    row[n] += own[point]
                    row[later] += other[point]
                    rows.append(np.append(row / scale[point], 1))
                    limits.append(-constant[point] / scale[point])
        if margin < 0 or least >= margin - MARGIN / 4:
            break
        solution = linprog([0] * witness.size + [-1], rows, limits, bounds=bounds)
        if not solution.success:
            return witness, -1.0
        witness, margin = solution.x[:-1].reshape(witness.shape), solution.x[-1]
    return witness, float(least)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tickets", type=int, default=16)
    parser.add_argument("--cards", type=int, default=12)
    parser.add_argument("--ratio", type=Fraction)
    parser.add_argument("--threshold", type=Fraction, default=Fraction(1, 2))
    parser.add_argument("--p-max", type=Fraction, default=Fraction(1))
    parser.add_argument("--degree", type=int, default=4)
    parser.add_argument(
        "--knots",
        type=float,
        nargs="+",
        default=[0, 0.5, 1],
        help="of τ; the checkers know 0 0.5 1",
    )
    given = parser.parse_args()
    deck = Deck(given.tickets, given.cards, given.threshold, given.p_max, given.degree, given.knots)
    if given.ratio is None:
        low, high = 0.5, 0.64
        while high - low > 3e-4:
            middle = (low + high) / 2
            low, high = (middle, high) if design(deck, middle)[1] >= MARGIN else (low, middle)
        print(f"about {low:.4f} on the grid")
        return
    witness, margin = design(deck, float(given.ratio))
    if margin < MARGIN:
        sys.exit(f"no witness was found: the margin is {margin:.1e}")
    states = [
        {"low": str(low), "high": str(high), "alpha": alpha.tolist(), "beta": beta.tolist()}
        for (low, high), row in zip(deck.ranges(), witness, strict=True)
        for alpha, beta in [np.split(np.rint(row * UNIT).astype(int), 2)]
    ]
    constants = {"tickets": deck.tickets, "cards": deck.cards, "ratio": str(given.ratio)}
    print(
        json.dumps(constants | {"threshold": str(deck.threshold), "unit": UNIT, "states": states})
    )


if __name__ == "__main__":
    main()
