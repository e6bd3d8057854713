"""The stages that test each interval. They flag; `drop_failed` alone acts on the flags."""

import numpy as np

from heliocore import limits
from heliolog._base.raw import COMPONENTS
from heliolog._pipeline.flags import BAD, Test
from heliolog._pipeline.series import Series


def check_limits(series: Series) -> None:
    sun = series.sun
    for name in COMPONENTS:
        track = series.tracks[name]
        for test, table in (
            (Test.PHYSICALLY_POSSIBLE, limits.PHYSICALLY_POSSIBLE),
            (Test.EXTREMELY_RARE, limits.EXTREMELY_RARE),
        ):
            track.record(test, *limits.within(table[name], track.values, sun.normal, sun.mu))


def check_consistency(series: Series) -> None:
    """A value already known to be bad casts no suspicion on the others."""
    sun = series.sun
    ghi, dni, dhi = (track.without(BAD) for track in series.components)
    closure = limits.closure(ghi, dni, dhi, sun.mu, sun.cos_zenith)
    for track in series.components:
        track.record(Test.CLOSURE, *closure)
    diffuse_ratio = limits.diffuse_ratio(ghi, dhi, sun.cos_zenith)
    for name in ("ghi", "dhi"):
        series.tracks[name].record(Test.DIFFUSE_RATIO, *diffuse_ratio)


def mark_exclusions(series: Series) -> None:
    """An interval that an exclusion touches at all is excluded."""
    places = {name: place for place, name in enumerate(series.station.sensors)}
    for entry in series.log:
        if entry.kind != "exclude":
            continue
        touched = (series.end > entry.start) & (series.end - series.duration < entry.end)
        for quantity, track in series.tracks.items():
            if entry.sensor in places:
                track.record(Test.EXCLUDED, touched & (track.sensor == places[entry.sensor]), ~touched)
            elif entry.sensor in (None, quantity):
                track.record(Test.EXCLUDED, touched, ~touched)
        for name, track in series.references.items():
            if entry.sensor in (None, name):
                track.record(Test.EXCLUDED, touched, ~touched)


def drop_failed(series: Series) -> None:
    for track in (*series.tracks.values(), *series.references.values()):
        track.values[track.failing(~Test(0) if series.strict else BAD)] = np.nan
        track.source *= np.isfinite(track.values)
