"""Where models get their data: a station's history here, a plain table in `table_source`."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from heliolog._base.arrays import concatenate
from heliolog._base.errors import InputError
from heliolog._base.raw import Block
from heliolog._base.times import ALL_DAYS
from heliolog._config.stations import Station
from heliolog._models import from_results, sunshine_rule
from heliolog._models.ring_pairs import choose_reference, ring_intervals
from heliolog._models.samples import Samples
from heliolog._pipeline.columns import COLUMNS, Period, laid_out
from heliolog._pipeline.series import Series
from heliolog._pipeline.sums import summarise
from heliolog._services.station.history import History

_Digest = Callable[[Series, Sequence[Block]], Any]


class Source(ABC):
    name: str | None = None  # the station's id, if it is one
    reference: str | None = None  # what its ring is set against, if that was chosen

    @property
    @abstractmethod
    def label(self) -> str:
        """For people."""

    @property
    @abstractmethod
    def latitude(self) -> float | None: ...

    @property
    @abstractmethod
    def periods(self) -> Sequence[Period]:
        """Those it can give. Native samples are a ring's intervals."""

    @abstractmethod
    def samples(self, period: Period, wanted: Collection[str]) -> Samples:
        """The columns that are costly to make are there only if they are `wanted`."""

    @abstractmethod
    def series(self) -> Iterator[Series]:
        """For a source that has hours."""


def joined(parts: Iterable[Samples], source: Source) -> Samples:
    pieces = list(parts)
    if not pieces:
        raise InputError(f"{source.label} has no data on those days; import some, or widen --from and --to")
    return replace(pieces[0], columns=concatenate(piece.columns for piece in pieces))


class Summed:
    """Hours, days and months from one pass of the pipeline. It passes again for columns that it lacks."""

    def __init__(self, source: Source, digested: Callable[[_Digest], Iterable[Any]]) -> None:
        """`digested` applies a function to each batch's series and raw rows."""
        self._source, self._digested = source, digested
        self._days: Samples | None = None

    def samples(self, station: Station, period: Period, wanted: Collection[str]) -> Samples:
        if period == "hour" or self._days is None or "season" in wanted:
            batches = list(self._digested(partial(_summed, period == "hour", wanted)))
            self._days = joined((days for _, days in batches), self._source)
            if period == "hour":
                return joined((hours for hours, _ in batches), self._source)
        day = self._days.columns
        if period == "month":
            return from_results.months(station, day)
        return from_results.days(station, day).with_columns(
            **{name: day[name] for name in day if name not in COLUMNS["day"]}
        )


def _summed(
    hourly: bool, wanted: Collection[str], series: Series, blocks: Sequence[Block]
) -> tuple[Samples | None, Samples]:
    sums = summarise(series, blocks)
    day = from_results.with_impossible_records(laid_out(sums.day, COLUMNS["day"]), series, blocks)
    rule = sunshine_rule.evidence(series, day) if "season" in wanted else {}
    return from_results.hours(series, sums.hour, wanted) if hourly else None, Samples("day", day | rule)


def _beside_the_ring(
    reference: str | None, digest: _Digest | None, series: Series, blocks: Sequence[Block]
) -> tuple[Samples | None, Any]:
    return ring_intervals(series, reference) if reference else None, digest and digest(series, blocks)


@dataclass
class StationSource(Source):
    """Nothing estimated is ever in a history, so nothing estimated can enter a fit."""

    history: History
    days: range = ALL_DAYS
    reference: str | None = None
    strict: bool = field(default=True, kw_only=True)  # only what passed every test

    def __post_init__(self) -> None:
        self.name = self.history.name
        self._summed = Summed(self, self._digested)
        self._ring: list[Samples] = []
        self._reference: str | None = None  # once it is set, every pass keeps the ring's intervals

    @property
    def label(self) -> str:
        return f"station {self.name}"

    @property
    def latitude(self) -> float:
        return self.history.station.latitude

    @property
    def periods(self) -> Sequence[Period]:
        return "hour", "day", "month", "native"

    def samples(self, period: Period, wanted: Collection[str]) -> Samples:
        station = self.history.station
        if period != "native":
            if "isotropic_dhi" in wanted:
                with suppress(InputError):  # it is said when the ring's turn comes
                    self._reference = choose_reference(station, self.reference)
            return self._summed.samples(station, period, wanted)
        self._reference = choose_reference(station, self.reference)
        if not self._ring:
            deque(self._digested(None), 0)
        return joined(self._ring, self)

    def _digested(self, digest: _Digest | None) -> Iterator[Any]:
        self._ring.clear()
        both = partial(_beside_the_ring, self._reference, digest)
        for ring, result in self.history.digested(self.days, both, strict=self.strict):
            self._ring += [ring] if ring is not None else []
            yield result

    def series(self) -> Iterator[Series]:
        return self.history.series(self.days, strict=self.strict)
