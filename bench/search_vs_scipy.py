"""The time to the 5x5 record against `random`, beside SciPy's differential evolution over numba.

SciPy has its default strategy, and restarts if it converges early, for up to a minute.
Compilation is not timed.
"""

import statistics
import time
from typing import Any, TypeVar, cast

import numba
import numpy as np
from common import ratiolab
from numpy.typing import NDArray
from scipy.optimize import differential_evolution

SIDE = 5
TARGET = 0.61162 + 1e-4
SEEDS = 5
TIME_LIMIT = 60.0

Floats = NDArray[np.float64]
Function = TypeVar("Function")


def compiled(function: Function) -> Function:
    jit: Any = numba.njit
    return cast(Function, jit(function))


@compiled
def expected(p: Floats, room: Floats, arrival: int, gains: Floats) -> float:
    """RANDOM's expected gain from `arrival` on. `gains` has a scratch row per arrival."""
    for node in range(SIDE):
        gains[arrival, node] = p[arrival, node] * room[node]
    if arrival == SIDE - 1:
        return float(gains[arrival].max())
    weighted = total = 0.0
    for node in range(SIDE):
        gain, ahead = gains[arrival, node], 0
        for other in range(SIDE):
            rival = gains[arrival, other]
            ahead += rival > gain or (rival == gain and other < node)
        if gain > 0 and ahead < SIDE - arrival:
            before = room[node]
            room[node] *= 1 - p[arrival, node]
            weighted += gain * (gain + expected(p, room, arrival + 1, gains))
            room[node] = before
            total += gain
    return float(weighted / total if total > 0 else expected(p, room, arrival + 1, gains))


@compiled
def optimum(p: Floats) -> float:
    """Node by node, the best value of each set of arrivals."""
    best, failure = np.zeros(1 << SIDE), np.ones(1 << SIDE)
    for node in range(SIDE):
        for arrival in range(SIDE):
            for subset in range(1 << arrival):
                failure[subset | 1 << arrival] = failure[subset] * (1 - p[arrival, node])
        for used in range((1 << SIDE) - 1, 0, -1):
            given = used
            while given:
                best[used] = max(best[used], best[used ^ given] + 1 - failure[given])
                given = (given - 1) & used
    return float(best[-1])


@compiled
def ratio(cells: Floats) -> float:
    p = cells.reshape(SIDE, SIDE)
    return float(expected(p, np.ones(SIDE), 0, np.empty((SIDE, SIDE))) / max(optimum(p), 1e-300))


def scipy_seconds(seed: int) -> tuple[float, float]:
    start, best, rng = time.perf_counter(), 1.0, np.random.default_rng(seed)

    def should_stop(intermediate_result: Any) -> bool:
        return bool(intermediate_result.fun <= TARGET) or time.perf_counter() - start > TIME_LIMIT

    while best > TARGET and time.perf_counter() - start <= TIME_LIMIT:
        found = differential_evolution(
            ratio,
            [(0, 1)] * SIDE**2,
            rng=rng,
            tol=1e-6,
            maxiter=10**6,
            polish=False,
            callback=should_stop,
        )
        best = min(best, found.fun)
    return time.perf_counter() - start, best


def our_seconds(seed: int) -> float:
    """The whole command's time at the least doubling of the budget that reaches the target."""
    evaluations = 10_000
    while True:
        call = ratiolab(
            f"search --alg random --nodes {SIDE} --arrivals {SIDE} --threads 1 "
            f"--seed {seed} --evals {evaluations}"
        )
        if call.result["ratio"] <= TARGET:
            theirs = ratio(np.array(call.result["instance"]["p"], dtype=float).ravel())
            if abs(theirs - call.result["ratio"]) > 1e-4:
                print(f"the evaluators differ on a tie: {theirs} and {call.result['ratio']}")
            return call.seconds
        evaluations *= 2


def main() -> None:
    ratio(np.full(SIDE**2, 0.5))
    ours, theirs = [], []
    for seed in range(SEEDS):
        ours.append(our_seconds(seed))
        seconds, best = scipy_seconds(seed)
        theirs.append(seconds)
        print(
            f"seed {seed}: ratiolab {ours[-1]:.3f} s; SciPy {seconds:.1f} s, at {best:.5f}",
            flush=True,
        )
    mine, other = statistics.median(ours), statistics.median(theirs)
    print(f"medians on one thread: {mine:.3f} s and {other:.1f} s, {other / mine:.0f} times")


if __name__ == "__main__":
    main()
