"""Hourly and daily sums of a series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliolog._base.arrays import Bools, Floats, Table, ratio, select
from heliolog._base.raw import COMPONENTS, Block
from heliolog._base.times import DAY, HOUR
from heliolog._pipeline import geometry
from heliolog._pipeline.columns import AIR, SUMMED, finished
from heliolog._pipeline.daily_records import add_daily_records
from heliolog._pipeline.hours import Hours
from heliolog._pipeline.series import Series

_MEGA = 1e6
_FULL_BEAM_MU = 0.25  # a clear sky's direct normal is near its plateau from here up, and fades below


@dataclass(frozen=True)
class Sums:
    """Days that have data, and their hours from the first interval to the last."""

    hour: Table
    day: Table


def summarise(series: Series, blocks: Sequence[Block] = ()) -> Sums:
    """`blocks` are those the series came from: the ones with a row a day enter here."""
    hours = Hours(series)
    hour, day = _Periods(series, hours, 1), _Periods(series, hours, 24)
    beam = np.minimum(hours.mu / _FULL_BEAM_MU, 1)
    for name in SUMMED:
        track = series.tracks["dni" if name == "bhi" else name]
        values = series.bhi if name == "bhi" else track.values
        shape = beam * hours.normal if name == "dni" else hours.extra
        total = _integrate(hours, values, track.source, shape, level=name != "dni")
        for periods in (hour, day):
            periods.add_sum(name, f"{name}_source", total, _MEGA)
    sunshine = series.tracks["sunshine"]
    total = _integrate(hours, sunshine.values, sunshine.source, np.ceil(beam), level=False)
    for periods in (hour, day):
        periods.add_sum("sunshine", "sunshine_method", total, HOUR)
    _add_details(series, hours, hour, day)

    numbers = np.arange(series.days.start, series.days.stop)
    hour.table["time"] = hours.end
    day.table |= {"date": numbers, "day_length": geometry.over_days(series.station, numbers).length}
    has_data = np.bincount(series.day, minlength=len(numbers)) > 0
    has_data |= add_daily_records(day.table, series, [block for block in blocks if block.step >= DAY])
    for table in (hour.table, day.table):
        table["kt"] = ratio(table["ghi"], table["extra"])
    return Sums(
        finished("hour", select(hour.table, _recorded_hours(series, hours))),
        finished("day", select(day.table, has_data)),
    )


@dataclass(frozen=True)
class _Total:
    """Per hour."""

    amount: Floats
    seen: Bools  # its day has a value somewhere: a sum of nothing but night is not a zero
    covered: dict[int, Floats]  # extraterrestrial energy with a value from this source or a more direct one
    first_source: NDArray[Any]


def _integrate(hours: Hours, values: Floats, source: NDArray[Any], shape: Floats, level: bool) -> _Total:
    bridged, known = hours.bridged(values, shape, level)
    sources = hours.pieces(source, 0)
    present = np.flatnonzero(np.bincount(source)[1:]) + 1
    covered = {int(code): hours.integral(hours.extra * (known & (sources <= code))) for code in present}
    first = hours.reduce(np.minimum, np.where(known, sources, np.uint8(255))).reshape(-1, 24).min(axis=1)
    return _Total(hours.integral(bridged), np.repeat(first < 255, 24), covered, np.repeat(first, 24))


class _Periods:
    """The table of periods of `size` hours, filled from values per hour."""

    def __init__(self, series: Series, hours: Hours, size: int) -> None:
        self._size = size
        self._needed = series.station.qc.min_coverage - 1e-9
        self._extra = self.fold(np.add, hours.integral(hours.extra))
        self.table: Table = {"extra": self._extra / _MEGA}

    def fold(self, operation: np.ufunc, per_hour: NDArray[Any]) -> NDArray[Any]:
        return per_hour if self._size == 1 else operation.reduce(per_hour.reshape(-1, self._size), axis=1)

    def add_sum(self, name: str, origin: str, total: _Total, unit: float) -> None:
        """Its source is the most direct one that, with those before it, reaches the coverage needed."""
        seen = total.seen[:: self._size]
        source, coverage = np.zeros(len(seen), np.uint8), np.zeros(len(seen))
        for code, covered in total.covered.items():
            coverage = ratio(self.fold(np.add, covered), self._extra, 1) * seen
            reached = (coverage >= self._needed) & (total.first_source[:: self._size] <= code)
            source[reached & (source == 0)] = code
        amount = np.where(source > 0, self.fold(np.add, total.amount) / unit, np.nan)
        self.table |= {name: amount, origin: source, f"{name}_coverage": coverage}

    def enough(self, seconds: Floats) -> Bools:
        enough: Bools = self.fold(np.add, seconds) >= self._needed * self._size * HOUR
        return enough


def _add_details(series: Series, hours: Hours, hour: _Periods, day: _Periods) -> None:
    for name in COMPONENTS:
        track = series.tracks[name]
        # A thermopile's night offset is no reason to doubt a sum.
        flags = hours.reduce(np.bitwise_or, hours.pieces(track.failed * (series.sun.cos_zenith > 0), 0))
        peak = hours.reduce(np.fmax, hours.pieces(track.values))
        for periods in (hour, day):
            periods.table[f"{name}_flags"] = periods.fold(np.bitwise_or, flags)
            periods.table[f"{name}_peak"] = periods.fold(np.fmax, peak)
    for name in AIR:
        values = hours.pieces(series.tracks[name].values)
        known = np.isfinite(values)
        total, seconds = hours.integral(np.where(known, values, 0)), hours.integral(known)
        for periods in (hour, day):
            mean = ratio(periods.fold(np.add, total), periods.fold(np.add, seconds))
            periods.table[name] = np.where(periods.enough(seconds), mean, np.nan)
    for name, extreme in (("tmin", np.fmin), ("tmax", np.fmax)):
        values = hours.pieces(extreme(series.tracks[name].values, series.tracks["air_temperature"].values))
        enough = day.enough(hours.integral(np.isfinite(values)))
        day.table[name] = np.where(enough, day.fold(extreme, hours.reduce(extreme, values)), np.nan)


def _recorded_hours(series: Series, hours: Hours) -> Bools:
    """An interval longer than an hour has no hourly values, only its share of the day's."""
    duration = hours.reduce(np.maximum, hours.pieces(series.duration, 0)).reshape(-1, 24)
    recorded = duration > 0
    begun = np.logical_or.accumulate(recorded, axis=1)
    unfinished = np.logical_or.accumulate(recorded[:, ::-1], axis=1)[:, ::-1]
    rows: Bools = (begun & unfinished & (duration <= HOUR)).ravel()
    return rows
