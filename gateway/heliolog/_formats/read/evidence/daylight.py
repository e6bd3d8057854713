"""Holds a file's daylight against the sun's, and names the zone and the label by which they would agree."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Bools, Floats, Ints
from heliolog._base.times import DAY, HOUR
from heliolog._config.stations import Station
from heliolog._formats.read.evidence.case import Case, Values
from heliolog._formats.read.options import LABELS
from heliolog._formats.read.questions import Choice, Question, either
from heliolog._formats.read.times.intervals import Intervals
from heliolog._formats.read.times.zones import fixed, offset_at, zones_near
from heliolog._pipeline import daylight, geometry

_MINUTE = 60
_DAYS = 120  # spread over the file
_NEAR = 16 * _MINUTE
_WRONG = 21 * _MINUTE  # hills on one side of the horizon can do nearly this much
_SUSPECT = 32 * _MINUTE  # worth a warning where the zone or the label was a guess, hills or not
_WRONG_ALONE = 40 * _MINUTE  # for a single day to be believed


@dataclass(frozen=True)
class _Days:
    """Those that can be timed."""

    noon: Ints
    late: Floats  # seconds by which the light follows the sun
    doubt: Floats  # how far that may be off
    typical: float  # the lateness of them all

    @property
    def horizon(self) -> float:
        """How far hills may have moved the light: they shorten the day by twice as much."""
        return float(np.quantile(self.doubt, 0.25))

    @property
    def surely_wrong(self) -> bool:
        return abs(self.typical) - self.horizon > (_WRONG if len(self.late) > 1 else _WRONG_ALONE)


def check_clock(case: Case, station: Station, columns: list[Values]) -> None:
    """Warns if the sun contradicts it. That is a question if the cure changes only what was guessed."""
    spans, options = case.spans, case.options
    lights = [each for name in ("ghi", "dhi", "dni") for each in columns if each.pick.quantity == name]
    if not lights or spans.step > HOUR or not (days := _timed(case, station, lights[0])):
        return
    if choices := _civil(spans, station, days):
        sure = True
        problem = (
            f"for months the daylight in the data is an hour off the sun's; the sun agrees with {choices[0]}"
        )
    elif shifted := _shifted(spans, station, days):
        (moved, choices), sure = shifted, days.surely_wrong
        problem = _problem(moved, either(choices))
    else:
        return
    loose = spans.guessed | ({"timezone"} if spans.zone is case.layout.header_zone else set())
    guess = any(dict(each.settings).keys() <= loose for each in choices) and not (
        options.zone or options.label
    )
    if not (guess and sure):
        case.doubt_the_sun(problem)
        return
    keep = Choice.of(timezone=spans.zone) if spans.zone else Choice.of(label=spans.label)
    raise Question(
        f"{problem}. If its clock was wrong, or the station's longitude is, {keep} reads it as it stands",
        choices[0].settings[0][0],
        [*choices, keep],
    )


def _problem(moved: float, cure: str) -> str:
    hours, minutes = divmod(round(abs(moved) / _MINUTE), 60)
    amount = " ".join(f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count)
    if moved < 0:
        return f"the daylight in the data comes about {amount} after the sun's; the sun agrees with {cure}"
    return f"the daylight in the data comes about {amount} before the sun's; the sun agrees with {cure}"


def _timed(case: Case, station: Station, light: Values) -> _Days | None:
    spans = case.spans
    present, counts = spool.tally(station.day_of(end) for [end] in spool.pieces(spans.end))
    chosen = slice(None, None, len(present) // _DAYS + 1)
    present, group = present[chosen], np.cumsum(counts[chosen]) // spool.PIECE
    first = int(present[0])
    late, longer = np.full((2, present[-1] - first + 1), np.nan)
    for some in np.split(present, np.flatnonzero(np.diff(group)) + 1):
        end, duration, means = _rows_of(case, station, light, some)
        days, angle = range(some[0], some[-1] + 1), geometry.over_intervals(station, end, duration).hour_angle
        found = daylight.timing(station, days, station.day_of(end) - days.start, angle, duration, means)
        late[some - first], longer[some - first] = (each[some - days.start] for each in found)
    if not len(timed := np.flatnonzero(np.abs(longer) < 80 * _MINUTE)):
        return None
    late = late[timed]
    typical = float(late[np.abs(_around(late[:, None] - late)).sum(axis=1).argmin()])
    typical += float(np.median(_around(late - typical)))
    if spans.step >= 15 * _MINUTE:
        typical = _refined(station, *_rows_of(case, station, light, first + timed), typical)
    return _Days((first + timed) * DAY + 12 * HOUR - station.offset, late, np.abs(longer[timed]) / 2, typical)


def _rows_of(case: Case, station: Station, light: Values, days: Ints) -> tuple[Ints, Ints, Floats]:
    """The ends, durations and means of those days' rows that have a value: in order, one to a stamp."""
    spans, low, high = case.spans, station.midnight(days[0]), station.midnight(days[-1] + 1)

    def inside(end: Ints) -> Bools:
        near: Bools = (end > low) & (end <= high)
        return near & np.isin(station.day_of(end), days) if near.any() else near

    rows = spool.where(inside, spans.end)[:]
    rows = rows[np.isfinite(light.written[rows])]
    end, places = np.unique(spans.end[rows], return_index=True)
    return end, spans.duration[rows[places]], case.means(light, rows[places])


