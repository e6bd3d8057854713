"""Hours that lose most of their light between two bright ones, day after day: dropouts too short to
empty an hour. A storm does it once or twice a year."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from heliocore.limits import COS_75
from heliolog._config.stations import Station
from heliolog._diagnosis.episodes import Episode, over_days
from heliolog._diagnosis.sky import Sky, chains
from heliolog._pipeline.doubts import Doubts

_BRIGHT = 0.4  # of the ceiling
_DIP = 0.25  # of the dimmer neighbour
_LONGEST_BREAK = 15  # days
_LEAST_DAYS = 4


def episodes(station: Station, sky: Sky, shaded: Doubts) -> Iterator[tuple[Episode, Doubts]]:
    """Each with its hours. Those that are `shaded` have a better explanation."""
    hours = np.zeros(len(sky.day), np.int64)
    for hour in range(24):
        before, share, after = (
            np.where(sky.mu[:, each] > COS_75, sky.k[:, each] / sky.level, np.nan)
            for each in (hour - 1, hour, (hour + 1) % 24)
        )
        around = np.minimum(before, after)
        hours += ((around > _BRIGHT) & (share < _DIP * around)) * 2**hour
    hours &= ~np.array([shaded.get(day, 0) for day in sky.day.tolist()], np.int64)
    for rows in chains(sky.day, hours != 0, _LONGEST_BREAK, _LEAST_DAYS):
        days = sky.day[rows].tolist()
        ongoing = bool(sky.day[-1] - days[-1] < _LONGEST_BREAK / 3)
        episode = over_days("dropouts", station, ("ghi",), (days[0], days[-1]), ongoing, len(days))
        lost = sum(float(sky.mu[row] @ (hours[row] >> np.arange(24) & 1) / sky.mu[row].sum()) for row in rows)
        episode = replace(episode, spells=len(days), day_share=lost / len(episode.days(station)))
        yield episode, dict(zip(days, hours[rows].tolist(), strict=True))
