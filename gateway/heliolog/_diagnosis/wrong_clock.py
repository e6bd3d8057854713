"""A wrong zone or a daylight-saving jump, told by the sun."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from heliolog._base.arrays import Floats, Ints, Table
from heliolog._base.raw import COMPONENTS
from heliolog._base.times import DAY, HOUR, day_date
from heliolog._config.stations import Station
from heliolog._diagnosis.episodes import Episode
from heliolog._diagnosis.paths import cheapest_path
from heliolog._pipeline import daylight, geometry

_MINUTE = 60
_SHIFTS = np.arange(0, DAY, 15 * _MINUTE)
_NOISE = 15 * _MINUTE  # of one day's timing, under a clear sky
_MOST_DOUBT = 75 * _MINUTE
_JUMP_COST = 7  # in squared standard deviations, as is a day's misfit
_WRONG = 22 * _MINUTE  # hills on one side of the horizon can do nearly this much
_WRONG_ALONE = 40 * _MINUTE  # for a single day to be believed
_EDGE_DAYS = 2  # the data's first and last day are seldom whole
_WILD = 3  # times the usual peak
_WRONG_PLACE = 2 * HOUR  # of day length


def episodes(station: Station, signs: Table) -> Iterator[Episode]:
    doubt = abs(signs["longer"]) / 2
    known = doubt < _MOST_DOUBT
    days, late, doubt = signs["day"][known], signs["late"][known], doubt[known]
    sure = abs(late) - doubt
    if not (sure > _WRONG).any():
        return
    for first, stop, typical in _periods(late, doubt):
        needed = _WRONG if stop - first > 1 else _WRONG_ALONE
        votes = (sure[first:stop] > needed) & (doubt[first:stop] < 2 * _NOISE)
        if abs(typical) < needed or votes.mean() < 0.15:
            continue
        start = days[first] if first else max(signs["day"][0], days[0] - _EDGE_DAYS)
        ongoing = stop == len(days)
        last = min(signs["day"][-1], days[-1] + _EDGE_DAYS) if ongoing else days[stop - 1]
        span = station.midnight(int(start)), station.midnight(int(last) + 1)
        yield Episode("clock-shift", None, COMPONENTS, *span, ongoing, _rounded(-typical))


def _periods(late: Floats, doubt: Floats) -> Iterator[tuple[int, int, float]]:
    """For each period with one setting of the clock: its first row, the row after it, and its lateness."""
    weight = 1 / (doubt**2 + _NOISE**2)
    # A day's say is capped, so that a freak cannot pay for a jump there and back unless it was timed well.
    cap = np.where(doubt < _NOISE, 2.3, 1.4) * _JUMP_COST

    def misfit(rows: slice) -> Floats:
        squares = _around(late[rows, None] - _SHIFTS) ** 2
        capped: Floats = np.minimum(squares * weight[rows, None], cap[rows, None])
        return capped

    path = _SHIFTS[cheapest_path(misfit, len(late), _JUMP_COST, start=_JUMP_COST * (_SHIFTS != 0))]
    # The horizon's effect wanders with the seasons, by less than any clock is ever moved.
    jumps = np.flatnonzero(abs(_around(np.diff(path))) > 15 * _MINUTE) + 1
    if len(jumps) and jumps[0] <= _EDGE_DAYS and (doubt[: jumps[0]] > 2 * _NOISE).all():
        jumps = jumps[1:]
    for first, stop in pairwise([0, *jumps.tolist(), len(late)]):
        around = np.clip(_around(late[first:stop] - path[first]), -2 * HOUR, 2 * HOUR)
        yield first, stop, float(_around(path[first] + np.average(around, weights=weight[first:stop])))


def _around(seconds: Any) -> Any:
    """Within half a day of zero."""
    return (seconds + DAY / 2) % DAY - DAY / 2


def _rounded(seconds: float) -> int:
    """Clocks are mostly wrong by whole hours, and next by halves."""
    for unit, reach in ((HOUR, 16 * _MINUTE), (HOUR // 2, 8 * _MINUTE)):
        if abs(seconds - (nearest := round(seconds / unit) * unit)) <= reach:
            return nearest
    return round(seconds / (5 * _MINUTE)) * 5 * _MINUTE


def spoken(seconds: float) -> str:
    hours, minutes = divmod(round(abs(seconds) / _MINUTE), 60)
    return " ".join(f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count) or "0 min"


def disagreement(station: Station, end: Ints, duration: Ints, values: Floats) -> str | None:
    """A warning, if the light in sorted intervals does not fit the station's place and clock."""
    if not len(end):
        return None
    numbers = station.day_of(end)
    days = range(int(numbers.min()), int(numbers.max()) + 1)
    # The unit is unknown, so a day of wild values shows only beside the others.
    peak = np.zeros(len(days))
    np.fmax.at(peak, numbers - days.start, values)
    if peak.any():
        values = np.where(peak[numbers - days.start] > _WILD * np.median(peak[peak > 0]), np.nan, values)
    angle = geometry.over_intervals(station, end, duration).hour_angle
    late, longer = daylight.timing(station, days, numbers - days.start, angle, duration, values)
    signs = {"day": np.arange(days.start, days.stop), "late": late, "longer": longer}
    if found := list(episodes(station, signs)):
        worst = max(found, key=lambda each: each.end - each.start)
        first, last = day_date(station.day_of(worst.start + 1)), day_date(station.day_of(worst.end))
        shift = worst.value or 0
        return (
            f"from {first} to {last} the daylight in the data comes about {spoken(shift)} "
            f"{'before' if shift > 0 else 'after'} the sun's; check --timezone, --label and the longitude"
        )
    longer = longer[np.isfinite(longer)]
    # Holes and storms only ever shorten a day, so the longest ones tell.
    if len(longer) >= 5 and abs(error := float(np.quantile(longer, 0.75))) > _WRONG_PLACE:
        return (
            f"the days in the data are about {spoken(round(error / 900) * 900)} "
            f"{'longer' if error > 0 else 'shorter'} than the sun's; check the latitude and the dates"
        )
    return None
