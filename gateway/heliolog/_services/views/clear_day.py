"""A file's clearest day beside the clear sky, where a wrong zone or unit is plain to see."""

from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Floats, Ints, ratio
from heliolog._base.measurements import LongMeasurements, Measurements
from heliolog._base.times import DAY
from heliolog._config.stations import Station
from heliolog._pipeline import clear_sky
from heliolog._pipeline.calibrate import calibrate

_POINTS = 400
_CURVE_STEP = 600
_MEGA = 1e6


@dataclass(frozen=True)
class Curve:
    time: Ints  # the middles of the intervals
    value: Floats


@dataclass(frozen=True)
class ClearDay:
    """In W/m²; of a file with a row a day, its last year in MJ/m²."""

    quantity: str
    daily: bool
    read: Curve
    clear: Curve  # always of global


def clear_day(rows: LongMeasurements, station: Station) -> ClearDay | None:
    """None without sunlight."""
    for name in ("ghi", "poa_global", "dni", "dhi"):
        for column, values in zip(rows.columns, rows.values, strict=True):
            if column.quantity == name and len(known := spool.where(np.isfinite, values)):
                light = replace(rows, columns=(column,), values=(values,)).taken(known)
                if rows.step >= DAY:
                    return _days(light.select(slice(None)), station)
                _, best = max((_clearest(each, station) for each in light.pieces()), key=itemgetter(0))
                return _day(best, station)
    return None


def _days(light: Measurements, station: Station) -> ClearDay:
    light = light.select(light.end > light.end[-1] - 366 * DAY)
    middle = light.end - DAY // 2
    clear = clear_sky.over_days(station, (middle + station.offset) // DAY)
    read = Curve(middle, _watts(light, station) * DAY / _MEGA)
    return ClearDay(light.columns[0].quantity, True, read, Curve(middle, clear))


def _clearest(light: Measurements, station: Station) -> tuple[float, Measurements]:
    """The best day's score, and its rows."""
    days, index = np.unique(station.day_of(light.end), return_inverse=True)
    # Bright for its season, and smooth: one hump climbs and falls twice its height. Neither needs the clock.
    values = light.columns[0].unit.convert(light.values[0], light.duration).clip(0)
    energy = np.bincount(index, values * light.duration)
    travel = np.bincount(index, np.abs(np.diff(values, prepend=0)))
    peak = np.maximum.reduceat(values, np.flatnonzero(np.diff(index, prepend=-1)))
    smoothness = ratio(2 * peak, travel, 0).clip(max=1)
    score = ratio(energy, clear_sky.over_days(station, days), 0) * smoothness
    return float(score.max()), light.select(index == score.argmax())


def _day(light: Measurements, station: Station) -> ClearDay:
    light = light.select(slice(None, None, -(-len(light.end) // _POINTS)))
    ends = station.midnight(station.day_of(int(light.end[0]))) + np.arange(_CURVE_STEP, DAY + 1, _CURVE_STEP)
    clear = clear_sky.over_intervals(station, ends, np.full(len(ends), _CURVE_STEP))
    read = Curve(light.end - light.duration // 2, _watts(light, station))
    return ClearDay(light.columns[0].quantity, False, read, Curve(ends - _CURVE_STEP // 2, clear))


def _watts(light: Measurements, station: Station) -> Floats:
    block = light.block()
    if not block.readings[0].microvolts:
        return block.readings[0].values
    watts: Floats = np.fmax.reduce([trace.track.values for trace in calibrate(block, station)])
    return watts
