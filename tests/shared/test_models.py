"""The published equations, on both interpreters and on arrays."""

import json
import sys

import numpy as np
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliocore import models, scalar
from tests.support import run_source

CHECKS = {
    "polynomial(0.5, BOTUCATU_HOUR, 0, BOTUCATU_HOUR_PEAK)": (0.46318, 5e-6),
    "polynomial(0.5, BOTUCATU_DAY, 0, BOTUCATU_DAY_PEAK)": (0.44623, 5e-6),
    "polynomial(1.0, BOTUCATU_HOUR, 0, BOTUCATU_HOUR_PEAK)": (0.8186, 5e-5),
    "polynomial(1.0, BOTUCATU_DAY, 0, BOTUCATU_DAY_PEAK)": (0.8653, 5e-5),
    "polynomial(1.0, BOTUCATU_HOUR)": (0.24, 0.015),
    "polynomial(1.0, BOTUCATU_DAY)": (0.24, 0.015),
    "polynomial(0.5, BOTUCATU_MONTH_KD)": (0.519465, 1e-6),
    "polynomial(0.1, BOTUCATU_MONTH_KD)": (1, 0),
    "polynomial(0.9, BOTUCATU_MONTH_KD)": (0, 0),
    "logistic([0.35], NATAL)": (0.25, 0.005),
    "logistic([0.55], NATAL)": (0.53, 0.005),
    "logistic([0.65], NATAL)": (0.68, 0.005),
    "logistic([-1000], NATAL)": (0, 1e-20),
    "logistic([1, 2], (1, 3, -2))": (0.5, 0),
    "erbs(0.1)": (0.991, 1e-9),
    "erbs(0.5)": (0.65915, 1e-9),
    "erbs(0.9)": (0.165, 0),
    "bourges(0.15)": (1, 0),
    "bourges(0.3)": (0.942, 1e-9),
    "bourges(0.5)": (0.637, 1e-9),
    "bourges(0.9)": (0.177, 1e-9),
    "angstrom_prescott(0.5, *BOTUCATU_SUNSHINE_DAY_KT)": (0.500325, 1e-9),
    "angstrom_prescott(0.5, *BOTUCATU_SUNSHINE_DAY_KB)": (0.45874, 1e-9),
    "angstrom_prescott(0.5, *BOTUCATU_SUNSHINE_MONTH_KT)": (0.479275, 1e-9),
    "angstrom_prescott(0.5, *BOTUCATU_SUNSHINE_MONTH_KB)": (0.45895, 1e-9),
    "angstrom_prescott(0.5, *SUD_MENNUCCI_KT)": (0.505, 1e-9),
    "angstrom_prescott(1, *LONDRINA_KT)": (0.80, 1e-9),
    "angstrom_prescott(7.1 / 10.9, *FAO56_KT) * 25.1": (14.5, 0.06),  # FAO-56, example 10
    "hargreaves_samani(26.6 - 14.8, FAO56_INLAND_K) * 40.6": (22.3, 0.05),  # example 15
    "hargreaves_samani(34.8 - 25.6, FAO56_COAST_K) * 38.1": (21.9, 0.06),  # example 16
    "hargreaves_samani(9, SUD_MENNUCCI_K)": (0.39, 1e-9),
    "hargreaves_samani(40, FAO56_COAST_K)": (1, 0),
    "clear_beam(1)": (0.7, 1e-9),
    "clear_beam(0)": (0, 1e-20),
    **{f"sky_class({kt})": (place, 0) for kt, place in {0.35: 0, 0.36: 1, 0.55: 1, 0.65: 2, 0.66: 3}.items()},
}


@pytest.mark.parametrize("interpreter", ["python", "micropython"])
def test_check_values(interpreter, program):
    script = f"import json\nfrom heliocore.models import *\nprint(json.dumps([{', '.join(CHECKS)}]))"
    command = sys.executable if interpreter == "python" else program(interpreter)
    values = json.loads(run_source(command, "-c", script))
    expected = {check: pytest.approx(value, abs=slack) for check, (value, slack) in CHECKS.items()}
    assert dict(zip(CHECKS, values)) == expected


@pytest.mark.parametrize(
    ("quartic", "peak"),
    [(models.BOTUCATU_HOUR, models.BOTUCATU_HOUR_PEAK), (models.BOTUCATU_DAY, models.BOTUCATU_DAY_PEAK)],
)
def test_a_quartic_is_held_where_it_peaks(quartic, peak):
    kt = np.linspace(0, 1, 100_001)
    assert kt[np.argmax(models.polynomial(kt, quartic, xp=np))] == pytest.approx(peak, abs=1e-4)


def test_erbs_equals_pvlib():
    ghi = np.linspace(1, 1500, 3000)
    theirs = pvlib.irradiance.erbs(ghi, 20, 172)
    np.testing.assert_allclose(models.erbs(theirs["kt"], np) * ghi, theirs["dhi"], rtol=1e-12)


FRACTIONS = [
    models.erbs,
    models.bourges,
    lambda x, xp: models.logistic([x], models.NATAL, xp),
    lambda x, xp: models.polynomial(x, models.BOTUCATU_DAY, 0, models.BOTUCATU_DAY_PEAK, xp),
    lambda x, xp: models.angstrom_prescott(x, *models.BOTUCATU_SUNSHINE_DAY_KB, xp),
    lambda x, xp: models.hargreaves_samani(x, models.FAO56_COAST_K, xp),
]


@given(st.floats(-0.1, 1.5) | st.floats(-1e6, 1e6))
def test_fractions_stay_in_range_and_arrays_equal_scalars(x):
    for fraction in FRACTIONS:
        assert 0 <= fraction(x, scalar) <= 1
        assert fraction(np.array([x]), np)[0] == pytest.approx(fraction(x, scalar), abs=1e-12)


def test_missing_stays_missing():
    assert all(np.isnan(fraction(np.array([np.nan]), np)).all() for fraction in FRACTIONS)
