"""When the sun rises and sets at a station."""

from math import pi

import numpy as np

from heliolog._base.arrays import Floats
from heliolog._base.times import DAY, HOUR
from heliolog._config.stations import Station
from heliolog._pipeline import geometry


def sunrise_and_sunset(station: Station, days: range) -> tuple[Floats, Floats]:
    """In hours of station time, of the sun's centre and without refraction. NaN where it does neither."""
    numbers = np.arange(days.start, days.stop)
    midday = numbers * DAY + DAY // 2 - station.offset
    angle = geometry.over_intervals(station, midday + 1, np.full(len(days), 2)).hour_angle
    noon, length = 12 - angle * DAY / HOUR / (2 * pi), geometry.over_days(station, numbers).length
    half = np.where((length > 0) & (length < 24), length / 2, np.nan)
    return (noon - half) % 24, (noon + half) % 24
