"""A thermopile radiometer under a sky, with its night offset, its noise and its shadow ring."""

from heliocore import rings, solar
from heliocore.record import INTERVAL
from heliosim.chips.base import Source
from heliosim.noise import Noise
from heliosim.sky import QUANTITIES, CloudySky, Sky

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NIGHT_OFFSET = {"ghi": -1.5, "dni": -0.3, "dhi": -1.0}  # W/m², from the dome's loss of heat to the sky
_NOISE = 0.05  # W/m²
_DAWN = 20  # W/m² by which the offset has faded; by day it is part of the calibration


class Ring:
    """Takes away just what the configured correction gives back.

    That tests the way from sensor to sum, and says nothing about how good the correction is.
    """

    def __init__(self, sky: Sky, ring: "dict[str, Any]") -> None:
        self._sky = sky
        self._ring = ring
        factors = ring.get("sky") or rings.default_sky(ring["mount"])
        self._factors = rings.SKY_FACTORS[factors] if isinstance(factors, str) else factors
        self._day = -1
        self._loss = 0.0

    def passes(self, end: int, ghi: "float | None") -> float:
        """The share of the diffuse that reaches the sensor, in the interval with this end and mean global."""
        sky, ring = self._sky, self._ring
        day = (end - 1 + sky.offset_seconds) // solar.DAY
        if day != self._day:
            self._day = day
            declination = solar.ephemeris(day * solar.DAY + solar.DAY // 2 - sky.offset_seconds)[0]
            loss = rings.exact_loss if ring.get("geometry") == "exact" else rings.formula_loss
            self._loss = loss(ring["mount"], sky.latitude, declination, ring["radius"], ring["width"])
        cosine, normal = sky.sun(end - INTERVAL // 2)
        if cosine <= 0 or ghi is None:
            return 1 - self._loss
        return (1 - self._loss) / float(rings.anisotropic_factor(ghi / (normal * cosine), self._factors))


class Thermopile(Source):
    """`sensor` gives its quantity, its sensitivity in µV per W/m² and, for diffuse, perhaps its ring.

    Where a replayed file has a gap the circuit is open, so the node reports a status and no value.
    """

    def __init__(self, sky: Sky, sensor: "dict[str, Any]", seed: int = 0) -> None:
        super().__init__(ohms=650)
        self.sensitivity: float = sensor["sensitivity"]
        # A measured file has its own instruments' offset in it already.
        self.night_offset = _NIGHT_OFFSET[sensor["quantity"]] if isinstance(sky, CloudySky) else 0.0
        self._sky = sky
        self._index = QUANTITIES.index(sensor["quantity"])
        self._ring = Ring(sky, sensor["ring"]) if sensor.get("ring") else None
        self._noise = Noise(seed)
        self._end = -1
        self._passes = 1.0

    def volts(self, unix: int) -> "float | None":
        if self._ring and not 0 <= self._end - unix < INTERVAL:
            self._end = unix + -unix % INTERVAL
            self._passes = self._ring.passes(self._end, self._sky.mean(self._end - INTERVAL, self._end)[0])
        light = self._sky.at(unix)[self._index]
        if light is None or self.cut:
            return None
        return self._respond(light * self._passes + _NOISE * self._noise.draw())

    def mean_volts(self, end: int, means: "list[float | None]") -> "float | None":
        """Over the interval with this end, from the sky's means over it."""
        light = means[self._index]
        if light is None or self.cut:
            return None
        return self._respond(light * self._ring.passes(end, means[0]) if self._ring else light)

    def _respond(self, light: float) -> float:
        if light < _DAWN:
            light += self.night_offset * (1 - light / _DAWN)
        return light * self.sensitivity * 1e-6
