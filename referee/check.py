"""A second checker of guarantees. It shares nothing with ratiolab, and needs only Python.

    python referee/check.py GUARANTEE.json

It exits 0 if the proofs give both claims, and 1 if not. It follows referee/guarantees.md and
referee/auctions.md, and covers the tables of `priced` and `split`, `discounted`, `ranking`,
`lottery`, `deck` and the triangle. It reads formulas only on budgets.
"""

from __future__ import annotations

import ast
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal, getcontext
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import ceil, comb, factorial, floor, gcd, isqrt, prod
from typing import Any

Json = dict[str, Any]
Number = Fraction | int


def require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(f"it is not shown that {what}")


def whole(number: Any, least: int) -> int:
    require(number == int(number) >= least, f"{number} is a whole number from {least} up")
    return int(number)


# ---- One node after trials of P, and after infinitely small ones.

getcontext().prec = 60
# Sums are taken to 60 digits, and cut where the terms are below 1e-45. This covers both errors.
ERROR = Fraction(1, 10**30)


def decimal(number: Number) -> Decimal:
    return Decimal(number.numerator) / Decimal(number.denominator)


@cache
def state(mass: Fraction, p: Fraction, c: int) -> tuple[Fraction, Fraction, Fraction]:
    """The value and the open after this mass in trials of p, or with p = 0 in the Poisson limit,
    and a bound on the error of the open. The value's error is at most c times that."""
    if mass <= p * (c - 1) or p == 1:
        return min(mass, Fraction(c)), Fraction(mass < c), Fraction(0)
    if (mass - c) ** 2 > 200 * max(mass, Fraction(c)):  # Chernoff: under e^-100 lies beyond c.
        return min(mass, Fraction(c)), Fraction(mass < c), ERROR
    mean, step = decimal(mass), decimal(p)

    def ratio(k: int) -> Decimal:
        """P[k + 1 successes] / P[k successes]."""
        return decimal(mass - k * p) / ((k + 1) * (1 - step)) if p else mean / (k + 1)

    total = value = open_ = Decimal(0)
    for direction in (1, -1):
        k, weight = floor(mass), Decimal(1)
        while k >= 0 and weight > Decimal("1e-45"):
            if direction == 1 or k < floor(mass):
                total += weight
                value += weight * min(k, c)
                open_ += weight * (k < c)
            weight = weight * ratio(k) if direction == 1 else weight / ratio(max(k - 1, 0))
            k += direction
    return Fraction(value / total), Fraction(open_ / total), ERROR


def piece(trials: int, p: Fraction, c: int) -> tuple[Fraction, Fraction]:
    """The height and slope of a line above φ: its piece that starts after so many trials."""
    value, open_, error = state(trials * p, p, c)
    return value + c * error - trials * p * (open_ - error), open_ + error


def least_open(value: Fraction, c: int) -> Fraction:
    """ψ from below: the open of a Poisson history that is worth at least this value."""
    if c == 1 or value in (0, c):
        return 1 - value / c
    mass = value
    while True:  # Newton's method, aimed a little past the value.
        reached, open_, error = state(mass, Fraction(0), c)
        if reached - c * error >= value:
            return open_ - error
        mass = Fraction(decimal(mass + (value + Fraction(c, 10**15) - reached) / open_))


def covers(kept: Fraction, price: Fraction, ratio: Fraction, p: Fraction, c: int) -> bool:
    """Whether kept + x·price ≥ ratio·φ(x) for every x ≥ 0, by a mixture of two pieces of φ."""
    if price >= ratio or kept >= ratio * c:
        return kept >= 0 and price >= 0
    stride = max(1, floor(min(Fraction(isqrt(c) + 1, 16), Fraction(c, 8000)) / p))
    steep, flat = 0, 1
    while ratio * piece(flat * stride, p, c)[1] > price:
        if flat * stride * p > 4 * c + 1000:
            return False
        steep, flat = flat, 2 * flat
    while flat - steep > 1:
        middle = (steep + flat) // 2
        is_steep = ratio * piece(middle * stride, p, c)[1] > price
        steep, flat = (middle, flat) if is_steep else (steep, middle)
    (height, slope), (other_height, other_slope) = (piece(k * stride, p, c) for k in (steep, flat))
    weight = (slope - price / ratio) / (slope - other_slope)
    return kept >= ratio * (height + weight * (other_height - height))


