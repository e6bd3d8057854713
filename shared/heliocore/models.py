"""Empirical equations for global radiation, and for its split into direct and diffuse.

Kt is global over extraterrestrial, Kd is diffuse over global, and Kb = 1 - Kd is direct on the horizontal
over global. Every result is such a fraction, kept within 0 to 1.
"""

from heliocore import scalar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

LOWEST_MU = 0.065  # the floor under cos Z in an hour's Kt (Vidotto et al. 2024)

SKY_CLASSES = ("cloudy", "partly-cloudy", "sunny", "very-sunny")
SKY_CLASS_EDGES = (0.35, 0.55, 0.65)  # of Kt (Escobedo et al. 2009); an edge belongs to the class below it

# Escobedo et al. 2007. Past its peak a quartic falls to 0.24, which no sky does: it is held there.
BOTUCATU_HOUR = (0.00915, 0.13136, -0.46097, 7.50806, -6.95862)
BOTUCATU_HOUR_PEAK = 0.7743
BOTUCATU_DAY = (0.00328, 0.04941, -0.97609, 9.42619, -8.25615)
BOTUCATU_DAY_PEAK = 0.7833
BOTUCATU_MONTH_KD = (1.41558, -1.79223)

# Intercept and slope against n/N.
BOTUCATU_SUNSHINE_DAY_KT = (0.26354, 0.47357)
BOTUCATU_SUNSHINE_DAY_KB = (0.02474, 0.868)
BOTUCATU_SUNSHINE_MONTH_KT = (0.22663, 0.50529)
BOTUCATU_SUNSHINE_MONTH_KB = (0.0504, 0.8171)
SUD_MENNUCCI_KT = (0.28, 0.45)
LONDRINA_KT = (0.31, 0.49)  # the paper's abstract misprints the slope as 0.45
FAO56_KT = (0.25, 0.50)

SUD_MENNUCCI_K = 0.13
FAO56_INLAND_K = 0.16
FAO56_COAST_K = 0.19

NATAL = (3.2474, -6.1431)

_ERBS_MIDDLE = (0.9511, -0.1604, 4.388, -16.638, 12.336)
_LARGEST_EXPONENT = 60.0  # a board's float overflows at exp(88)


def angstrom_prescott(sunshine_ratio: "Any", a: "Any", b: "Any", xp: "Any" = scalar) -> "Any":
    """Kt, Kb or Kd of a day or a month, from sunshine over day length."""
    return polynomial(sunshine_ratio, (a, b), xp=xp)


def hargreaves_samani(temperature_range: "Any", k: float, xp: "Any" = scalar) -> "Any":
    """A day's Kt, from Tmax - Tmin in °C."""
    return xp.clip(k * xp.sqrt(xp.maximum(temperature_range, 0.0)), 0.0, 1.0)


def polynomial(
    x: "Any", coefficients: "Sequence[Any]", low: float = 0.0, high: float = 1.0, xp: "Any" = scalar
) -> "Any":
    """A fraction as Liu and Jordan's curves give it: constant term first, and level outside low to high."""
    x = xp.clip(x, low, high)
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return xp.clip(total, 0.0, 1.0)


def logistic(predictors: "Sequence[Any]", coefficients: "Sequence[float]", xp: "Any" = scalar) -> "Any":
    """1 / (1 + exp(c0 + c1 x1 + c2 x2 + ...)). With Kt alone and NATAL, Kb by Vidotto et al. 2024."""
    exponent = coefficients[0]
    for place, predictor in enumerate(predictors):
        exponent = exponent + coefficients[place + 1] * predictor
    return 1 / (1 + xp.exp(xp.minimum(exponent, _LARGEST_EXPONENT)))


def erbs(kt: "Any", xp: "Any" = scalar) -> "Any":
    """An hour's Kd (Erbs, Klein and Duffie 1982)."""
    cloudy = polynomial(kt, (1.0, -0.09), xp=xp)
    return xp.where(kt > 0.80, 0.165, xp.where(kt > 0.22, polynomial(kt, _ERBS_MIDDLE, xp=xp), cloudy))


def bourges(kt: "Any", xp: "Any" = scalar) -> "Any":
    """An hour's Kd (Bourges 1992). Its lines meet at Kt 0.20, 0.35 and 0.75."""
    return xp.where(
        kt > 0.35, polynomial(kt, (1.557, -1.840), high=0.75, xp=xp), polynomial(kt, (1.116, -0.580), xp=xp)
    )


def sky_class(kt: "Any") -> "Any":
    """The place in SKY_CLASSES."""
    return sum((kt > edge) * 1 for edge in SKY_CLASS_EDGES)


def clear_beam(mu: "Any", xp: "Any" = scalar) -> "Any":
    """A clear sky's direct normal as a share of the extraterrestrial (Meinel and Meinel 1976)."""
    return 0.7 ** (xp.maximum(mu, 1e-4) ** -0.678)
