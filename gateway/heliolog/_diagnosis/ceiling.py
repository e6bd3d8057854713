"""The ceiling of a sensor's readings: what it gives under a clear sky, day by day.

Cloud takes any share of the light, but nothing adds much. So each day's highest reading lies at the
sensor's ceiling or anywhere below it, and the ceiling is the line that best explains them with few moves.
"""

import numpy as np

from heliolog._base.arrays import Floats
from heliolog._diagnosis.paths import cheapest_path

_GRID = 0.02  # between levels, as a logarithm, like the widths below
_RANGE = 0.003, 30
_SPREAD = 0.04  # of clear days about the ceiling
_CLOUD = 0.35  # the usual loss on other days
_FREAK = 0.1  # the usual gain on the rare day with more
_JUMP_COST = 14  # in units of log-likelihood
_SLIDE_COST = 1.5


def ceiling(peaks: Floats, clear_share: float) -> Floats:
    """`clear_share` is that of the days that are expected to reach it."""
    if not len(peaks):
        return peaks
    steps = np.round(np.log(np.clip(peaks, *_RANGE)) / _GRID).astype(np.int64)
    levels = np.arange(steps.min(), steps.max() + 1)
    above = np.arange(1 - len(levels), len(levels)) * _GRID
    clear = np.exp(-0.5 * (above / _SPREAD) ** 2) / (_SPREAD * np.sqrt(2 * np.pi))
    cloudy = np.exp(-abs(above) / _CLOUD) / _CLOUD
    other = np.where(
        above < 0, (1 - clear_share) * cloudy + 0.02, 0.02 * np.exp(-abs(above) / _FREAK) / _FREAK
    )
    misfit = -np.log(clear_share * clear + other + 1e-4)
    places = len(levels) - 1 - levels
    path = cheapest_path(
        lambda rows: misfit[steps[rows, None] + places], len(steps), _JUMP_COST, slide=_SLIDE_COST
    )
    return np.exp(levels[path] * _GRID)
