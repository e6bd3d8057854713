"""The stages that put back the light a shadow ring takes from the diffuse sensor."""

from collections.abc import Iterator

import numpy as np

from heliocore import rings
from heliocore.solar import RADIANS
from heliolog._base.arrays import Bools, Floats, ratio
from heliolog._config.sensors import Ring
from heliolog._config.stations import Station
from heliolog._pipeline import geometry
from heliolog._pipeline.flags import BAD
from heliolog._pipeline.series import Series


def daily_loss(station: Station, ring: Ring, days: range) -> Floats:
    declination = geometry.over_days(station, np.arange(days.start, days.stop)).declination
    method = rings.exact_loss if ring.geometry == "exact" else rings.formula_loss
    loss: Floats = method(ring.mount, station.latitude * RADIANS, declination, ring.radius, ring.width, np)
    return loss


def apply_isotropic_factor(series: Series) -> None:
    dhi = series.tracks["dhi"]
    for ring, rows in ring_rows(series):
        factor = rings.isotropic_factor(daily_loss(series.station, ring, series.days))
        np.multiply(dhi.values, factor[series.day], out=dhi.values, where=rows)
    series.isotropic_dhi = np.where(dhi.behind_ring, dhi.values, np.nan)


def apply_anisotropic_factor(series: Series) -> None:
    """Without a usable global, clearness comes from the other two. With neither, or at night, no factor."""
    ghi, dni, dhi = series.components
    for ring, rows in ring_rows(series):
        total = ghi.without(BAD)
        total = np.where(np.isnan(total), dhi.values + dni.without(BAD) * series.sun.mu, total)
        kt = ratio(total, series.sun.extra)
        factor = rings.anisotropic_factor(kt, ring.sky_factors, np)
        np.multiply(dhi.values, factor, out=dhi.values, where=rows & np.isfinite(kt))


def ring_rows(series: Series) -> Iterator[tuple[Ring, Bools]]:
    """Each ring of the station, with the intervals whose diffuse was measured behind it."""
    dhi = series.tracks["dhi"]
    for place, sensor in enumerate(series.station.sensors.values()):
        if sensor.ring and (rows := dhi.behind_ring & (dhi.sensor == place)).any():
            yield sensor.ring, rows
