"""`[stations.ID]`: a place and its sensors."""

from datetime import datetime
from itertools import combinations
from typing import Annotated, Self, TypeVar

from pydantic import Field, PrivateAttr, StringConstraints, field_validator, model_validator

from heliocore.solar import SOLAR_CONSTANT
from heliolog._base.arrays import Ints
from heliolog._base.quantities import BUILT_IN, Quantity
from heliolog._base.times import DAY, HOUR, unix_time
from heliolog._config.nodes import Node
from heliolog._config.qc import Thresholds
from heliolog._config.section import Section
from heliolog._config.sensors import Sensor

_Ends = TypeVar("_Ends", int, Ints)


class Station(Section):
    name: str = ""  # for people; the table's key identifies the station
    simulated: bool = False  # the page and the reports then say so
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    altitude: float = Field(0.0, ge=-500, le=9000)
    utc_offset: float = Field(ge=-12, le=14)
    solar_constant: float = Field(SOLAR_CONSTANT, ge=1340, le=1400)
    sensors: dict[Annotated[str, StringConstraints(min_length=1, max_length=64)], Sensor] = {}
    qc: Thresholds = Field(default_factory=Thresholds)
    _own: dict[str, Quantity] = PrivateAttr(default_factory=dict)
    _nodes: dict[str, Node] = PrivateAttr(default_factory=dict)

    @field_validator("utc_offset")
    @classmethod
    def _is_a_zone(cls, hours: float) -> float:
        if hours * 4 % 1:
            raise ValueError("give hours in steps of a quarter, such as -3 or 5.5")
        return hours

    @model_validator(mode="after")
    def _sensors_fit(self) -> Self:
        for sensor in self.sensors.values():
            if sensor.ring:
                sensor.ring.check_latitude(self.latitude)
        wired = [(name, sensor) for name, sensor in self.sensors.items() if sensor.node]
        for (name, one), (other_name, other) in combinations(wired, 2):
            if (one.node, one.channel) == (other.node, other.channel) and self._overlap(one, other):
                raise ValueError(
                    f"sensors {name} and {other_name} are both on channel {one.channel} of node {one.node}; "
                    "change one channel, or end the older sensor with until"
                )
        return self

    def _overlap(self, *sensors: Sensor) -> bool:
        starts, ends = zip(*map(self.service, sensors), strict=True)
        # A sensor without calibrations has no start of its own: it follows the one that ended.
        return ends[0] == ends[1] or (all(s.calibrations for s in sensors) and max(starts) < min(ends))

    def service(self, sensor: Sensor) -> tuple[int, int]:
        """From a sensor's first calibration to its `until`, as Unix times."""
        start = min((self.time(calibration.start) for calibration in sensor.calibrations), default=-(2**62))
        return start, self.time(sensor.until) if sensor.until else 2**62

    def knowing(self, own: dict[str, Quantity], key: str, nodes: dict[str, Node] | None = None) -> Self:
        """With the folder's own quantities, which its sensors may then measure, and its nodes."""
        station = self.model_copy()
        station._own, station._nodes = own, nodes or {}
        measurable = [name for name, each in station.quantities.items() if each.measurable]
        for name, sensor in self.sensors.items():
            if sensor.quantity not in measurable:
                raise ValueError(
                    f"stations.{key}.sensors.{name}.quantity: should be one of {', '.join(measurable)}, "
                    "or one that a [quantities.NAME] table adds"
                )
            try:
                sensitivities = [each.sensitivity for each in sensor.calibrations]
                sensor.check_signal(station.quantities[sensor.quantity], sensitivities)
            except ValueError as error:
                raise ValueError(f"stations.{key}.sensors.{name}: {error}") from None
        return station

    @property
    def quantities(self) -> dict[str, Quantity]:
        """All that it could have, in the order of the export. `History.quantities` are those it has."""
        return BUILT_IN | self._own

    def converter(self, name: str) -> tuple[str, str]:
        """A name for what digitises a sensor's signal, which others may share, and its chip if known."""
        sensor = self.sensors[name]
        node, place = self._nodes.get(sensor.node or "", Node()), (sensor.channel or 0) // 2
        if not sensor.node or place >= len(node.adc):
            return name, ""
        return f"converter {place} of {sensor.node}", node.adc[place]

    @property
    def offset(self) -> int:
        """Seconds ahead of UTC."""
        return round(self.utc_offset * HOUR)

    @property
    def nodes(self) -> list[str]:
        return sorted({sensor.node for sensor in self.sensors.values() if sensor.node})

    def time(self, moment: datetime) -> int:
        return unix_time(moment, self.offset)

    def midnight(self, day: int) -> int:
        """When a local day starts."""
        return day * DAY - self.offset

    def day_of(self, end: _Ends) -> _Ends:
        """The local day of the interval that ends at `end`: midnight closes the day before it."""
        return (end - 1 + self.offset) // DAY
