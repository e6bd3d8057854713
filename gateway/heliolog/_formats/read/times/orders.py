"""Whether the day or the month comes first, settled once all of a file's dates are seen."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliolog._base.arrays import Ints
from heliolog._base.errors import InputError
from heliolog._base.spool import Long
from heliolog._base.times import DAY, HOUR
from heliolog._formats.read.columns import names
from heliolog._formats.read.questions import Choice, Question
from heliolog._formats.read.times.day_counts import span
from heliolog._formats.read.times.stamps import NONE, ORDERS

ORDER_WORDS = {
    "dmy": "have the day first",
    "mdy": "have the month first",
    "ymd": "have the year first",
    "serial": "are a spreadsheet's serial numbers",
    "yyddd": "are a year and a day of the year",
}

_Days = dict[str, NDArray[Any]]


class Orders:
    """Collects the days by every order, one for each run of rows with one date.

    `usual` is the format's order; `heading` may spell it out.
    """

    def __init__(self, stated: str | None, usual: str | None, heading: str) -> None:
        self._stated, self._usual, self._heading = stated if stated in ORDERS else None, usual, heading
        self._days: list[NDArray[Any]] = []
        self._firsts: list[Ints] = []
        self._rows = 0
        self._refuted: dict[str, str] = {}
        self._doubt = ""

    def add(self, days: NDArray[Any], cite: Callable[[int], str]) -> None:
        firsts = np.flatnonzero(np.append(True, (days[:, 1:] != days[:, :-1]).any(axis=0))[: days.shape[1]])
        self._firsts.append(self._rows + firsts)
        self._rows += days.shape[1]
        self._days.append(days := days[:, firsts])
        for order, each in zip(ORDERS, days, strict=True):
            if order not in self._refuted and (each == NONE).any():
                self._refuted[order] = cite(int(firsts[(each == NONE).argmax()]))
        if not self._doubt and (days != days[0]).any():
            doubtful = ((days != days.max(axis=0)) & (days != NONE)).any(axis=0)
            self._doubt = cite(int(firsts[doubtful.argmax()])) if doubtful.any() else ""

    def finish(self, clock: Long, lines: Long) -> tuple[Ints, NDArray[Any], str | None]:
        """Each run's first row and its day; and the order, unless every date shows its own."""
        firsts = np.concatenate(self._firsts)
        days = dict(zip(ORDERS, np.concatenate(self._days, axis=1), strict=True))
        self._firsts, self._days = [], []
        possible = {order: each for order, each in days.items() if order not in self._refuted}
        order = self._order(possible, firsts, clock)
        self._check_swapped(days, days[order], lambda run: lines[int(firsts[run])])
        return firsts, days[order], order if self._doubt or self._refuted else None

    def _order(self, days: _Days, firsts: Ints, clock: Long) -> str:
        """`days` are by each order that no date refutes."""
        if stated := self._stated:
            if stated in self._refuted:
                raise Question(
                    f"{self._refuted[stated]} is no date if dates {ORDER_WORDS[stated]}; check --date-order",
                    "date_order",
                    _choices(days),
                )
            return stated
        possible = list(days)
        if not possible:
            raise InputError(
                f"its dates are written in two ways: {self._refuted['dmy']} cannot have the day first, and "
                f"{self._refuted['mdy']} cannot have the month first; write them all as 2024-03-01"
            )
        if all(np.array_equal(days[possible[0]], each) for each in days.values()):
            return possible[0]
        if (shown := self._hinted(days) or _running_on(days, firsts, clock)) in possible:
            return shown
        offer = " or ".join(f"{choice} ({choice.meaning})" for choice in _choices(days))
        problem = f"{self._doubt} does not show whether the day or the month comes first; give {offer}"
        raise Question(problem, "date_order", _choices(days))

    def _hinted(self, days: _Days) -> str:
        """As in the heading `Date (MM/DD/YYYY)`, or as is usual in the format."""
        if pattern := re.search("ddmm[ya]|mmdd[ya]", names.key(self._heading)):
            return {"d": "dmy", "m": "mdy"}[pattern[0][0]]
        # A spreadsheet may have turned them round, which scatters neighbouring days over the months.
        usual = self._usual or ""
        return usual if usual in days and np.ptp(days[usual]) == min(map(np.ptp, days.values())) else ""

    def _check_swapped(self, days: _Days, chosen: NDArray[Any], line_of: Callable[[int], int]) -> None:
        """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest as text."""
        real = days["ymd"] == chosen
        if self._doubt or real.all() or not real.any() or (np.diff(chosen) >= 0).all():
            return
        if _day_of_month(chosen[real]).max() <= 12:
            line = line_of(int(real.argmax()))
            raise InputError(
                f"a spreadsheet seems to have swapped day and month up to the 12th, as in line "
                f"{line}, and left later days as text; import the original file instead"
            )


def _running_on(days: _Days, firsts: Ints, clock: Long) -> str:
    """The one order in which each date follows the last, while in the others time jumps."""
    timed = len(np.unique(clock[:1000])) > 1
    running = []
    for order, each in days.items():
        turns = np.flatnonzero(np.diff(each))
        before, after = (np.maximum(clock[firsts[turns + 1] - back], 0) for back in (1, 0))
        gaps = np.abs(np.diff(each)[turns] * np.int64(DAY) + (after - before if timed else 0))
        if (gaps <= (20 * HOUR if timed else DAY)).sum() * 2 > len(turns):
            running.append(order)
        elif (_day_of_month(each[[0, *(turns + 1)]]) == 1).all() and (not timed or len(turns) == 11):
            return ""  # a row, or a mean day, for each month
    return running[0] if len(running) == 1 else ""


def _day_of_month(days: NDArray[Any]) -> NDArray[Any]:
    dates = days.astype("datetime64[D]")
    count: NDArray[Any] = (dates - dates.astype("datetime64[M]")).astype(int) + 1
    return count


def _choices(days: _Days) -> list[Choice]:
    return [Choice.of(span(each), date_order=order) for order, each in days.items()]
