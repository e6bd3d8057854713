"""Shadow rings: how much sky they hide, where to set them, and the factors that put the light back.

Angles are radians, north positive. Radius and width share any unit, which is also that of `offset`.
"""

from math import pi

from heliocore import scalar
from heliocore.solar import half_day_integral

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DRUMMOND = "drummond"
ROBINSON_STOCH = "robinson-stoch"
MELO_ESCOBEDO = "melo-escobedo"
MOUNTS = (DRUMMOND, ROBINSON_STOCH, MELO_ESCOBEDO)

# The mount is meant for 30°. Near 49° the sensor's winter setting leaves the ring, and no formula holds.
MELO_ESCOBEDO_DESIGN_LATITUDE = 30
MELO_ESCOBEDO_LATITUDE_LIMIT = 45

SKY_CLASS_EDGES = (0.30, 0.65)
SKY_FACTORS = {"dal-pai": (0.973, 1.045, 1.125), "iqbal": (1.03, 1.05, 1.07), "none": (1.0, 1.0, 1.0)}

# Gauss-Legendre nodes and weights on -1 to 1.
_ACROSS = ((-0.861136, 0.347855), (-0.339981, 0.652145), (0.339981, 0.652145), (0.861136, 0.347855))
_STEPS_ALONG = 32


def default_sky(mount: str) -> str:
    return "dal-pai" if mount == MELO_ESCOBEDO else "iqbal"


def formula_loss(
    mount: str, latitude: "Any", declination: "Any", radius: float, width: float, xp: "Any" = scalar
) -> "Any":
    """The share of an isotropic sky's light that the ring hides, by the mount's narrow-band formula."""
    cosine = xp.cos(declination)
    loss = 2 * width / (pi * radius) * cosine * half_day_integral(latitude, declination, xp)
    if mount == DRUMMOND:
        return loss * cosine * cosine
    if mount == MELO_ESCOBEDO:
        # Dal Pai and Escobedo print cos(φ + δ), which is wrong for a signed latitude.
        return loss * (xp.cos(latitude - declination) / xp.cos(latitude)) ** 2
    return loss


def exact_loss(
    mount: str, latitude: "Any", declination: "Any", radius: float, width: float, xp: "Any" = scalar
) -> "Any":
    """The cosine-weighted share of the sky that the band hides, integrated over the band."""
    half = width / (2 * radius)
    if mount == MELO_ESCOBEDO:
        return _off_axis_loss(latitude, offset(mount, latitude, declination, 1.0, xp), half, xp)
    # Seen from its axis, a band covers the sky between two declinations.
    if mount == DRUMMOND:
        low, high = xp.atan(xp.tan(declination) - half), xp.atan(xp.tan(declination) + half)
    else:
        low, high = declination - xp.atan(half), declination + xp.atan(half)
    total = 0.0
    for node, weight in _ACROSS:
        strip = (high + low + node * (high - low)) / 2
        total = total + weight * xp.cos(strip) * half_day_integral(latitude, strip, xp)
    return total * (high - low) / pi


def _off_axis_loss(latitude: "Any", north: "Any", half: float, xp: "Any") -> "Any":
    """A polar cylinder of radius 1, seen from a point `north` of its centre on the level."""
    sine, cosine = xp.sin(latitude), xp.cos(latitude)
    total = 0.0
    for node, weight in _ACROSS:
        along = node * half
        horizon = xp.acos(xp.clip(-along * sine / cosine, -1.0, 1.0))
        for step in range(_STEPS_ALONG):
            turn = xp.cos((step + 0.5) / _STEPS_ALONG * horizon)
            height = turn * cosine + along * sine
            distance_squared = 1 - turn * turn + (along * cosine - turn * sine - north) ** 2 + height * height
            facing = 1 + north * turn * sine
            total = total + weight * horizon * height * facing / distance_squared**2
    return total * 2 * half / (_STEPS_ALONG * pi)


def offset(mount: str, latitude: "Any", declination: "Any", radius: float, xp: "Any" = scalar) -> "Any":
    """The day's setting, north positive, from the equinox position.

    Melo-Escobedo: the sensor, on the level. The others: the middle of the band, along the polar axis.
    """
    if mount == MELO_ESCOBEDO:
        return -radius * xp.sin(declination) / xp.cos(latitude - declination)
    return radius * (xp.tan(declination) if mount == DRUMMOND else xp.sin(declination))


def isotropic_factor(loss: "Any") -> "Any":
    return 1 / (1 - loss)


def anisotropic_factor(kt: "Any", factors: "tuple[float, float, float]", xp: "Any" = scalar) -> "Any":
    """The factor for isotropically corrected diffuse under a sky of clearness `kt`."""
    cloudy, clear = SKY_CLASS_EDGES
    return xp.where(kt < cloudy, factors[0], xp.where(kt <= clear, factors[1], factors[2]))
