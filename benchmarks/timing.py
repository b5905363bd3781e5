"""Timing two things fairly against each other, and printing the result."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

Work = Callable[[], object]


def best_times(*works: Work, seconds: float = 3.0) -> list[float]:
    """Each one's best time. They take turns, so that a busy spell of the machine slows all alike."""
    for work in works:
        work()  # Compiles, and warms the caches.
    best, rounds, deadline = [np.inf] * len(works), 0, time.perf_counter() + seconds
    while rounds < 5 or time.perf_counter() < deadline:
        rounds += 1
        for index, work in enumerate(works):
            turn_ends = time.perf_counter() + 0.05
            while (start := time.perf_counter()) < turn_ends:
                work()
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def require_agreement(what: str, ours: ArrayLike, theirs: ArrayLike, tolerance: float = 1e-4) -> None:
    """Stops the run unless two arrays of points agree to a share of their extent."""
    size = np.linalg.norm(np.ptp(np.reshape(theirs, (-1, 3)), axis=0))
    error = np.abs(np.subtract(ours, theirs)).max() / size
    if not error <= tolerance:
        raise SystemExit(
            f"{what}: the results differ by {error:.2g} of their extent, so timing means nothing."
        )


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.0f} ns"


def faster(what: str, ours: float, peer: str, theirs: float, goal: float) -> None:
    verdict = "" if theirs / ours >= goal else "  SHORT"
    _row(what, ours, peer, theirs, f"{theirs / ours:.3g}× as fast (goal {goal:g}×){verdict}")


def costlier(what: str, ours: float, baseline: str, theirs: float, goal: float | None = None) -> None:
    limit = "" if goal is None else f" (limit {goal:g}×){'' if ours / theirs <= goal else '  OVER'}"
    _row(what, ours, baseline, theirs, f"{ours / theirs:.2f}× the time{limit}")


def _row(what: str, ours: float, peer: str, theirs: float, ratio: str) -> None:
    print(f"{what:44}{duration(ours):>9}   {peer:22}{duration(theirs):>9}   {ratio}", flush=True)
