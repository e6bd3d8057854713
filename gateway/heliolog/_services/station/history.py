"""One station's results. Whatever is read through here is current.

Intervals are derived from raw on every read, which is faster than storing them. Sums and findings are
stored with each day's fingerprint, and a day whose fingerprint has changed is derived before it is served.
A long fault marks values on days that have not changed, so a station is brought up to date as a whole.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import TypeVar

from heliolog._base.arrays import Table, concatenate
from heliolog._base.quantities import Quantity
from heliolog._base.raw import QUANTITIES, Block, LogEntry
from heliolog._base.times import ALL_DAYS
from heliolog._config.stations import Station
from heliolog._diagnosis import diagnosis
from heliolog._pipeline import modelled as models
from heliolog._pipeline import tables
from heliolog._pipeline.columns import (
    COLUMNS,
    QUALITIES,
    Period,
    columns_of,
    empty_table,
    exported,
    laid_out,
)
from heliolog._pipeline.derived import derivable
from heliolog._pipeline.doubts import Doubts
from heliolog._pipeline.fingerprint import basis, fingerprints
from heliolog._pipeline.months import monthly, whole_months
from heliolog._pipeline.series import Finding, Series
from heliolog._pipeline.signs import COLUMNS as SIGNS
from heliolog._pipeline.signs import daily_signs
from heliolog._pipeline.stages import derive
from heliolog._pipeline.sums import Sums
from heliolog._services.station.batches import BATCH_DAYS, Batches, runs
from heliolog._store import doubt_table, imports, log, results, revisions, sign_table
from heliolog._store.database import Connection, reading, writing

_DAYS_OF_MONTHS = 4000  # read at once

_Result = TypeVar("_Result")
Progress = Callable[[int, int], None]
"""Told the days done, and the days to do."""


@dataclass(frozen=True)
class History:
    name: str
    station: Station
    raw: Connection
    results: Connection
    neighbours: Mapping[str, Station] = field(default_factory=dict)  # witnesses to its long faults

    def quantities(self) -> dict[str, Quantity]:
        """Those of every station, and the further ones that this one has imported, wired or can derive."""
        return self._inventory()[0]

    def columns(self, period: Period) -> tuple[str, ...]:
        """Of the export, and of `read`."""
        return columns_of(period, *self._inventory())

    def read(
        self,
        period: Period,
        days: range = ALL_DAYS,
        *,
        strict: bool = False,
        columns: Sequence[str] = (),
        modelled: bool = True,
    ) -> Table:
        """A period's label and `columns`, or else the station's. Months are those that `days` touches."""
        names = list(dict.fromkeys((COLUMNS[period][0], *(columns or self.columns(period)))))
        if period in results.SUMS and days and not strict and (modelled or period != "month"):
            # A source is made whole from its value, and a modelled value is known by its source.
            needed = [*names, *(name.removesuffix("_source") for name in names)]
            with self._current():
                table = results.read(
                    self.results, self.name, self.station, period, days, needed if modelled else ()
                )
            return exported(table if modelled else models.without(self.station, table), names)
        pieces = self.chunks(period, days, strict=strict, columns=names, modelled=modelled)
        return concatenate(chain([laid_out(empty_table(period), names)], pieces))

    def chunks(
        self,
        period: Period,
        days: range = ALL_DAYS,
        *,
        strict: bool = False,
        columns: Sequence[str] = (),
        modelled: bool = True,
    ) -> Iterator[Table]:
        """The rows of `read`, in pieces whose size does not grow with the range."""
        if not days:
            return
        names = list(dict.fromkeys((COLUMNS[period][0], *(columns or self.columns(period)))))
        if period == "month":
            of_days = [*self.columns("day"), *QUALITIES]
            day = self.read("day", whole_months(days), strict=strict, columns=of_days, modelled=modelled)
            yield exported(monthly(self.station, day), names)
        elif period in results.SUMS and not strict:
            # No transaction stays open between pieces: a slow reader must not hold up the daemon.
            self.refresh()
            for batch in runs(self.fingerprints(days), BATCH_DAYS):
                yield self.read(period, batch, columns=names, modelled=modelled)
        else:
            for series, blocks in self.derived(days, strict=strict):
                yield exported(
                    tables.table(period, series, blocks if modelled else models.left_out(blocks)), names
                )

    def modelled(self, days: range = ALL_DAYS) -> Iterator[Series]:
        """The modelled imports alone, at their own step, also where there are measurements."""
        return (series for series, _ in self._modelled(days))

    def read_modelled(self, period: Period, days: range = ALL_DAYS) -> Table:
        """As `read`, of the modelled imports alone."""
        names = self.columns(period)
        if period == "month":
            return exported(monthly(self.station, self.read_modelled("day", whole_months(days))), names)
        pieces = (
            laid_out(models.marked(self.station, tables.table(period, *each)), names)
            for each in self._modelled(days)
        )
        return concatenate(chain([laid_out(empty_table(period), names)], pieces))

    def series(self, days: range = ALL_DAYS, *, strict: bool = False) -> Iterator[Series]:
        """The pipeline's finished intervals, a batch of days at a time."""
        return (series for series, _ in self.derived(days, strict=strict))

    def derived(self, days: range, *, strict: bool = False) -> Iterator[tuple[Series, list[Block]]]:
        """As `series`, each with the raw rows that it came from."""
        batches, deriver = self._deriver(days, strict)
        for batch, blocks in batches.each(self.raw, self.fingerprints(days)):
            yield deriver.series(batch, blocks), blocks

    def digested(
        self, days: range, digest: Callable[[Series, list[Block]], _Result], *, strict: bool = False
    ) -> Iterator[_Result]:
        """What `digest` makes of each batch of `derived`, on several cores. It must pickle."""
        batches, deriver = self._deriver(days, strict)
        return batches.spread(self.raw, self.fingerprints(days), partial(deriver.digested, digest))

    def findings(self, days: range = ALL_DAYS) -> list[Finding]:
        with self._current():
            return results.findings(self.results, self.name, self.station, days)

    def evidence(self) -> tuple[list[Finding], Table]:
        """Every day's findings and signs, from one snapshot."""
        with self._current():
            found = results.findings(self.results, self.name, self.station, ALL_DAYS)
            return found, sign_table.read(self.results, self.name)

    def witnesses(self) -> dict[str, Table]:
        """How bright the neighbours' days were, as last derived."""
        with reading(self.results):
            return {name: sign_table.read(self.results, name, ("clearness",)) for name in self.neighbours}

    def doubts(self, days: range = ALL_DAYS) -> Doubts:
        """As last derived."""
        with reading(self.results):
            return doubt_table.read(self.results, self.name, days)

    def log(self) -> list[LogEntry]:
        with reading(self.raw):
            return log.entries(self.raw, self.name)

    def blocks(self, days: range) -> list[Block]:
        """The raw rows that can land in `days`."""
        with reading(self.raw):
            return self._batches().blocks(self.raw, days)

    def fingerprints(self, days: range = ALL_DAYS) -> dict[int, int]:
        """In order, the days that have or had raw data, each with a number that changes when it does."""
        if not days:
            return {}
        with reading(self.raw):
            batches = self._batches()
            rows = batches.revisions(self.raw, days)
        return fingerprints(self.station, days, rows, batches.log, self.doubts(days))

    def refresh(self, *, everything: bool = False, progress: Progress | None = None) -> int:
        """Derives the stale days, or all of the station's, in one transaction. Returns how many."""
        if not everything:
            with reading(self.results):
                if self._is_current():
                    return 0
        with writing(self.results):
            if everything:
                results.forget(self.results, self.name)
            return len(self._update(progress))

    def _batches(self) -> Batches:
        return Batches(self.name, self.station, self.log())

    def _deriver(self, days: range, strict: bool) -> tuple[Batches, "_Deriver"]:
        with self._current():
            batches = self._batches()
            return batches, _Deriver(self.station, batches.log, self.doubts(days), strict)

    @contextmanager
    def _current(self) -> Iterator[None]:
        """A snapshot in which all is as this configuration derives it, whoever else is writing."""
        with reading(self.results):
            if self._is_current():
                yield
                return
        with writing(self.results):
            self._update()
            yield

    def _is_current(self) -> bool:
        return doubt_table.basis(self.results, self.name) == self._basis()

    def _basis(self) -> int:
        with reading(self.raw):
            return basis(
                *(
                    (each, revisions.state(self.raw, name, each.nodes), log.entries(self.raw, name))
                    for name, each in {self.name: self.station, **self.neighbours}.items()
                )
            )

    def _update(self, progress: Progress | None = None) -> set[int]:
        """The days' signs give the long faults, and then the days whose marks have changed are stale."""
        with reading(self.raw):
            done = self._rederive(progress)
            for name, station in self.neighbours.items():
                History(name, station, self.raw, self.results)._rederive()
            signs = sign_table.read(self.results, self.name, SIGNS)
            doubts = diagnosis.doubts(self.station, signs, self.witnesses())
            changed = doubt_table.replace(self.results, self.name, doubts, self._basis())
            return done | self._rederive(progress, signs=False) if changed else done

    def _rederive(self, progress: Progress | None = None, signs: bool = True) -> set[int]:
        """Without `signs`, where only the marks can have changed."""
        where = self.results, self.name, self.station
        with reading(self.raw):
            wanted, batches = self.fingerprints(), self._batches()
            stored = results.fingerprints(self.results, self.name, ALL_DAYS)
            stale, done = {day for day in chain(stored, wanted) if stored.get(day) != wanted.get(day)}, 0
            work = partial(_Deriver(self.station, batches.log, self.doubts()).stored, signs)
            for batch, new_signs, sums, findings in batches.spread(self.raw, stale, work):
                if new_signs:
                    sign_table.replace(self.results, self.name, batch, new_signs)
                results.replace(*where, "hour", batch, sums.hour)
                results.replace(*where, "day", batch, sums.day)
                results.replace_findings(*where, batch, findings)
                results.replace_fingerprints(self.results, self.name, batch, wanted)
                done += len(batch)
                if progress:
                    progress(done, len(stale))
            for months in map(whole_months, runs(stale, _DAYS_OF_MONTHS)):
                day = results.read(*where, "day", months)
                results.replace(*where, "month", months, monthly(self.station, day))
        return stale

    def _modelled(self, days: range) -> Iterator[tuple[Series, list[Block]]]:
        known = self.fingerprints(days) if self._inventory()[1] else {}
        for batch, blocks in self._batches().each(self.raw, known):
            if series := models.series(self.station, batch, blocks):
                yield series, models.as_measured(blocks)

    def _inventory(self) -> tuple[dict[str, Quantity], set[str]]:
        """The station's quantities, and the names of those that it has modelled values of."""
        with reading(self.raw):
            entries = imports.listed(self.raw, self.name)
        columns = {column for entry in entries if not entry.withdrawn for column in entry.columns}
        sensors = self.station.sensors
        references = {name for name, sensor in sensors.items() if sensor.reference}
        present = {column.quantity for column in columns if column.sensor not in references}
        wired = [each for each in sensors.values() if each.node and not each.reference]
        present |= {each.quantity for each in wired} | {"wind_gust" for each in wired if each.gusts}
        present |= {*derivable(present), *QUANTITIES}
        modelled = {column.quantity for column in columns if column.modelled}
        rows = {name: row for name, row in self.station.quantities.items() if name in present}
        return rows, modelled | {name for name, row in rows.items() if row.extreme_of in modelled}


@dataclass(frozen=True)
class _Deriver:
    """All that a batch needs besides its raw rows, so that it can go to another core."""

    station: Station
    log: Sequence[LogEntry]
    doubts: Doubts
    strict: bool = False

    def series(self, days: range, blocks: list[Block]) -> Series:
        return derive(self.station, days, blocks, self.log, self.strict, self._marks(days))

    def digested(
        self, digest: Callable[[Series, list[Block]], _Result], days: range, blocks: list[Block]
    ) -> _Result:
        return digest(self.series(days, blocks), blocks)

    def stored(
        self, signs: bool, days: range, blocks: list[Block]
    ) -> tuple[range, Table | None, Sums, list[Finding]]:
        table, series = None, self.series(days, blocks)
        if signs:  # taken without the marks, or a fault could hide its own evidence
            table = daily_signs(
                derive(self.station, days, blocks, self.log) if series.doubts else series, blocks
            )
        return days, table, tables.sums(series, blocks), series.findings

    def _marks(self, days: range) -> Doubts:
        return {day: self.doubts[day] for day in days if day in self.doubts}
