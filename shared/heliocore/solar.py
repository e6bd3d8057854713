"""Where the sun is, and what it delivers outside the atmosphere.

Angles are radians, north and east positive, except in `position`. Times are integer Unix seconds and
never become floats whole, because a board's 32-bit float would round them to 128 s.
"""

from math import pi

from heliocore import scalar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SOLAR_CONSTANT = 1366.1  # W/m²
SUNSHINE_THRESHOLD = 120.0  # W/m² of direct normal, as the WMO defines sunshine
RADIANS = pi / 180
DAY = 86400

_J2000_DAY = 10957  # 2000-01-01; the epoch is its noon
_TT_AHEAD = 69 / DAY  # days; a minute's error here moves the sun by 0.0007°
_PARALLAX = 8.794 / 3600 * RADIANS


def ephemeris(time: "Any", xp: "Any" = scalar) -> "tuple[Any, Any, Any]":
    """Declination, equation of time (as an angle) and eccentricity factor (1/r²) at a Unix time.

    Meeus's solar coordinates, with the main pulls of Venus, Jupiter and the Moon and the main nutation term.
    """
    universal = (time // DAY - _J2000_DAY) + (time % DAY / DAY - 0.5)
    days = universal + _TT_AHEAD
    centuries = days / 36525
    anomaly = (357.52911 + 0.98560028 * days) % 360 * RADIANS
    centre = (
        (1.914602 - 0.004817 * centuries) * xp.sin(anomaly)
        + 0.019993 * xp.sin(2 * anomaly)
        + 0.000289 * xp.sin(3 * anomaly)
    )
    since_1900 = centuries + 1
    pulls = (
        0.00134 * xp.cos((153.23 + 22518.7541 * since_1900) * RADIANS)
        + 0.00154 * xp.cos((216.57 + 45037.5082 * since_1900) * RADIANS)
        + 0.00200 * xp.cos((312.69 + 32964.3577 * since_1900) * RADIANS)
        + 0.00179 * xp.sin((350.74 + 445267.1142 * since_1900) * RADIANS)
        + 0.00178 * xp.sin((231.19 + 20.20 * since_1900) * RADIANS)
    )
    node = (125.04 - 1934.136 * centuries) * RADIANS
    nutation = -0.00478 * xp.sin(node)
    obliquity = (23.439291 - 0.0130042 * centuries + 0.00256 * xp.cos(node)) * RADIANS
    mean_longitude = (280.46592 + 0.98564734 * days) % 360
    longitude = (mean_longitude + centre + pulls - 0.00569 + nutation) * RADIANS

    declination = xp.asin(xp.sin(obliquity) * xp.sin(longitude))
    right_ascension = xp.atan2(xp.cos(obliquity) * xp.sin(longitude), xp.cos(longitude))
    sidereal = ((280.46062 + 0.98564737 * universal) % 360 + nutation * xp.cos(obliquity)) * RADIANS
    distance = 1.00014 - 0.01671 * xp.cos(anomaly) - 0.00014 * xp.cos(2 * anomaly)
    return declination, wrap(sidereal - right_ascension, xp), 1 / (distance * distance)


def wrap(angle: "Any", xp: "Any" = scalar) -> "Any":
    """The same angle within -π to π."""
    return angle - 2 * pi * xp.floor(angle / (2 * pi) + 0.5)


def hour_angle(second_of_day: "Any", longitude: "Any", equation_of_time: "Any") -> "Any":
    """Zero at solar noon and positive after it, for a second of the UTC day. Not wrapped."""
    return second_of_day * (2 * pi / DAY) + equation_of_time + (longitude - pi)


def horizontal(latitude: "Any", declination: "Any", angle: "Any", xp: "Any" = scalar) -> "tuple[Any, Any]":
    """Zenith (from the ground, without refraction) and azimuth (east of north) at an hour angle."""
    sin_declination, cos_declination = xp.sin(declination), xp.cos(declination)
    meridian = cos_declination * xp.cos(angle)
    up = xp.sin(latitude) * sin_declination + xp.cos(latitude) * meridian
    south = xp.sin(latitude) * meridian - xp.cos(latitude) * sin_declination
    west = cos_declination * xp.sin(angle)
    level = xp.sqrt(south * south + west * west)
    return xp.atan2(level, up) + _PARALLAX * level, xp.atan2(west, south) + pi


def position(time: "Any", latitude: float, longitude: float, xp: "Any" = scalar) -> "tuple[Any, Any]":
    """Zenith and azimuth at a Unix time, with the place and the result in degrees."""
    declination, equation_of_time, _ = ephemeris(time, xp)
    angle = hour_angle(time % DAY, longitude * RADIANS, equation_of_time)
    zenith, azimuth = horizontal(latitude * RADIANS, declination, angle, xp)
    return zenith / RADIANS, azimuth / RADIANS


def sunset_angle(latitude: "Any", declination: "Any", xp: "Any" = scalar) -> "Any":
    """The hour angle of sunset: 0 in the polar night, π under the midnight sun."""
    return xp.acos(xp.clip(-xp.tan(latitude) * xp.tan(declination), -1.0, 1.0))


def day_length(latitude: "Any", declination: "Any", xp: "Any" = scalar) -> "Any":
    """Hours with the sun's centre above the horizon."""
    return 24 / pi * sunset_angle(latitude, declination, xp)


def half_day_integral(latitude: "Any", declination: "Any", xp: "Any" = scalar) -> "Any":
    """The cosine of the zenith, integrated over the hour angle from noon to sunset."""
    sunset = sunset_angle(latitude, declination, xp)
    steady, turning = _cosine_terms(latitude, declination, xp)
    return sunset * steady + turning * xp.sin(sunset)


def daily_extraterrestrial(latitude: "Any", declination: "Any", normal: "Any", xp: "Any" = scalar) -> "Any":
    """A day's energy on a level surface in MJ/m², under `normal` W/m² (solar constant × eccentricity)."""
    return DAY / pi * 1e-6 * normal * half_day_integral(latitude, declination, xp)


def cos_zenith(latitude: "Any", declination: "Any", angle: "Any", xp: "Any" = scalar) -> "Any":
    """At one hour angle; negative at night."""
    steady, turning = _cosine_terms(latitude, declination, xp)
    return steady + turning * xp.cos(angle)


def mean_cos_zenith(
    latitude: "Any", declination: "Any", angle: "Any", span: "Any", xp: "Any" = scalar
) -> "Any":
    """The mean of max(cos Z, 0) over `span` (up to 2π) centred on an hour angle. Exactly 0 at night."""
    steady, turning = _cosine_terms(latitude, declination, xp)
    sunset = sunset_angle(latitude, declination, xp)
    # The day is symmetric, so fold onto the afternoon; what runs past midnight meets the next morning.
    middle = abs(wrap(angle, xp))
    first = xp.clip(middle - span / 2, -sunset, sunset)
    last = xp.minimum(middle + span / 2, sunset)
    dawn = xp.minimum(2 * pi - middle - span / 2, sunset)
    lit = (last - first) + (sunset - dawn)
    sines = (xp.sin(last) - xp.sin(first)) + (xp.sin(sunset) - xp.sin(dawn))
    return xp.maximum((steady * lit + turning * sines) / span, 0.0)


def _cosine_terms(latitude: "Any", declination: "Any", xp: "Any") -> "tuple[Any, Any]":
    return xp.sin(latitude) * xp.sin(declination), xp.cos(latitude) * xp.cos(declination)
