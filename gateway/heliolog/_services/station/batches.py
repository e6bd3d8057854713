"""Cuts a station's days into batches, reads their raw rows, and has the cores work on them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from heliocore.record import INTERVAL
from heliolog._base import cores
from heliolog._base.arrays import Ints
from heliolog._base.raw import Block, LogEntry
from heliolog._base.times import DAY
from heliolog._config.stations import Station
from heliolog._pipeline.timing import raw_windows
from heliolog._store import imports, raw, revisions
from heliolog._store.database import Connection, as_it_is, file_of, reading

BATCH_DAYS = 64  # small enough for the cache, large enough to hide numpy's overhead
_CELLS = 220_000  # 128 days of three radiometers. Finer intervals or more sensors make for fewer days
_TIMES = 3  # an interval's times and sun take as much as so many sensors

_Result = TypeVar("_Result")
Work = Callable[[range, list[Block]], _Result]


@dataclass(frozen=True)
class Batches:
    name: str
    station: Station
    log: Sequence[LogEntry]

    def cut(self, db: Connection, days: Collection[int], longest: int) -> list[range]:
        if not days:
            return []
        station = self.station
        start, end = station.midnight(min(days)), station.midnight(max(days) + 1)
        with reading(db):
            standing = imports.standing(db, self.name, start, end)
        wired = sum(bool(sensor.node) for sensor in station.sensors.values())
        cells = dict.fromkeys(days, DAY // INTERVAL * (_TIMES + wired) if wired else 0)
        for entry in standing:
            first, last = station.day_of(max(entry.first, start + 1)), station.day_of(min(entry.last, end))
            own = DAY // entry.step * (_TIMES + len(entry.columns))
            cells |= {day: max(cells[day], own) for day in range(first, last + 1) if day in cells}
        return list(runs(days, longest, cells))

    def blocks(self, db: Connection, days: range) -> list[Block]:
        """The raw rows that can land in `days`."""
        with reading(db):
            return [
                block
                for window in raw_windows(self.station, days, self.log)
                for block in raw.blocks(db, self.name, self.station.nodes, *window)
            ]

    def revisions(self, db: Connection, days: range) -> Ints:
        """Of those rows."""
        windows = raw_windows(self.station, days, self.log)
        with reading(db):
            return revisions.between(db, self.name, self.station.nodes, windows[0][0], windows[-1][1])

    def each(self, db: Connection, days: Collection[int]) -> Iterator[tuple[range, list[Block]]]:
        return ((batch, self.blocks(db, batch)) for batch in self.cut(db, days, BATCH_DAYS))

    def spread(self, db: Connection, days: Collection[int], work: Work[_Result]) -> Iterator[_Result]:
        """`work` must pickle, and give much less than it takes."""

        def here(batch: range) -> _Result:
            return work(batch, self.blocks(db, batch))

        batches = self.cut(db, days, 2 * BATCH_DAYS)
        if len(batches) < 2 or not (file := file_of(db)):
            return map(here, batches)
        return cores.spread(
            batches,
            here,
            lambda batch: partial(self._on_a_helper, file, batch, self.revisions(db, batch), work),
        )

    def _on_a_helper(self, file: Path, days: range, expected: Ints, work: Work[_Result]) -> _Result | None:
        """None if its snapshot has other rows than the caller's, whose fingerprints the result will get."""
        with closing(as_it_is(file)) as db, reading(db):
            if self.revisions(db, days).tolist() != expected.tolist():
                return None
            blocks = self.blocks(db, days)
        return work(days, blocks)


def runs(days: Iterable[int], longest: int, cells: Mapping[int, int] | None = None) -> Iterator[range]:
    """Of consecutive days. `cells` are each day's."""
    run, total = range(0), 0
    for day in sorted(days):
        if run and (day != run.stop or len(run) == longest or total >= _CELLS):
            yield run
            run, total = range(0), 0
        run = range(run.start if run else day, day + 1)
        total += cells[day] if cells else 0
    if run:
        yield run
