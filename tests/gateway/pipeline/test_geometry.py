import numpy as np
import pvlib
import pytest

from heliocore import solar
from heliolog._pipeline import geometry
from tests.gateway.pipeline.making import station


def spa(times, latitude, longitude):
    _, zenith, _, _, azimuth, _ = pvlib.spa.solar_position(
        times * 1.0, latitude, longitude, 0, 1013, 12, 67, 0.5, 1
    )
    return zenith, azimuth


@pytest.mark.parametrize("latitude", [-90, -66.6, -22.85, 0, 23.4, 47.8, 79.9, 90])
def test_position_is_within_a_hundredth_of_a_degree_of_spa_from_1980_to_2060(latitude):
    random = np.random.default_rng(round(latitude + 90))
    times, longitude = random.integers(315532800, 2871763200, 8000), random.uniform(-180, 180)
    zenith, azimuth = geometry.position(times, latitude, longitude)
    true_zenith, true_azimuth = spa(times, latitude, longitude)
    assert abs(zenith - true_zenith).max() < 0.006
    assert (abs((azimuth - true_azimuth + 180) % 360 - 180) * np.sin(np.radians(zenith))).max() < 0.01


def test_a_time_has_one_position_whatever_is_asked_with_it():
    times = 1700000000 + np.arange(0, 300000, 300)
    assert geometry.position(times, -22, -48)[0][500] == geometry.position(times[500:501], -22, -48)[0][0]


def test_sunrise_hours_use_the_mean_of_the_cosine():
    site = station()
    end = site.midnight(19782) + np.arange(1, 25) * 3600
    seconds = (end[:, None] - np.arange(5, 3600, 10)).ravel()
    expected = np.maximum(np.cos(np.radians(spa(seconds, site.latitude, site.longitude)[0])), 0)
    sun = geometry.over_intervals(site, end, np.full(24, 3600))
    assert sun.mu == pytest.approx(expected.reshape(24, -1).mean(axis=1), abs=2e-4)
    assert (sun.mu[:5] == 0).all()
    assert sun.normal[12] == pytest.approx(
        pvlib.irradiance.get_extra_radiation(60, method="nrel", epoch_year=2024), rel=1e-3
    )


@pytest.mark.parametrize("latitude", [-90, -67, -23, 0, 55, 80])
def test_passing_over_the_night_loses_no_light(latitude):
    random = np.random.default_rng(1)
    end = random.integers(1_700_000_000, 1_732_000_000, 20_000)
    duration = random.choice([1, 60, 300, 3600, 21_600, 86_400], len(end))
    site = station(latitude=latitude)
    day, second = np.divmod(2 * end - duration, 2 * 86_400)
    declination, angle, _ = geometry._interpolate(day, second / 2, site.longitude)
    every = solar.mean_cos_zenith(np.radians(latitude), declination, angle, duration * np.pi / 43_200, np)
    assert geometry.over_intervals(site, end, duration).mu == pytest.approx(every, abs=1e-9)
