"""The K-tests and the tracker-off test of IEA PVPS Task 16 (Forstinger et al. 2021), in W/m².

Each returns `(applies, passes)` and takes `mu` and `normal`, as those of `heliocore.limits` do.
Kt is global over `normal × mu`, Kn is direct normal over `normal`, and Kd is diffuse over global.
The ratios are multiplied out, so nothing is divided by a setting sun.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Outcome = tuple[Any, Any]

COS_85 = 0.08715574274765817
MAX_KT = 1.35
BRIGHT_KT = 0.6
BRIGHT_MAX_KD = 0.96


def max_dni(altitude: float) -> float:
    """Over `normal`, this is the limit on Kn. Altitude is in metres."""
    return 1100 + 0.03 * altitude


def kn_below_kt(ghi: "Any", dni: "Any", mu: "Any") -> "Outcome":
    return (ghi > 50) & (dni == dni) & (mu > 0), dni * mu < ghi


def kn_limit(ghi: "Any", dni: "Any", altitude: float) -> "Outcome":
    return (ghi > 50) & (dni == dni), dni < max_dni(altitude)


def kt_limit(ghi: "Any", normal: "Any", mu: "Any") -> "Outcome":
    return (ghi > 50) & (mu > 0), ghi < MAX_KT * normal * mu


def bright_diffuse(ghi: "Any", dhi: "Any", normal: "Any", mu: "Any", cos_zenith: "Any") -> "Outcome":
    """A bright sky has some beam in it."""
    bright = (ghi > BRIGHT_KT * normal * mu) & (ghi > 150) & (cos_zenith > COS_85)
    return bright & (dhi == dhi), dhi < BRIGHT_MAX_KD * ghi


def tracker_off(ghi: "Any", dni: "Any", normal: "Any", mu: "Any", cos_zenith: "Any") -> "Outcome":
    """Fails where global is near a clear sky's and direct is near nothing."""
    clear_ghi, clear_dni = 0.8 * normal * mu, 0.835 * 0.8 * normal
    applies = (ghi == ghi) & (dni == dni) & (cos_zenith > COS_85)
    dull = clear_ghi - ghi >= 0.2 * (clear_ghi + ghi)
    return applies, dull | (clear_dni - dni <= 0.95 * (clear_dni + dni))
