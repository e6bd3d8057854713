"""Values from satellites and reanalyses. They take no part in a station's series, and so in no fit or
finding: they pass through the pipeline alone, and stand in its tables only where nothing was measured.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from heliolog._base.arrays import Bools, Table, length, ratio, select
from heliolog._base.quantities import Quantity
from heliolog._base.raw import Block
from heliolog._config.qc import Kind
from heliolog._config.stations import Station
from heliolog._pipeline.columns import at, laid_out, source_of
from heliolog._pipeline.flags import Source, SunshineMethod
from heliolog._pipeline.resampling import resampled
from heliolog._pipeline.series import Series
from heliolog._pipeline.spans import Overlap, Spans, trimmed
from heliolog._pipeline.stages import derive

_OF_THE_ROW = ("time", "date", "duration", "extra", "day_length")


def as_measured(blocks: Sequence[Block]) -> list[Block]:
    """The modelled readings alone, in a form that the pipeline takes."""
    found = []
    for block in blocks:
        readings = [replace(each, modelled=False, sensor=None) for each in block.readings if each.modelled]
        if readings:
            found.append(replace(block, readings=tuple(readings)))
    return found


def left_out(blocks: Sequence[Block]) -> list[Block]:
    """The other readings alone."""
    return [
        replace(each, readings=tuple(one for one in each.readings if not one.modelled)) for each in blocks
    ]


def series(station: Station, days: range, blocks: Sequence[Block]) -> Series | None:
    """Of the modelled readings alone. The station's sensors, faults and log have no bearing on them."""
    if not (own := as_measured(blocks)):
        return None
    settings = station.qc.model_copy(update={"ignore": list(get_args(Kind))})
    return derive(station.model_copy(update={"sensors": {}, "qc": settings}), days, own)


def marked(station: Station, table: Table) -> Table:
    """A table of that series, with every value's source saying so."""
    return table | {
        source_of(name): np.isfinite(table[name]) * np.uint8(_code(name))
        for name, _ in _quantities(station, table)
    }


def without(station: Station, table: Table) -> Table:
    """A station's table as it would be with no modelled values, but for the rows that they added."""
    table = dict(table)
    for name, _ in _quantities(station, table):
        if (origin := source_of(name)) in table:
            rows = table[origin] == _code(name)
            table[origin] = table[origin] * ~rows
            for column in (name, *_following(name)):
                if column in table:
                    table[column] = np.where(rows, np.nan, table[column])
    return table


def under_intervals(station: Station, table: Table, model: Table) -> Table:
    """Modelled intervals are added between the station's, and fill those that are about as long."""
    own, other = _spans(table), _spans(model)
    overlap, fitted = Overlap(other, own), {}
    for name, row in _quantities(station, model):
        rule = replace(row, aggregate="sum") if row.aggregate == "share" else row  # a table has it in hours
        values = resampled(rule, model[name], model["duration"], overlap, station.qc.min_coverage)
        fitted[name] = np.where(overlap.coarser, np.nan, values)
    free = Overlap(own, other).share(np.ones(len(own), bool)) == 0
    return _with_rows(station, _filled(station, table, fitted), select(model, free))


def under_sums(station: Station, table: Table, model: Table) -> Table:
    """Hours or days. Coverage and flags go on telling of the measurements."""
    label = next(iter(table))
    fitted = at(model, table[label])
    return _with_rows(
        station, _filled(station, table, fitted), select(model, ~np.isin(model[label], table[label]))
    )


def with_measured_hours(station: Station, day: Table, hour: Table, measured: Table) -> Table:
    """The modelled days, with the hours that the station did measure in place of the model's."""
    day, measured = dict(day), at(measured, hour["time"])
    place = np.searchsorted(day["date"].astype(np.int64), station.day_of(hour["time"]))
    for name, row in _quantities(station, hour):
        if name in measured and row.aggregate in ("min", "max"):
            day[name] = day[name].copy()
            known = np.isfinite(measured[name]) & np.isfinite(day[name][place])
            (np.fmin if row.aggregate == "min" else np.fmax).at(
                day[name], place[known], measured[name][known]
            )
        elif name in measured and row.aggregate not in ("direction", "derived"):
            change = np.bincount(place, np.nan_to_num(measured[name] - hour[name]), length(day))
            day[name] = day[name] + change / (24 if row.aggregate == "mean" else 1)
    return day


def _filled(station: Station, table: Table, model: Table) -> Table:
    """Both have the same rows."""
    table = dict(table)
    for name, row in _quantities(station, model):
        if row.aggregate == "derived":
            continue
        table |= laid_out(table, (name, origin := source_of(name)))
        rows: Bools = np.isnan(table[name]) & np.isfinite(model[name])
        table[origin] = np.where(rows, np.uint8(_code(name)), table[origin])
        for column in (name, *_following(name)):
            if column in model:
                table[column] = np.where(rows, model[column], laid_out(table, [column])[column])
    table["kt"] = np.where(
        table["ghi_source"] == Source.MODELLED, ratio(table["ghi"], table["extra"]), table["kt"]
    )
    return table


def _with_rows(station: Station, table: Table, model: Table) -> Table:
    added = laid_out({name: model[name] for name in _OF_THE_ROW if name in model}, table)
    added = _filled(station, added, model)
    names, label = list(table | added), next(iter(table))
    order = np.argsort(np.concatenate([table[label], added[label]]), kind="stable")
    parts = laid_out(table, names), laid_out(added, names)
    return {name: np.concatenate([part[name] for part in parts])[order] for name in names}


def _quantities(station: Station, table: Table) -> Iterator[tuple[str, Quantity]]:
    rows = station.quantities
    return ((name, rows["dhi" if name == "bhi" else name]) for name in table if name in rows or name == "bhi")


def _following(name: str) -> tuple[str, ...]:
    """The columns that go with a value, whatever its source."""
    return {"ghi": ("kt",), "wind_speed": ("wind_height",)}.get(name, (f"{name}_steadiness",))


def _code(name: str) -> int:
    return SunshineMethod.MODELLED if name == "sunshine" else Source.MODELLED


def _spans(table: Table) -> Spans:
    return trimmed(table["time"] - table["duration"], table["time"])
