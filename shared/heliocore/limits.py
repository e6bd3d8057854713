"""The BSRN limits and comparisons (Long and Dutton), on irradiances in W/m².

Each test returns `(applies, passes)`, as booleans or as arrays of them. Where a test does not apply
(a value is NaN, or the light is too weak to tell), `passes` means nothing.
`mu` is the interval's mean of max(cos Z, 0), `normal` the extraterrestrial normal irradiance.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Outcome = tuple[Any, Any]

COS_75 = 0.25881904510252074
COS_93 = -0.05233595624294384

# With the sun above 15°.
CLOSURE_TOLERANCE = 0.08
MAX_KD = 1.05

# The lower limit, then a, p and c of the upper one: a × normal × mu ** p + c.
PHYSICALLY_POSSIBLE = {"ghi": (-4, 1.5, 1.2, 100), "dhi": (-4, 0.95, 1.2, 50), "dni": (-4, 1.0, 0, 0)}
EXTREMELY_RARE = {"ghi": (-2, 1.2, 1.2, 50), "dhi": (-2, 0.75, 1.2, 30), "dni": (-2, 0.95, 0.2, 10)}


def within(limit: "tuple[float, float, float, float]", value: "Any", normal: "Any", mu: "Any") -> "Outcome":
    """A value against one entry of `PHYSICALLY_POSSIBLE` or `EXTREMELY_RARE`."""
    low, scale, power, margin = limit
    return value == value, (value > low) & (value < scale * normal * mu**power + margin)


def closure(ghi: "Any", dni: "Any", dhi: "Any", mu: "Any", cos_zenith: "Any") -> "Outcome":
    """Global against the sum of its components: within 8 %, or 15 % at a zenith past 75°."""
    total = dhi + dni * mu
    tolerance = CLOSURE_TOLERANCE + 0.07 * (cos_zenith <= COS_75)
    return (ghi == ghi) & (total > 50) & (cos_zenith > COS_93), abs(ghi - total) < tolerance * total


def diffuse_ratio(ghi: "Any", dhi: "Any", cos_zenith: "Any") -> "Outcome":
    """Diffuse may exceed global by 5 %, or by 10 % at a zenith past 75°."""
    ceiling = MAX_KD + 0.05 * (cos_zenith <= COS_75)
    return (dhi == dhi) & (ghi > 50) & (cos_zenith > COS_93), dhi < ceiling * ghi
