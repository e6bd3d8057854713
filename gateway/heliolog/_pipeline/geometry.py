"""heliocore's solar geometry on arrays, with the slow-moving ephemeris interpolated between UTC midnights."""

from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliocore import solar
from heliocore.solar import RADIANS
from heliolog._base.arrays import Floats, Ints
from heliolog._base.times import DAY
from heliolog._config.stations import Station

LOW_SUN = 0.065  # mu at 3.7° of elevation; below it, dividing by mu turns sensor offsets into sunshine


@dataclass(frozen=True)
class Sun:
    """The sun over each of some intervals."""

    mu: Floats  # the interval's mean of max(cos Z, 0)
    cos_zenith: Floats  # at its middle; negative at night
    hour_angle: Floats  # at its middle, in radians; not wrapped
    normal: Floats  # extraterrestrial, W/m²
    extra: Floats  # extraterrestrial on the horizontal, mean W/m²


@dataclass(frozen=True)
class SolarDays:
    """The sun of each of some local days, as at their noon."""

    declination: Floats  # radians
    extra: Floats  # MJ/m²
    length: Floats  # hours


def over_intervals(station: Station, end: Ints, duration: Ints) -> Sun:
    latitude = station.latitude * RADIANS
    day, second = np.divmod(2 * end - duration, 2 * DAY)
    declination, angle, eccentricity = _interpolate(day, second / 2, station.longitude)
    cos_zenith, span = solar.cos_zenith(latitude, declination, angle, np), duration * (2 * pi / DAY)
    # The cosine moves by less than the hour angle does, so the other intervals are night throughout.
    mu, rows = np.zeros(len(end)), np.flatnonzero(cos_zenith > -span)
    mu[rows] = solar.mean_cos_zenith(latitude, declination[rows], angle[rows], span[rows], np)
    normal = station.solar_constant * eccentricity
    return Sun(mu, cos_zenith, angle, normal, normal * mu)


def over_days(station: Station, days: Ints) -> SolarDays:
    latitude = station.latitude * RADIANS
    declination, _, eccentricity = solar.ephemeris(days * DAY + DAY // 2 - station.offset, np)
    extra = solar.daily_extraterrestrial(latitude, declination, station.solar_constant * eccentricity, np)
    return SolarDays(declination, extra, solar.day_length(latitude, declination, np))


def position(times: NDArray[Any], latitude: float, longitude: float) -> tuple[Floats, Floats]:
    """Zenith (no refraction) and azimuth in degrees, at a flat array of finite Unix times."""
    zenith, azimuth = np.empty(len(times)), np.empty(len(times))
    for start in range(0, len(times), 16384):  # a chunk's temporaries stay in the cache
        rows = slice(start, start + 16384)
        day = (times[rows] // DAY).astype(np.int64)
        declination, angle, _ = _interpolate(day, times[rows] - day * DAY, longitude)
        zenith[rows], azimuth[rows] = solar.horizontal(latitude * RADIANS, declination, angle, np)
    zenith /= RADIANS
    azimuth /= RADIANS
    return zenith, azimuth


def _interpolate(day: Ints, second: NDArray[Any], longitude: float) -> tuple[Floats, Floats, Floats]:
    """Declination, hour angle and eccentricity factor. A straight line over a day is good to 0.001°."""
    if len(day) and day.max() - day.min() < len(day):
        days, index = np.arange(day.min(), day.max() + 1), day - day.min()
    else:
        days, index = day, np.arange(len(day))
    share = second / DAY
    midnights = solar.ephemeris(np.stack([days, days + 1]) * DAY, np)
    declination, equation_of_time, eccentricity = (
        first[index] + (last - first)[index] * share for first, last in midnights
    )
    return declination, solar.hour_angle(second, longitude * RADIANS, equation_of_time), eccentricity
