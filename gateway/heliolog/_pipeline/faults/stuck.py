"""A value that does not follow the light: a frozen logger, or a pyranometer that is shorted or covered."""

import numpy as np

from heliocore.limits import COS_75
from heliolog._base.arrays import Bools, Floats, Ints
from heliolog._base.raw import COMPONENTS
from heliolog._base.times import HOUR
from heliolog._pipeline.faults import spells
from heliolog._pipeline.flags import UNSOUND, Test
from heliolog._pipeline.series import Series

_NOTHING = 2  # W/m²: the darkest storm gives a pyranometer more
_LEAST_VALUE = 10  # below it, night and an overcast's direct repeat themselves honestly
_LIGHT = 50  # more than any night offset
_STEPS = 10  # W/m², or ten steps of a logger that rounds to whole numbers


def find_stuck(series: Series) -> None:
    settings, mu = series.station.qc, series.sun.mu
    if "stuck" in settings.ignore:
        return
    lit, high = mu > 0, mu > COS_75
    for name in COMPONENTS:
        track = series.tracks[name]
        values = track.without(UNSOUND)
        stuck = _frozen(series, values, settings.stuck_minutes * 60)
        if name != "dni" and (dead := high & (abs(values) < _NOTHING)).any():
            alive = abs(values) >= _NOTHING
            seconds = spells.total(spells.stretches(series, alive), series.duration * dead)
            stuck |= (seconds > settings.stuck_minutes * 60) & lit & (abs(values) < _NOTHING)
        track.record(Test.STUCK, (lit & np.isfinite(values)) | stuck, ~stuck)
        spells.report(series, "stuck", name, stuck)


def _frozen(series: Series, values: Floats, least_seconds: int) -> Bools:
    repeats = np.zeros(len(values), bool)
    repeats[1:] = (values[1:] == values[:-1]) & (abs(values[1:]) > _LEAST_VALUE)
    if not repeats.any():
        return repeats
    firsts: Ints = np.flatnonzero(~repeats | spells.starts(series.day))
    rows = np.diff(firsts, append=len(values))
    seconds = np.add.reduceat(series.duration, firsts)
    highest, lowest = (extreme.reduceat(series.sun.mu, firsts) for extreme in (np.maximum, np.minimum))
    # A rounded value may rest near noon: the sun must have moved enough to change it.
    moved = abs(values[firsts]) * (highest - lowest) > _STEPS * highest
    moved |= (lowest == 0) & (values[firsts] > _LIGHT)
    # And a few hourly means can be equal by chance.
    long = (seconds >= least_seconds) & (rows >= np.where(seconds < rows * HOUR, 3, 4))
    return np.repeat(long & moved, rows)
