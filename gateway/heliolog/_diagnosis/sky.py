"""What a station's global sensor saw, against a clear sky. `k` is the one over the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heliocore import _clear_sky
from heliocore.solar import RADIANS
from heliolog._base.arrays import Bools, Floats, Ints, Table, ratio
from heliolog._base.times import HOUR
from heliolog._config.stations import Station
from heliolog._diagnosis.ceiling import ceiling
from heliolog._diagnosis.episodes import Episode
from heliolog._pipeline import geometry

HIGH_SUN = 0.33  # mu. With a lower one, neither the reference nor a sensor's cosine response is good enough
_RISEN = 0.01
_MIDDAY = 0.6  # of the day's highest mu
_LEAST_HOURS = 3
_WILD = 1.8
_LOW_SUN = 0.2, 0.5
_DAYS_AT_ONCE = 1000  # the geometry has a score of arrays, and a century has a million hours
CLEAR_SHARE = 0.55  # of the days, whose top is a clear hour


@dataclass(frozen=True)
class Sky:
    """A row for each day, with a column for each local hour."""

    day: Ints
    shift: Ints  # the seconds that put its clock right
    mu: Floats
    k: Floats
    top: Floats  # each day's highest k about midday
    level: Floats  # the ceiling of the tops

    @classmethod
    def of(cls, station: Station, signs: Table, shifts: Sequence[Episode] = ()) -> "Sky":
        """For the days that have enough hours with a high sun. Under `shifts`, by where the sun truly was."""
        rows = np.flatnonzero(np.isfinite(signs["hourly_kt"]).any(axis=1))
        day = signs["day"][rows]
        shift, top, (mu, k) = np.zeros_like(day), np.zeros(len(day)), np.empty((2, len(day), 24))
        for each in shifts:
            shift[np.isin(day, each.days(station))] += round(each.value or 0)
        for first in range(0, len(day), _DAYS_AT_ONCE):
            some = slice(first, first + _DAYS_AT_ONCE)
            mu[some], k[some] = _against_clear(
                station, day[some], shift[some], signs["hourly_kt"][rows[some]]
            )
            top[some] = _top(mu[some], k[some])
        judged = top > 0
        for hour in (*mu.T, *k.T):  # in place, since a copy would double the memory
            hour[: judged.sum()] = hour[judged]
        mu, k, top = mu[: judged.sum()], k[: judged.sum()], top[judged]
        return cls(day[judged], shift[judged], mu, k, top, ceiling(top, CLEAR_SHARE))

    def ends(self, station: Station, rows: Ints) -> Ints:
        """Of each hour of some days, by a right clock."""
        return hour_ends(station, self.day[rows]) + self.shift[rows, None]

    @cached_property
    def slant(self) -> Floats:
        """The k of a low sun over the top. Morning and afternoon count alike, so that a tilt cancels."""
        low = (self.mu > _LOW_SUN[0]) & (self.mu < _LOW_SUN[1]) & np.isfinite(self.k)
        morning = np.arange(24) < self.mu.argmax(axis=1)[:, None]
        first, second = (
            ratio(np.where(low & half, self.k, 0).sum(axis=1), (low & half).sum(axis=1))
            for half in (morning, ~morning)
        )
        return (first + second) / 2 / self.top


def _against_clear(station: Station, day: Ints, shift: Ints, kt: Floats) -> tuple[Floats, Floats]:
    """Each hour's mu and k."""
    end, moved = hour_ends(station, day), shift != 0
    mu = _mu(station, end)
    light = kt * mu
    if moved.any():
        mu[moved] = _mu(station, end[moved] + shift[moved, None])
    clear = _clear_sky.global_horizontal(1.0, mu, _clear_sky.usual_air(station.altitude), np)
    return mu, ratio(light, clear * (mu > _RISEN))


def _top(mu: Floats, k: Floats) -> Floats:
    """Zero for a day with too few hours."""
    midday = (mu > HIGH_SUN) & (mu > _MIDDAY * mu.max(axis=1, keepdims=True)) & np.isfinite(k)
    # A wrong scale lifts every hour. A wild hour or two is a spike.
    wild = midday & (k > _WILD)
    midday &= ~wild | (wild.sum(axis=1, keepdims=True) >= _LEAST_HOURS)
    top: Floats = np.where(midday, k, 0).max(axis=1) * (midday.sum(axis=1) >= _LEAST_HOURS)
    return top


def _mu(station: Station, end: Ints) -> Floats:
    return geometry.over_intervals(station, end.ravel(), np.full(end.size, HOUR)).mu.reshape(end.shape)


def as_bits(hours: Bools) -> Ints:
    """A number for each day, with a bit for each chosen hour."""
    return hours @ (1 << np.arange(24))


def chains(days: Ints, chosen: Bools, longest_break: int, least: int) -> list[Ints]:
    """The chosen rows, cut where their days are far apart. Chains of under `least` are left out."""
    rows = np.flatnonzero(chosen)
    cut = np.split(rows, np.flatnonzero(np.diff(days[rows]) > longest_break) + 1)
    return [chain for chain in cut if len(chain) >= least]


def noon_mu(station: Station, days: Ints) -> Floats:
    return np.cos(station.latitude * RADIANS - geometry.over_days(station, days).declination)


def hour_ends(station: Station, days: Ints) -> Ints:
    return station.midnight(0) + (24 * days[:, None] + np.arange(1, 25)) * HOUR
