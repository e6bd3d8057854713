"""Cutting a run of days into periods, each with one state."""

from collections.abc import Callable

import numpy as np

from heliolog._base.arrays import Floats, Ints

_BLOCK = 4096  # rows whose costs are held at once


def cheapest_path(
    misfit: Callable[[slice], Floats],
    rows: int,
    jump: float,
    start: Floats | float = 0,
    slide: float = np.inf,
) -> Ints:
    """Viterbi: a column for each row, at the least misfit plus the cost of the moves.

    `misfit` gives some rows. A move to the next column costs `slide`, and any other `jump`. `start` is the
    cost of each first column. On the way back, each block but the last is worked out again.
    """
    blocks, starts = [slice(first, first + _BLOCK) for first in range(0, rows, _BLOCK)], [start]
    for block in blocks[:-1]:
        starts.append(_costs(misfit(block), starts[-1], jump, slide)[1])
    path: list[int] = []
    for block, carried in zip(reversed(blocks), reversed(starts), strict=True):
        costs = _costs(misfit(block), carried, jump, slide)[0][::-1]
        for row, best in enumerate(costs.argmin(axis=1).tolist()):
            path.append(
                _before(path[-1], best, costs[row], jump, slide) if path and path[-1] != best else best
            )
    return np.array(path[::-1], np.int64)


def _costs(misfit: Floats, start: Floats | float, jump: float, slide: float) -> tuple[Floats, Floats]:
    """The least at which each row and column is reached, and the `start` of the rows that follow."""
    costs, carried = np.empty_like(misfit), np.zeros(misfit.shape[1]) + start
    for cost, own in zip(costs, misfit, strict=True):
        np.add(carried, own, out=cost)
        np.minimum(cost, cost.min() + jump, out=carried)
        if slide < jump:
            slid = cost + slide
            np.minimum(carried[1:], slid[:-1], out=carried[1:])
            np.minimum(carried[:-1], slid[1:], out=carried[:-1])
    return costs, carried


def _before(at: int, best: int, costs: Floats, jump: float, slide: float) -> int:
    """The column from which the path came to `at`. `best` is the cheapest."""
    lower, upper, cost_of = max(at - 1, 0), min(at + 1, len(costs) - 1), costs.item
    stay, down, up = cost_of(at), cost_of(lower) + slide, cost_of(upper) + slide
    return {up: upper, down: lower, stay: at}.get(min(stay, down, up, cost_of(best) + jump), best)
