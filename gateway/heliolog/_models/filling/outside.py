"""Modelled imports as a source for gaps: how they stand to the station, and their values on a timeline."""

from dataclasses import dataclass

import numpy as np

from heliolog._base.arrays import Floats, Ints, Table, ratio
from heliolog._base.times import HOUR
from heliolog._config.stations import Station
from heliolog._models.filling.timeline import Timeline
from heliolog._models.from_results import ENERGY
from heliolog._pipeline import clear_sky, intervals, modelled
from heliolog._pipeline.columns import INTERVALS, Period
from heliolog._pipeline.flags import SUSPECTED
from heliolog._pipeline.series import Series
from heliolog._pipeline.spans import Overlap, trimmed
from heliolog._pipeline.sums import Sums

MODELLED = "modelled"

_FEWEST_DAYS = 3
_SEASON = 30  # days on either side
_STEADYING = 10  # days' worth of the overall factor in a season's


@dataclass(frozen=True)
class Bias:
    """Errors are the RMSE of the clear-sky index once corrected; by default, a satellite's usual ones."""

    days: Ints  # those that both have
    own: Floats  # measured on each, in MJ/m² over the hours that both have
    theirs: Floats
    day_error: float = 0.08
    hour_error: float = 0.16

    def factor(self, days: Ints) -> Floats:
        """What brings the model to the station, in the season of each day."""
        if len(self.days) < _FEWEST_DAYS:
            return np.ones(len(days))
        low, high = np.searchsorted(self.days, [days - _SEASON, days + _SEASON + 1])
        running = np.pad(np.cumsum([self.own, self.theirs], axis=1), ((0, 0), (1, 0)))
        own, theirs = running[:, high] - running[:, low] + running[:, -1:] * _STEADYING / len(self.days)
        return ratio(own, theirs, 1)


def measure_bias(station: Station, hours: tuple[Table, Table], days: tuple[Table, Table]) -> Bias:
    """From the measured and the modelled tables. Days count where they have no hours in common."""
    end, *by_hour = _common(*hours)
    clear = clear_sky.over_intervals(station, end, np.full(len(end), HOUR)) * HOUR * ENERGY
    hourly = np.array([station.day_of(end), *by_hour, clear])[:, clear > 0]
    number, *by_day = _common(*days)
    daily = np.array([number, *by_day, clear_sky.over_days(station, number)])[:, ~np.isin(number, hourly[0])]

    day, *energies = np.hstack([hourly, daily])
    numbers, index = np.unique(day.astype(np.int64), return_inverse=True)
    own, theirs, clear = (np.bincount(index, each).astype(float) for each in energies)
    found = Bias(numbers, own, theirs)
    if len(numbers) < _FEWEST_DAYS:
        return found

    def error(day: Floats | Ints, own: Floats, theirs: Floats, clear: Floats) -> float:
        misses = theirs * found.factor(day.astype(np.int64)) - own
        return float(np.sqrt(misses @ misses / (clear @ clear + 1e-9)))

    day_error = error(numbers, own, theirs, clear)
    return Bias(numbers, own, theirs, day_error, error(*hourly) if hourly.size else 2 * day_error)


def _common(own: Table, other: Table) -> tuple[Ints, Floats, Floats]:
    ours, theirs = (next(iter(each.values())).astype(np.int64) for each in (own, other))
    label, here, there = np.intersect1d(ours, theirs, assume_unique=True, return_indices=True)
    both = np.isfinite(own["ghi"][here] + other["ghi"][there])
    both &= own["ghi_flags"][here] & np.uint32(SUSPECTED) == 0
    return label[both], own["ghi"][here][both], other["ghi"][there][both]


@dataclass(frozen=True)
class Imports:
    """The modelled values of a batch of days."""

    series: Series
    sums: Sums
    bias: Bias

    def under(self, period: Period, table: Table, measured: Sums) -> Table:
        station = self.series.station
        if period in INTERVALS:
            make = intervals.native if period == "native" else intervals.five_minutes
            return modelled.under_intervals(station, table, make(self.series))
        if period == "hour":
            return modelled.under_sums(station, table, self.sums.hour)
        day = modelled.with_measured_hours(station, self.sums.day, self.sums.hour, measured.hour)
        return modelled.under_sums(station, table, day)


class Outside:
    """Corrected global for each row of a timeline, NaN where the model has none."""

    def __init__(self, line: Timeline, imports: Imports) -> None:
        self.bias, model = imports.bias, imports.series
        days, day_sums = np.arange(model.days.start, model.days.stop), np.full(len(model.days), np.nan)
        day_sums[imports.sums.day["date"].astype(np.int64) - days[0]] = imports.sums.day["ghi"]
        factor, ghi = self.bias.factor(days)[line.day], np.maximum(model.tracks["ghi"].values, 0)
        overlap = Overlap(trimmed(model.end - model.duration, model.end), line.spans)
        # The index, and not the value, is level within one of the model's intervals.
        seen, clear, direct = (
            overlap.mean(np.where(np.isnan(ghi) | (model.duration > HOUR), np.nan, each), 0.5)
            for each in (ghi, clear_sky.ghi_clear(model), np.maximum(model.bhi, 0))
        )
        self.by_interval = np.minimum(ratio(seen, clear) * factor * line.clear, line.sun.extra)
        self.direct_fraction = np.minimum(ratio(direct, seen), 1)
        index = ratio(day_sums / ENERGY, line.energy(line.clear, line.day, line.lit))[line.day]
        self.by_day = np.minimum(index * factor * line.clear, line.sun.extra)