def _refined(station: Station, end: Ints, duration: Ints, light: Floats, late: float) -> float:
    """Long intervals time a day only roughly. Here their dawns and dusks are matched with the sun's."""

    def shape(values: Floats) -> Floats:
        # In logarithms a cloud at noon weighs little beside light where there should be none.
        return np.log(np.maximum(values, 0) / max(values.mean(), 1e-9) + 0.05)

    shifts = round(late) + np.arange(-8, 9) * 3 * _MINUTE
    suns = (geometry.over_intervals(station, end - shift, duration).mu ** 1.15 for shift in shifts)
    return float(shifts[np.argmin([np.square(shape(light) - shape(sun)).mean() for sun in suns])])


def _shifted(spans: Intervals, station: Station, days: _Days) -> tuple[float, list[Choice]] | None:
    """If all days are off alike: the seconds to move the rows by, and the likeliest options that do so."""
    late, doubt, typical = days.late, days.doubt, days.typical
    off = _around(late - typical)
    alike = np.abs(off - np.median(off)) < _NEAR + doubt + spans.step / 6
    if alike.mean() < 0.85 or not (days.surely_wrong or (spans.guessed and abs(typical) > _SUSPECT)):
        return None
    # Each zone and label, with the minutes of misfit that its unlikeliness is worth.
    now = offset_at(spans.zone, int(days.noon[len(days.noon) // 2])) if spans.zone else 0
    others = dict.fromkeys(range(station.offset % HOUR - 12 * HOUR, 14 * HOUR, HOUR), 9) | {
        station.offset: 2,
        0: 2,
    }
    zones = (others if spans.zone else {}) | {now: 0}
    labels = {"start": 4, "middle": 10, "end": 4} if spans.step >= 15 * _MINUTE else {}
    labels = {name: cost for name, cost in labels.items() if LABELS[name] != LABELS[spans.label]} | {
        spans.label: 0
    }
    fits = []
    for offset, oddness in zones.items():
        for label, cost in labels.items():
            moved = now - offset + (LABELS[label] - LABELS[spans.label]) * spans.step
            if moved and (error := abs(_around(typical + moved))) < _WRONG + days.horizon / 2:
                settings = (("timezone", str(fixed(offset))),) * (offset != now)
                settings += (("label", label),) * (label != spans.label)
                fits.append(
                    (
                        error / (_MINUTE + days.horizon / 15) + oddness + cost + abs(moved) / DAY,
                        moved,
                        Choice(settings),
                    )
                )
    fits.sort(key=lambda fit: fit[0])
    return (fits[0][1], [choice for _, moved, choice in fits if moved == fits[0][1]][:2]) if fits else None


def _civil(spans: Intervals, station: Station, days: _Days) -> list[Choice]:
    """If some months are an hour off and others are not: a zone nearby that has daylight saving just then."""
    current, off = spans.zone, np.abs(days.late) > 40 * _MINUTE
    if current is None or min(off.sum(), (~off).sum()) < max(3, 0.1 * len(off)):
        return []

    def misfit(zone: tzinfo) -> float:
        moved = [offset_at(current, noon) - offset_at(zone, noon) for noon in days.noon.tolist()]
        return float((np.abs(days.late + moved) > _NEAR + days.doubt).mean())

    best = min(zones_near(station.latitude, station.longitude), key=misfit, default=current)
    return [Choice.of(timezone=best)] if misfit(best) < min(0.08, misfit(current) / 3) else []


def _around(seconds: Any) -> Any:
    """Within half a day of zero."""
    return (seconds + DAY / 2) % DAY - DAY / 2
