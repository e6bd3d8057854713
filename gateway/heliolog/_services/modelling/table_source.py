"""A plain table as a model's data. It needs no station folder, and nothing is stored."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heliolog._base.arrays import Table, length, select
from heliolog._base.errors import InputError
from heliolog._base.raw import COMPONENTS, QUANTITIES, Block, Reading
from heliolog._base.times import ALL_DAYS, HOUR
from heliolog._config.load import checked
from heliolog._config.stations import Station
from heliolog._formats.read import Options, read_table
from heliolog._models import from_results
from heliolog._models.samples import Samples
from heliolog._pipeline import geometry
from heliolog._pipeline.columns import Period
from heliolog._pipeline.flags import SunshineMethod
from heliolog._pipeline.months import monthly
from heliolog._pipeline.series import Series
from heliolog._pipeline.stages import derive
from heliolog._services.modelling.model_sources import Source, Summed
from heliolog._services.station.batches import BATCH_DAYS

_ROLES = {
    "kt": ("ghi", "clearness"),
    "dhi": ("dhi", "dni"),
    "sunshine_ratio": ("sunshine", "sunshine_ratio"),
    "season": ("ghi", "dni"),
    "temperature_range": ("tmax", "tmin", "air_temperature"),
}
ALL_COLUMNS = tuple(_ROLES)

_PERIODS: dict[str | None, tuple[Period, ...]] = {
    "native": ("hour", "day", "month"),
    "hour": ("hour", "day", "month"),
    "day": ("day", "month"),
    "month": ("month",),
    None: ("day", "month"),
}


@dataclass(frozen=True)
class Place:
    """Days and months need only the latitude."""

    latitude: float | None = None
    longitude: float | None = None
    utc_offset: float | None = None

    @property
    def station(self) -> Station | None:
        if self.latitude is None:
            return None
        zone = round((self.longitude or 0) / 15, 0) if self.utc_offset is None else self.utc_offset
        return checked(
            Station, {"latitude": self.latitude, "longitude": self.longitude or 0.0, "utc_offset": zone}
        )


class TableSource(Source):
    def __init__(
        self,
        path: Path,
        columns: Iterable[str],
        place: Place,
        options: Options,
        days: range = ALL_DAYS,
        strict: bool = True,
    ) -> None:
        """Only the roles that the samples' `columns` come from are read, so no other can be in the way."""
        self._path, self._station, self._days, self._strict = path, place.station, days, strict
        roles = list(dict.fromkeys(role for column in columns for role in _ROLES.get(column, ())))
        table = read_table(path, roles, options, self._station)
        self._period, self._columns = table.period, table.columns
        self._summed = Summed(self, lambda digest: (digest(series, ()) for series in self.series()))
        self.notes, self.found = table.notes, table.found
        if "ghi_source" in self.found:
            # In our own output, kt is also there for the estimates that the reader left out.
            self._columns.pop("clearness", None)
        if self._period in ("native", "hour") and None in vars(place).values():
            raise InputError(f"{path} has times of day; give --latitude, --longitude and --utc-offset")
        absolute = [role for role in (*COMPONENTS, "sunshine") if role in self._columns]
        ratios = {"sunshine_ratio", "clearness"} & set(self._columns)
        if self._period is None and days != ALL_DAYS:
            raise InputError(f"{path} has no dates to choose by; leave out --from and --to")
        if not ratios or (absolute and len(ratios) < 2):
            if self._period is None:
                raise InputError(
                    f"{path} has no dates to find the sun by; name their column with --column date=NAME"
                )
            if not self._station:
                raise InputError(f"give the latitude of {path} with --latitude=DEG, north positive")

    @property
    def label(self) -> str:
        return self._path.name

    @property
    def latitude(self) -> float | None:
        return self._station.latitude if self._station else None

    @property
    def periods(self) -> Sequence[Period]:
        if self._period == "day" and not self._station:
            return ("day",)
        return _PERIODS[self._period]

    def samples(self, period: Period, wanted: Collection[str]) -> Samples:
        station = self._station
        if self._period is None or station is None:
            return self._ratios(period)
        if self._period == "month":
            return from_results.of_months(station, self._month_table(station))
        if self._period != "day":
            return self._summed.samples(station, period, wanted)
        given = self._dated_rows()
        day = _as_results(given, _sun_of_days(station, given["date"]))
        return (from_results.days if period == "day" else from_results.months)(station, day)

    def _ratios(self, period: Period) -> Samples:
        """Without the sun's position, radiation stays a share of the extraterrestrial."""
        if self._period is None:
            given = self._columns
            day = np.arange(length(given))
            columns: Table = {"row": day + 1, "day": day}
        else:
            given = self._dated_rows()
            label = next(iter(given))
            columns = {label: given[label], "day": given[label].astype("datetime64[D]").astype(np.int64)}
        rows = Samples(period, given)
        columns |= {"extra": np.ones(len(rows)), "kt": rows["clearness"], "ghi": rows["clearness"]}
        columns |= {
            "sunshine_ratio": rows["sunshine_ratio"],
            "temperature_range": rows["tmax"] - rows["tmin"],
        }
        return Samples(period, columns, "")

    def _dated_rows(self) -> Table:
        day = next(iter(self._columns.values())).astype("datetime64[D]").astype(np.int64)
        rows = select(self._columns, (day >= self._days.start) & (day < self._days.stop))
        if not length(rows):
            raise InputError(f"{self.label} has no rows on those days; widen --from and --to")
        return rows

    def _month_table(self, station: Station) -> Table:
        given = self._dated_rows()
        return _as_results(
            given, monthly(station, _sun_of_days(station, given["month"].astype("datetime64[D]")))
        )

    def series(self) -> Iterator[Series]:
        """Through the same pipeline and QC as an imported file."""
        assert self._station
        block = _block(self._columns, self._period == "hour")
        day = self._station.day_of(block.end)
        wanted = day[(day >= self._days.start) & (day < self._days.stop)]
        for batch in np.unique(wanted // BATCH_DAYS).tolist():
            days = range(
                max(batch * BATCH_DAYS, self._days.start), min((batch + 1) * BATCH_DAYS, self._days.stop)
            )
            rows = np.arange(*np.searchsorted(day, [days.start, days.stop]))
            yield derive(self._station, days, [block.select(rows)], strict=self._strict)


def _sun_of_days(station: Station, dates: NDArray[np.datetime64]) -> Table:
    sun = geometry.over_days(station, dates.astype(np.int64))
    return from_results.blank_table("day", len(dates)) | {
        "date": dates,
        "extra": sun.extra,
        "day_length": sun.length,
    }


def _as_results(given: Table, blank: Table) -> Table:
    """Days or months as the pipeline hands them over, but with impossible values left in to be counted."""
    rows = Samples("day", given)
    table = blank | {name: rows[name] for name in ("ghi", "dhi", "sunshine", "tmin", "tmax")}
    for name, ratio, whole in (("ghi", "clearness", "extra"), ("sunshine", "sunshine_ratio", "day_length")):
        table[name] = np.where(np.isnan(table[name]), rows[ratio] * table[whole], table[name])
    return table | {"sunshine_method": np.full(len(rows), SunshineMethod.RECORDED, np.uint8)}


def _block(columns: Table, energies: bool) -> Block:
    duration = columns.get("duration", np.full(length(columns), HOUR))
    scales = dict.fromkeys(COMPONENTS, 1 / (duration * from_results.ENERGY) if energies else 1) | {
        "sunshine": HOUR / duration
    }
    readings = (
        Reading(columns[name] * scales.get(name, 1), quantity=name) for name in QUANTITIES if name in columns
    )
    return Block("table", int(np.median(duration)), columns["time"], duration, tuple(readings))