def check_table(table: Json, lower: Fraction, p: Fraction, c: int) -> None:
    """Lemma 3, and the condition after it at both ends of every cell."""
    shares = [Fraction(share, whole(table["unit"], 1)) for share in table["shares"]]
    require(len(shares) == table["cells"] > 0, "the table has a share for each cell")
    require(all(a >= b for a, b in pairwise([*shares, Fraction(0)])), "the shares never rise")
    step = p / whole(table.get("tickets", 1), 1)
    edges = [Fraction(c * i, len(shares)) for i in range(len(shares) + 1)]
    opens = [least_open(edge, c) for edge in edges]
    lines: list[tuple[Fraction, Fraction, Fraction]] = []
    for i, share in enumerate(shares):
        start, end = edges[i], edges[i + 1]
        lines = [line for line in lines if line[2] > start]
        # The earlier lines are steeper, so they are highest above this one at its right end.
        offset = max((b + (h - share) * end for b, h, _ in lines), default=Fraction(0))
        lines.append((offset, share, end + step * min(Fraction(1), c - start)))
        for value, open_ in ((start, opens[i]), (end, opens[i + 1])):
            kept = value - offset - share * value
            require(covers(kept, share * open_, lower, p, c), f"cell {i} has the ratio {lower}")


def check_triangle(triangle: Json, upper: Fraction, p: Fraction, c: int) -> None:
    runs = zip(triangle["rows"], triangle["copies"], strict=True)
    copies = [whole(count, 0) for rows, count in runs for _ in range(whole(rows, 0))]
    require(len(copies) == triangle["nodes"] and any(copies), "the triangle has its rows")
    expected = online = offline = Fraction(0)
    for row, count in enumerate(copies):
        expected += Fraction(count * 10**40 // (len(copies) - row) + 1, 10**40)
        height, slope = piece(floor(expected), p, c)
        online += height + slope * expected * p
        value, _, error = state(count * p, p, c)
        offline += value - c * error
    require(upper >= 1 or online <= upper * offline, f"no algorithm beats {upper}")


# ---- Polynomials in three variables, in Bernstein form on a box.

Index = tuple[int, ...]
Box = Sequence[tuple[Number, Number]]


def binomials(degree: Index, index: Index) -> int:
    return prod(map(comb, degree, index))


class Poly:
    """The sum over i of terms[i]/below × Π t^i·(1 − t)^(degree − i), with each t in [0, 1]."""

    def __init__(self, terms: dict[Index, int], degree: Index, below: int) -> None:
        self.terms, self.degree, self.below = terms, degree, below

    @staticmethod
    def of(x: Poly | Number) -> Poly:
        return (
            x if isinstance(x, Poly) else Poly({(0, 0, 0): x.numerator}, (0, 0, 0), x.denominator)
        )

    def __mul__(self, factor: Poly | Number) -> Poly:
        other = Poly.of(factor)
        terms: dict[Index, int] = {}
        for ((i, j, k), a), ((u, v, w), b) in product(self.terms.items(), other.terms.items()):
            terms[i + u, j + v, k + w] = terms.get((i + u, j + v, k + w), 0) + a * b
        degree = tuple(map(sum, zip(self.degree, other.degree, strict=True)))
        return Poly(terms, degree, self.below * other.below)

    def raised(self, degree: Index) -> Poly:
        """The same polynomial, written with a higher degree."""
        extra = tuple(new - old for new, old in zip(degree, self.degree, strict=True))
        one = {i: binomials(extra, i) for i in product(*(range(n + 1) for n in extra))}
        return self * Poly(one, extra, 1)

    def __add__(self, term: Poly | Number) -> Poly:
        degree = tuple(map(max, self.degree, Poly.of(term).degree))
        a, b = self.raised(degree), Poly.of(term).raised(degree)
        for_b, for_a = (x.below // gcd(a.below, b.below) for x in (a, b))
        terms = {i: a.terms[i] * for_a + b.terms[i] * for_b for i in a.terms}
        return Poly(terms, degree, a.below * for_a)

    def __sub__(self, term: Poly | Number) -> Poly:
        return self + Poly.of(term) * -1

    def is_nonnegative(self) -> bool:
        return min(self.terms.values()) >= 0


ONE = Poly.of(1)


def variables(box: Box) -> list[Poly]:
    axes = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    ramps = (Poly({(0, 0, 0): 0, axis: 1}, axis, 1) for axis in axes)
    return [t * (high - low) + low for t, (low, high) in zip(ramps, box, strict=True)]


def everywhere(holds: Callable[..., bool], box: Box, depth: int = 0) -> bool:
    """Whether `holds` of the box's variables, or of those of each half, and so on."""
    if holds(*variables(box)):
        return True
    low, high = box[depth % 3]
    halves = {(low, Fraction(low + high, 2)), (Fraction(low + high, 2), high)}
    parts = ([half if k == depth % 3 else side for k, side in enumerate(box)] for half in halves)
    return depth < 24 and all(everywhere(holds, part, depth + 1) for part in parts)


# ---- lottery

LOTTERY = {"ratio": "77/150", "threshold": "2/5", "cap": "13/25", "slope": "1/30"}
LOTTERY |= {"base": "38/75", "rise": "4/75"}


def check_lottery(constants: Json) -> Fraction:
    ratio, threshold, cap, slope, base, rise = (Fraction(constants[name]) for name in LOTTERY)
    require(0 < ratio <= cap and 0 < threshold <= 1 and slope > 0, "the constants are in range")
    half = Fraction(1, 2)

    def node(u: Poly, q: Poly | None) -> tuple[Poly, list[Poly]]:
        """o, and the branches whose least is D."""
        if q is None:
            return u, [u * cap, u * ((ONE - u) * slope + ratio)]
        return u * (ONE - q * half), [u * ((ONE - q * half) * base + q * half * rise)]

    def pays(gain: Poly, deficits: Sequence[Poly], p: Poly) -> bool:
        """Whether the gain is at least the sum of the bids h at these values of D."""
        if not deficits:
            return gain.is_nonnegative()
        rooms = [ONE * (2 * ratio) - d for d in deficits]
        bids = [
            [(p * d * (ratio / 2), room), (((p - 1) * ratio + d) * half, ONE)]
            for d, room in zip(deficits, rooms, strict=True)
        ]
        for chosen in product(*bids):
            left, common = gain, ONE
            for above, below in chosen:
                left, common = left * below - above * common, common * below
            if not left.is_nonnegative():
                return False
        return all(min(room.terms.values()) > 0 for room in rooms)

    def at_least(left: Iterable[Poly], right: Sequence[Poly]) -> bool:
        return all(any((a - b).is_nonnegative() for b in right) for a in left)

    for has_q, is_large in product((False, True), repeat=2):

        def holds(u: Poly, q: Poly, p: Poly, has_q: bool = has_q, large: bool = is_large) -> bool:
            kept = q if has_q else None
            (o, before), (_, after_both) = node(u, kept), node(u * (ONE - p), kept)
            if not large:
                o_one, after_one = node(u * (ONE - p * half), kept)
            elif has_q:
                o_one, after_one = node(u * (ONE - (p + q) * half + p * q * Fraction(1, 6)), None)
            else:
                o_one, after_one = node(u, p)
            chain = [[ONE * ratio], before, after_one, after_both, [ONE * 0]]
            return (
                all(at_least(a, b) for a, b in pairwise(chain))
                and all(any(pays(a - d + o - o_one, [d], p) for d in before) for a in after_one)
                and all(
                    any(pays(a - d + o * p, [d, e], p) for d, e in product(before, after_one))
                    for a in after_both
                )
            )

        knee = min(max(1 - (cap - ratio) / slope, Fraction(0)), Fraction(1))
        p_range = (threshold, 1) if is_large else (0, threshold)
        for u_range in ((0, knee), (knee, 1)):
            box = [u_range, (threshold, 1) if has_q else (0, 0), p_range]
            require(everywhere(holds, box), "the deficit pays for the bids and never rises")
    return ratio


# ---- deck

DECKS = {16: (12, Fraction("0.534"), Fraction(1, 2)), 32: (24, Fraction("0.536"), Fraction(1, 2))}
# Numbers below are whole multiples of 1/UNIT.
UNIT = 2**48
Row = list[int]


def halves(points: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """De Casteljau's halving of Bernstein coefficients, or of lists of such, rounded down."""

    def mean(a: Any, b: Any) -> Any:
        return list(map(mean, a, b)) if isinstance(a, list) else (a + b) // 2

    left, right = [], []
    while points:
        left.append(points[0])
        right.append(points[-1])
        points = [mean(a, b) for a, b in pairwise(points)]
    return left, right[::-1]


@cache
def elevation(old: int, new: int) -> list[tuple[list[int], int]]:
    weights = [[comb(old, j) * comb(new - old, i - j) if i >= j else 0 for j in range(old + 1)]
               for i in range(new + 1)]  # fmt: skip
    return [(row, sum(row)) for row in weights]


def elevated(row: Row, degree: int) -> Row:
    """Rounded down."""
    return [sum(map(int.__mul__, w, row)) // total for w, total in elevation(len(row) - 1, degree)]


def times(row: Row, low: int, high: int) -> Row:
    """The product with the line from low to high, rounded up."""
    n, pairs = len(row), enumerate(pairwise([0, *row, 0]))
    return [-(-(j * high * a + (n - j) * low * b) // (n * UNIT)) for j, (a, b) in pairs]


def descends(rows: list[Row], low: int, high: int, depth: int = 0) -> bool:
    """Condition 3 for p from low to high. The rows are −d_0, and then for each k in turn
    (o_(k−1) − o_k)/Γ and f. They are Bernstein coefficients in p, each from below."""
    d, tickets = [-x for x in rows[0]], len(rows) // 2
    for gain, limit in zip(rows[1::2], rows[2::2], strict=True):
        d, p_d = times(d, UNIT, UNIT), times(d, low, high)
        degree = len(d) - 1
        lines = zip(
            elevated([low, high], degree), elevated([-low, -high], degree), d, p_d, strict=True
        )
        b = [max(0, x - UNIT - minus_p, 2 * y - p, -(-2 * y // 3)) for p, minus_p, x, y in lines]
        rises = [-(-x // tickets) - y for x, y in zip(b, elevated(gain, degree), strict=True)]
        d = list(map(int.__add__, d, rises))
        limits = elevated(limit, degree)
        excess = [max(r, x - y) for r, x, y in zip(rises, d, limits, strict=True)]
        if max(excess) > 0:
            if max(excess[0], excess[-1]) > 0 or depth == 10:
                return False
            first, second = zip(*map(halves, rows), strict=True)
            middle = (low + high) // 2
            parts = ((first, low, middle), (second, middle, high))
            return all(descends(list(part), a, z, depth + 1) for part, a, z in parts)
    return True


def settles(grid: list[list[list[Row]]], low: int, high: int, depth: int = 0) -> bool:
    """The same at every Bernstein coefficient of a box of o and M/o, or of each of its halves."""
    if all(descends(rows, low, high) for line in grid for rows in line):
        return True
    by_o = depth % 2 == 0 or all(rows == line[0] for line in grid for rows in line)
    parts = halves(grid) if by_o else map(list, zip(*map(halves, grid), strict=True))
    return depth < 24 and all(settles(part, low, high, depth + 1) for part in parts)


def check_deck(deck: Json, p_max: Fraction) -> Fraction:
    tickets, cards, unit = (whole(deck[name], 1) for name in ("tickets", "cards", "unit"))
    ratio, threshold, states = Fraction(deck["ratio"]), Fraction(deck["threshold"]), deck["states"]
    require(ratio > 0 and 0 < threshold <= p_max and len(states) == cards, "it has every state")
    ranges = [(Fraction(state["low"]), Fraction(state["high"])) for state in states]
    tops = [(1 - threshold / tickets) ** n for n in range(cards)]
    degree = max(len(state["alpha"]) for state in states)

    def f(n: int, o: Poly, m: Poly) -> Poly:
        total, power, t = Poly.of(0), ONE, len(states[n]["alpha"]) - 1
        for i, (a, b) in enumerate(zip(states[n]["alpha"], states[n]["beta"], strict=True)):
            term = power * ((o * Fraction(a) + (m - o) * Fraction(b)) * Fraction(comb(t, i), unit))
            total, power = total * (ONE - o) + term if i else term, power * o
        return total

    def move(n: int, k: int, o: Any, m: Any, p: Any) -> tuple[int, Any, Any]:
        x, j = Fraction(k, tickets), min(k, cards - n)
        unlucky = x * (1 - Fraction(j, k * cards)) ** (tickets - k)
        after = o - p * (o * unlucky + m * (x - unlucky))
        return (0, after, after) if n + j == cards else (n + j, after, m - m * p * unlucky)

    require(ranges[0][0] <= 1 <= ranges[0][1], "the first state is in the domain")
    require((f(0, ONE, ONE) - 1).is_nonnegative(), "the first deficit is under the witness")
    # The large p, widened to ends that can be halved many times.
    low, high = floor(threshold * 4096) * UNIT // 4096, -floor(-p_max * 4096) * UNIT // 4096
    for n in range(cards):
        for k, rho, p in product(range(1, tickets + 1), ranges[n], (threshold, p_max)):
            later, o, m = move(n, k, tops[n], tops[n] * rho, p)
            inside = 0 <= o <= tops[later] and ranges[later][0] * o <= m <= ranges[later][1] * o
            require(inside, f"{k} tickets keep state {n} in the domain")

        def holds(o: Poly, rho: Poly, p: Poly, n: int = n) -> bool:
            d, left = f(n, o, o * rho), o - o * p * Fraction(1, tickets)
            branches = [ONE * 0, p - 1 + d, p * (d * 2 - 1), p * d * Fraction(2, 3)]
            rises = [b * Fraction(1, tickets) - (o - left) * (1 / ratio) for b in branches]
            limits = (ONE * 0, f(n, left, left * rho) - d)
            return all((limit - rise).is_nonnegative() for limit, rise in product(limits, rises))

        require(everywhere(holds, [(0, tops[n]), ranges[n], (0, threshold)]), f"small p keep {n}")
        x, y, z = variables([(0, tops[n]), ranges[n], (Fraction(low, UNIT), Fraction(high, UNIT))])
        polys, earlier = [(f(n, x, x * y) * -1, degree)], x
        for k in range(1, tickets + 1):
            later, o, m = move(n, k, x, x * y, z)
            polys += [((earlier - o) * (1 / ratio), 1), (f(later, o, m), degree)]
            earlier = o
        raised = [poly.raised((degree, degree, in_p)) for poly, in_p in polys]
        grid = [[[coefficients(poly, i, j) for poly in raised] for j in range(degree + 1)]
                for i in range(degree + 1)]  # fmt: skip
        require(
            settles(grid, low, high), f"large p keep the deficit of state {n} under the witness"
        )
    return ratio


def coefficients(poly: Poly, i: int, j: int) -> Row:
    """One line of its Bernstein coefficients, rounded down."""
    indices = ((i, j, k) for k in range(poly.degree[2] + 1))
    return [poly.terms[at] * UNIT // (poly.below * binomials(poly.degree, at)) for at in indices]


# ---- Budgets

Range = tuple[Fraction, Fraction]
RULES = {"msvv": "bid * (1 - exp(-open))", "greedy": "gain"}


def hull(values: Iterable[Fraction]) -> Range:
    ends = sorted(values)
    return ends[0], ends[-1]


def rising(function: Callable[[Decimal], Decimal], x: Range, fixed: Range) -> Range:
    """The range of a rising function. `fixed` is a point with the exact value there."""

    def end(at: Fraction, side: int) -> Fraction:
        y = Fraction(function(decimal(at)))
        return fixed[1] if at == fixed[0] else y + side * ERROR * (abs(y) + (fixed[1] == 0))

    return end(x[0], -1), end(x[1], 1)


def exp(x: Range) -> Range:
    return rising(Decimal.exp, x, (Fraction(0), Fraction(1)))


def ln(x: Range) -> Range:
    require(x[0] > 0, "a logarithm is of a number above 0")
    return rising(Decimal.ln, x, (Fraction(1), Fraction(0)))


def power(x: Range, y: Range) -> Range:
    if y[0] == y[1] and y[0].denominator == 1:
        require(y[0] >= 0 or x[0] * x[1] > 0, "no divisor is 0")
        inner = [Fraction(0)] * (x[0] < 0 < x[1] and y[0] > 0)
        return hull([end ** int(y[0]) for end in x] + inner)
    if x[0] == 0 < y[0]:
        return x[0], power((x[1], x[1]), y)[1] if x[1] else x[1]
    return exp(hull(a * b for a, b in product(ln(x), y)))


def score(tree: ast.expr, names: dict[str, tuple[int, Range]]) -> tuple[Fraction, Range]:
    """A formula as the bid or the gain to some power, times a number in some range."""
    if isinstance(tree, ast.Name):
        return Fraction(names[tree.id][0]), names[tree.id][1]
    if isinstance(tree, ast.Constant):
        return Fraction(0), hull([Fraction(str(tree.value))])
    if isinstance(tree, ast.UnaryOp):
        degree, x = score(tree.operand, names)
        return degree, (-x[1], -x[0]) if isinstance(tree.op, ast.USub) else x
    if isinstance(tree, ast.BinOp):
        name, parts = type(tree.op).__name__, [tree.left, tree.right]
    elif isinstance(tree, ast.Call) and isinstance(tree.func, ast.Name):
        name, parts = tree.func.id, tree.args
    else:
        raise ValueError("this checker does not read that formula")
    degrees, (x, *rest) = zip(*(score(part, names) for part in parts), strict=True)
    if name in ("Mult", "Div"):
        sign = 1 if name == "Mult" else -1
        y = power(rest[0], hull([Fraction(sign)]))
        return degrees[0] + sign * degrees[1], hull(a * b for a, b in product(x, y))
    if name in ("Pow", "pow", "sqrt"):
        y = rest[0] if rest else hull([Fraction(1, 2)])
        require(not any(degrees[1:]) and (y[0] == y[1] or not degrees[0]), "a power is fixed")
        return degrees[0] * y[0], power(x, y)
    # A zero has every degree.
    common = {degree for degree, y in zip(degrees, (x, *rest), strict=True) if any(y)} or {0}
    is_linear = name in ("Add", "Sub", "min", "max", "abs")
    require(len(common) == 1 and (is_linear or common == {0}), "the score is in proportion to bids")
    ranges: dict[str, Callable[[], Range]] = {
        "Add": lambda: (x[0] + rest[0][0], x[1] + rest[0][1]),
        "Sub": lambda: (x[0] - rest[0][1], x[1] - rest[0][0]),
        "min": lambda: hull(map(min, x, *rest)),
        "max": lambda: hull(map(max, x, *rest)),
        "abs": lambda: (max(x[0], -x[1], Fraction(0)), max(x[1], -x[0])),
        "exp": lambda: exp(x),
        "ln": lambda: ln(x),
        "steps": lambda: hull(
            end
            for first, last in [[min(max(floor(y * len(rest)), 0), len(rest) - 1) for y in x]]
            for step in rest[first : last + 1]
            for end in step
        ),
    }
    return Fraction(common.pop()), ranges[name]()


def shares_of_formula(named: Json, scale: Fraction, c: int) -> tuple[list[Range], bool]:
    """The least and the most share in each cell, and whether it is the gain that is scored."""
    text = str(RULES.get(named["rule"], named["rule"])).removeprefix("top:").strip()
    tree = ast.parse(text.replace("^", "**"), mode="eval").body
    constants = {name: Fraction(value) for name, value in named.get("parameters", {}).items()}
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} - set(constants)
    require(scale > 0 and not ("gain" in used and used & {"bid", "p"}), "it scores bids or gains")

    def share(low: Fraction, high: Fraction) -> Range:
        one = hull([Fraction(1)])
        names = {name: (1, one) for name in ("bid", "gain", "p")}
        names |= {"weight": (0, one), "capacity": (0, hull([Fraction(c)])), "e": (0, exp(one))}
        names |= {"open": (0, (low, high)), "full": (0, (1 - high, 1 - low))}
        names |= {"left": (0, (c * low, c * high))}
        degree, f = score(tree, names | {name: (0, (x, x)) for name, x in constants.items()})
        require(degree == 1 or not any(f), "the score is in proportion to the bid or the gain")
        # Short fractions keep the sums quick.
        least, most = (scale * max(end, Fraction(0)) for end in f)
        return Fraction(floor(least * 10**24), 10**24), Fraction(ceil(most * 10**24), 10**24)

    require("gain" in used or share(Fraction(0), Fraction(0))[1] == 0, "a spent node scores 0")
    edges = [1 - Fraction(i, 1024) for i in range(1025)]
    return [share(low, high) for high, low in pairwise(edges)], "gain" in used


def check_budget(shares: list[Range], scores_gain: bool, lower: Fraction, step: Fraction) -> None:
    """For a budget of 1, and bids of at most `step`."""
    lines: list[tuple[Fraction, Fraction, Fraction]] = []
    price = shares[0][0]
    for i, (least, rate) in enumerate(shares):
        ends = Fraction(i, len(shares)), Fraction(i + 1, len(shares))
        lines = [line for line in lines if line[2] > ends[0]]
        offset = max((b + (h - rate) * ends[h > rate] for b, h, _ in lines), default=Fraction(0))
        reach = min(ends[1] + step, Fraction(1)) if scores_gain else ends[1] + step
        lines.append((offset, rate, reach))
        price = min(price, least)
        for spent in ends:
            kept, part = spent - offset - rate * spent, min((1 - spent) / step, Fraction(1))
            is_enough = kept + price * (part if scores_gain else 1) >= lower
            require(kept >= 0 and is_enough, f"cell {i} has the ratio {lower}")
        require(
            reach < 1 or 1 - offset - rate * reach >= lower, f"a node spent from cell {i} has it"
        )


def check_on_budgets(file: Json, kinds: set[str], lower: Fraction, p: Fraction, c: int) -> str:
    named = file["claim"]["algorithm"] or {}
    if kinds == {"prices"}:
        table = file["prices"]
        require(named.get("rule") in (None, "priced") and "tickets" not in table, "it is `priced`")
        require(len(table["shares"]) == table["cells"], "the table has a share for each cell")
        shares = [Fraction(whole(share, 0), whole(table["unit"], 1)) for share in table["shares"]]
        check_budget(list(zip(shares, shares, strict=True)), False, lower, p / c)
        return "the rule with this table"
    require(kinds == {"scale"}, "its proof is one for budgets")
    check_budget(*shares_of_formula(named, Fraction(file["scale"]), c), lower, p / c)
    return str(named["rule"])


# ---- The file.


def discounted(c: int) -> Fraction:
    return 1 - Fraction(min(c, 2**16), min(c, 2**16) + 1) ** min(c, 2**16)


def check(file: Json) -> str:
    """Raises unless the proofs give both claims. Returns what has then been shown."""
    require(
        file["format"] == "ratiolab guarantee" and file["version"] in (1, 2, 3), "it is a guarantee"
    )
    claim, kinds = file["claim"], set(file) - {"format", "version", "claim", "triangle"}
    p, lower, upper = (Fraction(claim[name]) for name in ("p_max", "lower", "upper"))
    c, named = whole(claim["capacity"], 1), claim["algorithm"] or {}
    name, tickets = named.get("rule"), named.get("parameters", {}).get("tickets", 16)
    require(0 < p <= 1, "p_max is a probability")
    if "objective" in claim:
        require(claim["objective"] == "budget", "the objective is one that it knows")
        rule = check_on_budgets(file, kinds, lower, p, c)
        check_triangle(file["triangle"], upper, Fraction(1), ceil(c / p))
        scope = f"no bid above {p / c} of its budget, and all budgets {c}"
        return f"with {scope}, {rule} has at least {lower}; none has above {upper}"
    scope = f"any s, any weights and each capacity at least {c}"
    names: list[str | None] = [None]
    if kinds == {"prices"}:
        steps = file["prices"].get("tickets", 1)
        names += ["priced"] * (steps == 1) + ["split"] * (steps == Fraction(tickets))
        check_table(file["prices"], lower, p, c)
        # Only ratiolab can say which table it runs.
        rule, scope = "the rule with this table", f"any s, any weights and each capacity {c}"
    elif kinds == {"lottery"}:
        is_own = all(Fraction(file["lottery"][key]) == Fraction(LOTTERY[key]) for key in LOTTERY)
        names += ["lottery"] * is_own
        rule, proved = "lottery with these constants", check_lottery(file["lottery"])
        require(
            lower <= (min(proved, discounted(2)) if c == 1 else discounted(c)), f"it has {lower}"
        )
    elif kinds == {"deck"} and claim.get("s") == 1:
        deck = file["deck"]
        own = (deck["cards"], Fraction(deck["ratio"]), Fraction(deck["threshold"]))
        names += ["deck"] * (
            deck["tickets"] == Fraction(tickets) and DECKS.get(deck["tickets"]) == own
        )
        require(
            lower <= (min(own[1], discounted(2)) if c == 1 else discounted(c)), f"it has {lower}"
        )
        require(name in names, f"these are the constants of {name}")
        check_deck(deck, p)
        rule, scope = "deck with these constants", scope.replace("any s", "s = 1")
    elif kinds == {"closed_form"} and file["closed_form"] == "discounted":
        rule, names = "discounted", ["discounted"]
        require(lower <= discounted(c), f"it has {lower}")
    elif kinds == {"closed_form"} and file["closed_form"] == "ranking":
        require(Fraction(claim["p"]) == p == c == 1, "the claim is about p = c = 1")
        rule, names = str(name), ["ranking", "ranking-load", "perturbed-greedy"]
        scope = f"any s, {'any' if name == names[2] else 'no'} weights, c = 1 and each p 0 or 1"
        # The series of 1/e alternates, so it is under a sum that ends with a positive term.
        require(lower <= 1 - sum(Fraction((-1) ** k, factorial(k)) for k in range(41)), "1 - 1/e")
    else:
        raise ValueError("this checker does not cover that kind of proof")
    require(name in names, f"the proof is about the rule that {name} runs")
    check_triangle(file["triangle"], upper, p, c)
    return f"with {scope} and p at most {p}, {rule} has at least {lower}; none has above {upper}"


FAULTS = OSError, ArithmeticError, LookupError, AttributeError, SyntaxError, TypeError, ValueError

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        with open(sys.argv[1], encoding="utf-8-sig") as text:
            print("valid:", check(json.load(text)))
    except FAULTS as fault:
        sys.exit(f"INVALID: {fault!r}")
