"""Something between the sun and the global sensor at the same hours of every day: a tree, a wall, a spot.

Clouds keep hours too, in the tropics above all. But they let a bright hour through now and then, and never
take the same share twice.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from heliolog._base.arrays import Bools, Floats, Ints
from heliolog._base.times import HOUR
from heliolog._config.stations import Station
from heliolog._diagnosis.episodes import Episode, over_days
from heliolog._diagnosis.sky import Sky, as_bits, chains
from heliolog._pipeline import geometry
from heliolog._pipeline.doubts import Doubts

_WINDOW = 15  # sunny days
_SUNNY = 0.85  # of the ceiling, in the day's best hour
_LEAST_LOSS = 0.05  # of a sunny day's light
_LONGEST_BREAK = 30  # days

# An hour's light, as a share of the ceiling.
_DEEP, _DEEP_MU = 0.5, 0.3  # nearer the horizon, most stations have hills or trees
_SHALLOW, _SHALLOW_MU = 0.78, 0.55
_LOW_MU = 0.1
_DEAD = 0.03  # a shadow leaves more: the sky's light
_STEADY = 0.025  # the usual change from one sunny day to the next
_DIMMED = 0.85  # beside a shaded hour, this is its edge
_CLOUD_WINDOW = 25  # sunny days that a deep shade needs if it is neither steady nor between sunny hours


def episodes(station: Station, sky: Sky) -> Iterator[tuple[Episode, Doubts]]:
    """Each with a bit for every shaded hour of each of its days."""
    share, sunny = sky.k / sky.level[:, None], sky.top > _SUNNY * sky.level
    share[share < _DEAD] = np.nan
    # Fog clears and storms gather. Neither keeps to a few hours with sun before and after.
    lit = (share > _SHALLOW) & (sky.mu > _LOW_MU)
    framed = np.logical_or.accumulate(lit, axis=1) & np.logical_or.accumulate(lit[:, ::-1], axis=1)[:, ::-1]
    shaded = np.zeros(share.shape, bool)
    for hour in range(24):
        rows = np.flatnonzero(sunny & (sky.mu[:, hour] > _DEEP_MU) & np.isfinite(share[:, hour]))
        for first, last in _shaded(share[rows, hour], sky.mu[rows, hour], framed[rows, hour], sky.day[rows]):
            shaded[rows[first] : rows[last] + 1, hour] = True
    if not shaded.any():
        return
    seen = np.where(sunny[:, None], share, np.nan)
    loss = _losses(sky, shaded, seen)
    for some in chains(sky.day, loss > _LEAST_LOSS / 2, _LONGEST_BREAK, _WINDOW):
        # A shadow grows and shrinks with the seasons, and is the same one while it is small.
        if np.count_nonzero(loss[some] > _LEAST_LOSS) < _WINDOW:
            continue
        days = int(sky.day[some[0]]), int(sky.day[some[-1]])
        size = round(100 * (float(np.nanmedian(seen[some][shaded[some]])) - 1))
        episode = over_days("obstruction", station, ("ghi",), days, not sunny[some[-1] + 1 :].any(), size)
        episode = replace(episode, day_share=float(loss[some].mean()))
        masks = np.zeros(len(sky.day), np.int64)
        masks[some] = as_bits(_with_edges(shaded[some], seen[some]))
        # A day that could not be judged is like the one before it.
        every = episode.days(station)
        by_day = masks[np.searchsorted(sky.day, every, "right") - 1].tolist()
        yield (
            _placed(episode, station, sky.ends(station, some), shaded[some]),
            dict(zip(every, by_day, strict=True)),
        )


def _losses(sky: Sky, shaded: Bools, seen: Floats) -> Floats:
    """The share of each day's light that the shade takes, if the day is sunny."""
    taken = np.zeros(shaded.shape)
    for hour in np.flatnonzero(shaded.any(axis=0)).tolist():
        taken[shaded[:, hour], hour] = 1 - np.nanmedian(seen[shaded[:, hour], hour])
    lost: Floats = np.average(taken, axis=1, weights=sky.mu)
    return lost


def _shaded(share: Floats, mu: Floats, framed: Bools, day: Ints) -> Iterator[tuple[int, int]]:
    """For one hour of the sunny days: the first and last row of each run in the shade."""
    inside = np.zeros(len(share) + 1, np.int64)
    widest = np.where(mu > _SHALLOW_MU, _SHALLOW, _DEEP)
    steady = abs(np.diff(share, prepend=np.nan)) < _STEADY
    for width, limit, sign in (
        (_WINDOW, widest, steady),
        (_WINDOW, _DEEP, framed),
        (_CLOUD_WINDOW, _DEEP, True),
    ):
        if len(share) >= width:
            dark, signs = (
                sliding_window_view(each, width) for each in np.broadcast_arrays(share < limit, sign)
            )
            mostly = (dark.sum(axis=1) >= width - 1) & (signs[:, 1:].mean(axis=1) >= 0.5)
            firsts = np.flatnonzero(mostly & dark[:, 0] & dark[:, -1])
            inside[firsts] += 1
            inside[firsts + width] -= 1
    found = np.cumsum(inside)[:-1] > 0
    # A shade that is known goes on for as long as the hour stays dark.
    dim = found | (share < widest)
    run = np.cumsum(~dim | (np.diff(day, prepend=day[:1]) > _LONGEST_BREAK))
    for number in np.unique(run[found]).tolist():
        rows = np.flatnonzero(dim & (run == number))
        yield int(rows[0]), int(rows[-1])


def _with_edges(shaded: Bools, share: Floats) -> Bools:
    """Adds the hours that the shade covers in part."""
    for _ in range(2):
        beside = (np.roll(shaded, 1, axis=1) | np.roll(shaded, -1, axis=1)) & ~shaded
        bright, dim = ((beside & side).sum(axis=0) for side in (share >= _DIMMED, share < _DIMMED))
        shaded = shaded | (beside & ((dim > 2 * bright) | (share < _DIMMED)))
    return shaded


def _placed(episode: Episode, station: Station, end: Ints, shaded: Bools) -> Episode:
    hours = np.flatnonzero(shaded.any(axis=0))
    ends = end[shaded]
    zenith, azimuth = geometry.position(
        np.concatenate([ends - HOUR, ends]), station.latitude, station.longitude
    )
    # The arc that holds the azimuths starts after the widest one that holds none.
    azimuth = np.sort(azimuth)
    widest = int(np.diff(azimuth, append=azimuth[0] + 360).argmax())
    return replace(
        episode,
        hours=(int(hours[0]), int(hours[-1]) + 1),
        azimuth=(round(azimuth[(widest + 1) % len(azimuth)]), round(azimuth[widest])),
        elevation=(round(90 - zenith.max()), round(90 - zenith.min())),
    )
