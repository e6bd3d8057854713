import csv
import sys
from math import pi
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliocore import rings, solar
from heliocore.solar import RADIANS
from tests.support import run_source

VECTORS = Path(__file__).with_name("solar_vectors.py")
latitudes = st.floats(-pi / 2, pi / 2)
declinations = st.floats(-0.41, 0.41)


def test_vectors_hold_on_both_interpreters(micropython):
    assert run_source(micropython, VECTORS) == run_source(sys.executable, VECTORS) == "46\n"


@given(latitudes, declinations, st.floats(-10, 10), st.floats(0.001, 2 * pi))
def test_interval_mean_equals_the_mean_of_many_instants(latitude, declination, angle, span):
    instants = angle + span * ((np.arange(4000) + 0.5) / 4000 - 0.5)
    expected = np.maximum(solar.cos_zenith(latitude, declination, instants, np), 0).mean()
    assert solar.mean_cos_zenith(latitude, declination, angle, span) == pytest.approx(expected, abs=1e-6)


@given(latitudes, declinations)
def test_hours_add_up_to_the_day(latitude, declination):
    hours = solar.mean_cos_zenith(latitude, declination, np.arange(24) * pi / 12 + 0.1, pi / 12, np)
    day = solar.daily_extraterrestrial(latitude, declination, 1000)
    assert hours.sum() * 3.6 == pytest.approx(day, abs=1e-6)


def test_ring_losses_match_the_reference_table(data):
    rows = list(csv.DictReader((data / "tables/ring_loss.csv").read_text().splitlines()))
    assert len(rows) == 20
    for row in rows:
        row = {key: float(value) for key, value in row.items()}
        day = row["latitude"] * RADIANS, row["declination"] * RADIANS, row["radius"]
        for mount in (rings.DRUMMOND, rings.MELO_ESCOBEDO):
            for kind, loss in (("formula", rings.formula_loss), ("exact", rings.exact_loss)):
                expected = row[f"{mount.replace('-', '_')}_{kind}"]
                assert loss(mount, *day, row["width"]) == pytest.approx(expected, abs=1e-4)
        offset = rings.offset(rings.MELO_ESCOBEDO, *day)
        assert offset == pytest.approx(row["sensor_north_of_centre"], abs=1e-3)


@pytest.mark.parametrize("mount", rings.MOUNTS)
@pytest.mark.parametrize(("latitude", "declination"), [(-22.85, -23), (-22.85, 20), (40, -15), (5, 0)])
def test_exact_loss_equals_ray_tracing(mount, latitude, declination):
    latitude, declination, radius, width = latitude * RADIANS, declination * RADIANS, 0.4, 0.1
    # Points spread evenly on the level unit disc, lifted to the sky, are cosine-weighted directions.
    east, north = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-1, 1, 801)] * 2))
    sky = east**2 + north**2 < 1
    rays = np.stack([east[sky], north[sky], np.sqrt(1 - east[sky] ** 2 - north[sky] ** 2)], axis=1)
    axis = np.array([0, np.cos(latitude), np.sin(latitude)])
    offset = rings.offset(mount, latitude, declination, radius)
    if mount == rings.ROBINSON_STOCH:
        hidden = abs(np.arcsin(rays @ axis) - declination) < np.arctan(width / 2 / radius)
    else:
        sensor = np.array([0, offset, 0]) if mount == rings.MELO_ESCOBEDO else -offset * axis
        across, start = rays - np.outer(rays @ axis, axis), sensor - (sensor @ axis) * axis
        a, b, c = (across**2).sum(axis=1), across @ start, start @ start - radius**2
        reach = (np.sqrt(b * b - a * c) - b) / a
        hidden = abs(sensor @ axis + reach * (rays @ axis)) < width / 2
    assert rings.exact_loss(mount, latitude, declination, radius, width) == pytest.approx(
        hidden.mean(), abs=1e-3
    )
