"""A file as a table for the models, in the export's names and units, without a store."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heliolog._base.arrays import Floats, Table, day_bounds, select
from heliolog._base.errors import InputError
from heliolog._base.raw import COMPONENTS
from heliolog._base.times import DAY, HOUR
from heliolog._config.stations import Station
from heliolog._formats.read.files import read_all
from heliolog._formats.read.options import Options
from heliolog._formats.read.reader import Request, Result


@dataclass(frozen=True)
class PlainTable:
    period: str | None  # "native", "hour", "day" or "month"; None without times
    columns: Table
    found: tuple[str, ...]  # the file's own column names
    notes: list[str]


def read_table(
    path: Path, roles: Sequence[str], options: Options | None = None, station: Station | None = None
) -> PlainTable:
    """Those of `roles` that the file has. `station` gives the default zone, and a sun to check units by."""
    result, *others = read_all(path, Request(options or Options(), station, roles, any_period=True))
    if others:
        parts = ", ".join(each.part for each in (result, *others))
        raise InputError(f"{path} holds several tables ({parts}); choose one with --part NAME")
    rows = result.measurements
    period = result.period
    if period == "interval":
        period = "hour" if (rows.duration == HOUR).all() else "native"
    table = _labels(result, station.offset if station else 0)
    notes = []
    for column, written, assumed in zip(rows.columns, rows.values, result.assumed, strict=True):
        if column.unit.microvolts:
            raise InputError(
                f"{path}: {column.name} is a voltage; import it into a station that has its calibration"
            )
        values = column.unit.convert(written, rows.duration)
        if column.quantity == "sunshine" or (column.quantity in COMPONENTS and period != "native"):
            values = values * rows.duration / (HOUR if column.quantity == "sunshine" else 1e6)
        if period == "month" and _is_total(column.quantity, values):
            first, after = day_bounds(table["month"])
            values = values / (after - first)
            notes.append(f"{column.name} as monthly totals")
        table[column.quantity] = np.fmax(table.get(column.quantity, np.nan), values.round(9))
        notes.append(f"{column.quantity} from {column.name} in {column.unit.name}{' (assumed)' * assumed}")
    last = np.diff(rows.end, append=rows.end[-1] + 1) != 0
    summary = f"{path.name}: {', '.join(dict.fromkeys(notes))}"
    if period in ("hour", "native"):
        summary += f"; {result.timing}"
    return PlainTable(
        period,
        select(table, last),
        result.found,
        [summary, *(f"Warning: {each}" for each in result.warnings)],
    )


def _is_total(quantity: str, values: Floats) -> bool:
    """A month's hours of sunshine, or its MJ/m², are more than any one day could have."""
    most = 24 if quantity == "sunshine" else 50 if quantity in COMPONENTS else np.inf
    return bool((values > most).sum() * 2 > np.isfinite(values).sum())


def _labels(result: Result, offset: int) -> Table:
    rows = result.measurements
    if result.period == "interval":
        return {"time": rows.end, "duration": rows.duration}
    dates = ((rows.end - 1 + offset) // DAY).astype("datetime64[D]")
    if result.period == "month":
        return {"month": dates.astype("datetime64[M]")}
    return {"date": dates} if result.period else {}
