"""Geometry, ring and limit vectors. Runs as a script under both interpreters, and prints how many held."""

from math import pi

from heliocore import limits, rings, solar
from heliocore.solar import RADIANS

checked = 0


def close(value, expected, tolerance):
    global checked
    assert abs(value - expected) <= tolerance, (value, expected)
    checked += 1


# Time, latitude, longitude, then zenith and azimuth by NREL's SPA. The first is its report's example.
POSITIONS = (
    (1066419030, 39.742476, -105.1786, 50.1280, 194.3402),
    (315576000, -22.85, -48.45, 45.1444, 100.3683),
    (1709218800, -5.84, -35.2, 6.8962, 254.6199),
    (2147483700, 47.796, 124.485, 68.6487, 170.5231),
    (2855563200, 79.91, -24.08, 57.6649, 152.7424),
    (1450656000, -89.98, 0.0, 66.5933, 179.4201),
)
for time, latitude, longitude, zenith, azimuth in POSITIONS:
    found = solar.position(time, latitude, longitude)
    close(found[0], zenith, 0.01)
    close(found[1], azimuth, 0.02)

# FAO-56, examples 8 and 9: 20° S on 3 September.
close(solar.daily_extraterrestrial(-20 * RADIANS, 0.120, 1366.7 * 0.985), 32.2, 0.05)
close(solar.day_length(-20 * RADIANS, 0.120), 11.7, 0.05)
close(solar.day_length(80 * RADIANS, 0.4), 24, 1e-5)
close(solar.day_length(80 * RADIANS, -0.4), 0, 0)
close(solar.daily_extraterrestrial(80 * RADIANS, -0.4, 1366), 0, 0)

# At the equator on an equinox, cos Z is the cosine of the hour angle.
close(solar.mean_cos_zenith(0, 0, 0, 2 * pi), 1 / pi, 1e-6)
close(solar.mean_cos_zenith(0, 0, pi / 2, pi / 3), (1 - 3**0.5 / 2) * 3 / pi, 1e-6)
close(solar.mean_cos_zenith(0, 0, pi, pi / 12), 0, 0)

# Botucatu's ring at the solstices: declination, formula, exact, sensor's offset.
for declination, formula, exact, offset in ((-23.44, 0.19, 0.15, 0.159), (23.44, 0.05, 0.06, -0.230)):
    day = rings.MELO_ESCOBEDO, -22.85 * RADIANS, declination * RADIANS, 0.4
    close(rings.formula_loss(day[0], day[1], day[2], day[3], 0.1), formula, 0.005)
    close(rings.exact_loss(day[0], day[1], day[2], day[3], 0.1), exact, 0.005)
    close(rings.offset(*day), offset, 0.001)
for mount in rings.MOUNTS:
    close(rings.formula_loss(mount, 0, 0, 0.4, 0.1), 0.5 / pi, 1e-6)
for kt, factor in ((0.29, 0.973), (0.30, 1.045), (0.65, 1.045), (0.66, 1.125)):
    close(rings.anisotropic_factor(kt, rings.SKY_FACTORS["dal-pai"]), factor, 0)

NAN = float("nan")
for outcome, expected in (
    (limits.within(limits.PHYSICALLY_POSSIBLE["ghi"], 1599, 1000, 1), "passed"),
    (limits.within(limits.PHYSICALLY_POSSIBLE["ghi"], 1601, 1000, 1), "failed"),
    (limits.within(limits.PHYSICALLY_POSSIBLE["dni"], 999, 1000, 0), "passed"),
    (limits.within(limits.EXTREMELY_RARE["dni"], 11, 1000, 0), "failed"),
    (limits.within(limits.EXTREMELY_RARE["dhi"], -3, 1000, 0), "failed"),
    (limits.within(limits.EXTREMELY_RARE["dhi"], NAN, 1000, 0), "untested"),
    (limits.closure(535, 800, 100, 0.5, 0.5), "passed"),
    (limits.closure(545, 800, 100, 0.5, 0.5), "failed"),
    (limits.closure(114, 250, 50, 0.2, 0.2), "passed"),
    (limits.closure(80, 0, 40, 0.2, 0.2), "untested"),
    (limits.diffuse_ratio(100, 107, 0.5), "failed"),
    (limits.diffuse_ratio(100, 107, 0.2), "passed"),
    (limits.diffuse_ratio(40, 107, 0.5), "untested"),
):
    assert ("untested" if not outcome[0] else "passed" if outcome[1] else "failed") == expected, outcome
    checked += 1

print(checked)
