"""A wrong zone or a daylight-saving jump, told by the sun."""

from collections.abc import Iterator
from statistics import median

import numpy as np

from heliolog._analysis.episodes import Episode
from heliolog._base.arrays import Bools, Floats, Ints, Table
from heliolog._base.raw import COMPONENTS
from heliolog._base.times import DAY, HOUR, day_date
from heliolog._config.stations import Station
from heliolog._pipeline import daylight, geometry

_MINUTE = 60
_WRONG = 22 * _MINUTE  # hills on one side of the horizon can do nearly this much
_WRONG_ALONE = 40 * _MINUTE  # for a single day to be believed
_RIGHT = 30 * _MINUTE
_JUMP = 40 * _MINUTE
_MOST_DOUBT = 75 * _MINUTE
_WILD = 3  # times the usual peak
_WRONG_PLACE = 2 * HOUR  # of day length


def episodes(station: Station, signs: Table) -> Iterator[Episode]:
    known = np.isfinite(signs["late"])
    days, late = signs["day"][known], signs["late"][known]
    doubt = abs(signs["longer"][known]) / 2
    sure = np.where(doubt < _MOST_DOUBT, abs(late) - doubt, 0)
    wrong, right = sure > _WRONG, abs(late) + doubt < _RIGHT
    taken = 0
    runs = [run for run in _runs(late, wrong, right) if len(run) > 1 or sure[run[0]] > _WRONG_ALONE]
    for run, limit in zip(runs, [*(run[0] for run in runs[1:]), len(days)], strict=False):
        typical = late[run[0]] + median(_around(late[run] - late[run[0]]))
        # Days too cloudy to vote join the run beside them, if it suits them better than a right clock.
        suits = ~right & ((abs(_around(late - typical)) < abs(late)) | (doubt >= _MOST_DOUBT))
        first, last = run[0], run[-1]
        while first > taken and suits[first - 1] and days[first] - days[first - 1] <= 2:
            first -= 1
        while last + 1 < limit and suits[last + 1] and days[last + 1] - days[last] <= 2:
            last += 1
        taken = last + 1
        if len(run) < (last + 1 - first) / 5:
            continue
        # Nor can the part of a day with which the data begin or end.
        start = station.midnight(int(days[first] if first else max(signs["day"][0], days[0] - 1)))
        stop = days[last] if taken < len(days) else min(signs["day"][-1], days[-1] + 1)
        ongoing = limit == len(days) and not right[run[-1] :].any()
        shift = _rounded(-float(_around(typical)))
        yield Episode("clock-shift", None, COMPONENTS, start, station.midnight(int(stop) + 1), ongoing, shift)


def _runs(late: Floats, wrong: Bools, right: Bools) -> Iterator[list[int]]:
    """The wrong days that agree with one another and have no right day between them."""
    rights = np.cumsum(right)
    run: list[int] = []
    for day in np.flatnonzero(wrong).tolist():
        if run and (rights[day] > rights[run[-1]] or abs(_around(late[day] - late[run[-1]])) > _JUMP):
            yield run
            run = []
        run.append(day)
    if run:
        yield run


def _around(seconds: Floats) -> Floats:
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
    numbers = (end - 1 + station.offset) // DAY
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
