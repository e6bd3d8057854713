"""A file's values as it wrote them, with what it takes to turn them into the pipeline's units."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from heliolog._base import spool
from heliolog._base.arrays import Floats, Ints
from heliolog._base.raw import Block, Reading
from heliolog._base.spool import Long


@dataclass(frozen=True)
class Unit:
    name: str
    factor: float = 1.0
    offset: float = 0.0
    summed: bool = False  # a total over the interval, such as MJ/m² or hours of sunshine
    microvolts: bool = False  # the factor gives µV, which the sensor's calibration turns into W/m²

    def convert(self, values: Floats, duration: Ints | int) -> Floats:
        scaled = values * self.factor + self.offset
        return scaled / duration if self.summed else scaled


@dataclass(frozen=True)
class Column:
    name: str  # in the file
    quantity: str
    unit: Unit
    sensor: str | None = None
    ring_corrected: bool = False
    sunshine_method: int = 0  # set where the file says how its sunshine was found
    modelled: bool = False  # from a satellite, a reanalysis or a typical year, not from an instrument
    height: float | None = None  # of the anemometer, in metres, where the file or its format tells


@dataclass(frozen=True)
class LongMeasurements:
    """Rows sorted by their end; those of one stamp are in the order written. NaN is missing."""

    step: int
    end: Long
    duration: Long
    columns: tuple[Column, ...]
    values: tuple[Long, ...]

    def select(self, rows: NDArray[Any] | slice) -> "Measurements":
        values = tuple(each[rows] for each in self.values)
        return Measurements(self.step, self.end[rows], self.duration[rows], self.columns, values)

    def taken(self, rows: Long) -> "LongMeasurements":
        end, duration, *values = (spool.taken(each, rows) for each in (self.end, self.duration, *self.values))
        return LongMeasurements(self.step, end, duration, self.columns, tuple(values))

    def pieces(self) -> Iterator["Measurements"]:
        """Rows of one stamp stay together."""
        start = 0
        while start < len(self.end):
            stop = min(start + spool.PIECE, len(self.end))
            stop = bisect_right(range(len(self.end)), self.end[stop - 1], stop, key=self.end.__getitem__)
            yield self.select(slice(start, stop))
            start = stop


@dataclass(frozen=True)
class Measurements(LongMeasurements):
    """All in memory."""

    end: Ints
    duration: Ints
    values: tuple[Floats, ...]

    def block(self, origin: str = "file", import_id: int = 0) -> Block:
        readings = tuple(
            Reading(
                column.unit.convert(values, self.duration),
                microvolts=column.unit.microvolts,
                quantity=column.quantity,
                sensor=column.sensor,
                ring_corrected=column.ring_corrected,
                sunshine_method=column.sunshine_method,
                modelled=column.modelled,
                height=column.height,
            )
            for column, values in zip(self.columns, self.values, strict=True)
        )
        return Block(origin, self.step, self.end, self.duration, readings, import_id=import_id)
