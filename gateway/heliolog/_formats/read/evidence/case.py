"""A sheet's columns once they are numbers, and all that they are judged by."""

from dataclasses import dataclass, field
from functools import reduce
from math import ceil

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Bools, Floats, Ints
from heliolog._base.measurements import Unit
from heliolog._base.spool import Long
from heliolog._config.stations import Station
from heliolog._formats.read.layout import Layout, Pick
from heliolog._formats.read.options import Options
from heliolog._formats.read.times.intervals import Intervals

SAMPLE = 50_000  # rows


@dataclass(frozen=True, eq=False)
class Values:
    pick: Pick
    written: Long
    unit: Unit
    assumed: bool  # nothing stated the unit

    def known(self) -> int:
        return spool.count(np.isfinite, self.written)

    def is_ever_positive(self) -> bool:
        return any((some > 0).any() for [some] in spool.pieces(self.written))


@dataclass(frozen=True)
class Case:
    layout: Layout
    options: Options
    station: Station | None
    spans: Intervals
    period: str | None
    against_the_sun: list[str] = field(default_factory=list)  # the warnings of a wrong clock or place

    def name(self, pick: Pick) -> str:
        return self.layout.fields[pick.index].name

    def means(self, column: Values, rows: Ints) -> Floats:
        return column.unit.convert(column.written[rows], self.spans.duration[rows])

    def doubt(self, warning: str) -> None:
        self.layout.warnings.append(warning)

    def doubt_the_sun(self, warning: str) -> None:
        self.against_the_sun.append(warning)
        self.doubt(warning)


def sample(*columns: Values) -> Ints:
    """Some of the rows in which all have a value."""
    written = [each.written for each in columns]
    count = spool.count(_all_known, *written)
    # A prime stride does not fall into step with the hours of the day.
    stride = next(prime for prime in (1, 7, 23, 101, 1009) if count <= prime * SAMPLE)
    if count == len(written[0]):
        return np.arange(0, count, stride)
    return spool.where(_all_known, *written)[::stride].copy()


def _all_known(*values: Floats) -> Bools:
    return reduce(np.logical_and, map(np.isfinite, values))


def peak(values: Long) -> float:
    """The highest value, but for a spike or two in a thousand."""
    known = spool.count(np.isfinite, values)
    wanted, highest = known - ceil((known - 1) * 0.998), np.zeros(0)
    for [some] in spool.pieces(values) if known else ():
        highest = np.append(highest, some[np.isfinite(some)])
        highest = np.partition(highest, -wanted)[-wanted:] if len(highest) > wanted else highest
    return float(highest.min()) if known else 0.0
