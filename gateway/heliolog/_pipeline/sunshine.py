"""The stage that gives each interval its sunshine, by the most direct method at hand."""

from math import pi, sin

import numpy as np

from heliocore.solar import RADIANS, SUNSHINE_THRESHOLD
from heliolog._base.arrays import Floats
from heliolog._pipeline.flags import Source, SunshineMethod
from heliolog._pipeline.series import Series, Track


def find_sunshine(series: Series) -> None:
    ghi, dni, _ = series.components
    sunshine = series.tracks["sunshine"]
    # The node's count is only as good as the pyrheliometer it was made on.
    spoiled = (sunshine.source == SunshineMethod.COUNTED) & (dni.source != Source.MEASURED)
    sunshine.values[spoiled] = np.nan
    sunshine.source[spoiled] = SunshineMethod.NONE
    _fall_back(sunshine, dni.values - SUNSHINE_THRESHOLD, SunshineMethod.DNI)
    if np.isnan(sunshine.values).any():
        _fall_back(sunshine, ghi.values - _carpentras_threshold(series), SunshineMethod.GHI)


def _fall_back(sunshine: Track, excess: Floats, method: SunshineMethod) -> None:
    rows = np.isnan(sunshine.values) & ~np.isnan(excess)
    sunshine.values[rows] = excess[rows] > 0
    sunshine.source[rows] = method


def _carpentras_threshold(series: Series) -> Floats:
    """The global above which the sun is out (WMO-No. 8, chapter 8); infinite under 3° of elevation."""
    dates = np.arange(series.days.start, series.days.stop).astype("datetime64[D]")
    day_of_year = (dates - dates.astype("datetime64[Y]")).astype(int) + 1
    settings, mu = series.station.qc, series.sun.mu
    share = settings.sunshine_a + settings.sunshine_b * np.cos(2 * pi * day_of_year / 365)
    return np.where(mu > sin(3 * RADIANS), share[series.day] * 1080 * mu**1.25, np.inf)
