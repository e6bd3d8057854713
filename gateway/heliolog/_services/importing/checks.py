"""Warnings that a file may not be of this station, or not on the clock that it was read by."""

import time
from math import acos, cos, radians, sin

import numpy as np

from heliolog._base.measurements import LongMeasurements
from heliolog._base.times import DAY, HOUR, iso_time
from heliolog._config.stations import Station
from heliolog._diagnosis import wrong_clock
from heliolog._formats.read import Result
from heliolog._pipeline import geometry

_FAR = 25  # km; a city's two stations are nearer
_EARTH_RADIUS = 6371
_FINE_ENOUGH = 1200  # seconds between the rows that a long file is timed by
_ROWS_AT_ONCE = 100_000


def against_the_station(result: Result, station: Station) -> list[str]:
    rows = result.rows
    found = [
        _elsewhere(result.place, station),
        None if result.mistimed else (_daylight if rows.step < DAY else _day_length)(rows, station),
        f"it runs into the future, to {iso_time(rows.end[-1])}; check its dates"
        * bool(rows.end[-1] > time.time() + 2 * DAY),
    ]
    return [each for each in found if each]


def _elsewhere(place: tuple[float, float] | None, station: Station) -> str | None:
    if place is None:
        return None
    here, there = radians(station.latitude), radians(place[0])
    cosine = sin(here) * sin(there) + cos(here) * cos(there) * cos(radians(station.longitude - place[1]))
    if (distance := _EARTH_RADIUS * acos(max(-1, min(cosine, 1)))) < _FAR:
        return None
    return (
        f"its header places it at {place[0]:g}, {place[1]:g}, which is {distance:,.0f} km from the station "
        f"({station.latitude:g}, {station.longitude:g}); check --station, and the signs in heliolog.toml"
    )


def _daylight(rows: LongMeasurements, station: Station) -> str | None:
    """All of the file is looked at, a piece at a time: daylight saving may begin years into it."""
    lights = [
        i for name in ("ghi", "dhi", "dni") for i, each in enumerate(rows.columns) if each.quantity == name
    ]
    stride = max(_FINE_ENOUGH // rows.step, 1) if len(rows.end) > _ROWS_AT_ONCE else 1
    for start in range(0, len(rows.end) if lights else 0, _ROWS_AT_ONCE * stride):
        piece = rows.select(slice(start, start + _ROWS_AT_ONCE * stride, stride))
        piece = piece.select(np.diff(piece.end, append=piece.end[-1] + 1) != 0)
        column = piece.columns[lights[0]]
        values = column.unit.convert(piece.values[lights[0]], piece.duration)
        wide = piece.duration * stride  # each row also stands for those that were skipped
        if warning := wrong_clock.disagreement(
            station, piece.end + (wide - piece.duration) // 2, wide, values
        ):
            return warning
        # A typical thermopile's sensitivity is near enough to tell day from night.
        bright = (values > (500 if column.unit.microvolts else 50)) & (piece.duration <= HOUR)
        dark = geometry.over_intervals(station, piece.end[bright], piece.duration[bright]).mu == 0
        if dark.sum() > max(0.1 * len(dark), 1):
            return (
                f"{dark.mean():.0%} of its daylight comes while the sun is down at the station; "
                "check --timezone, --label, the latitude and the longitude"
            )
    return None


def _day_length(days: LongMeasurements, station: Station) -> str | None:
    rows = days.select(slice(None))
    sun = geometry.over_days(station, station.day_of(rows.end))
    for column, written in zip(rows.columns, rows.values, strict=True):
        ceiling = {"ghi": 0.9 * sun.extra * 1e6 / DAY + 5, "sunshine": (sun.length + 0.5) * HOUR / DAY}.get(
            column.quantity
        )
        if ceiling is not None and not column.unit.microvolts:
            beyond = int((column.unit.convert(written, DAY) > ceiling).sum())
            if beyond > max(0.03 * np.isfinite(written).sum(), 2):
                return (
                    f"on {beyond:,} days {column.name} is more than the sun can give at the station; "
                    "check the latitude, the dates and the unit"
                )
    return None
