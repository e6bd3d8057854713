"""Reads one sheet: its format, its columns, its times, its values and their units."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from heliolog._base.arrays import Floats
from heliolog._base.errors import InputError
from heliolog._base.measurements import Column, Measurements
from heliolog._base.text import counted
from heliolog._base.times import DAY, iso_time
from heliolog._config.stations import Station
from heliolog._formats.read.clock import Clock, Times
from heliolog._formats.read.collect import Collector
from heliolog._formats.read.formats import recognise
from heliolog._formats.read.intervals import Intervals, intervals
from heliolog._formats.read.layout import Layout, Pick
from heliolog._formats.read.magnitudes import Scales
from heliolog._formats.read.options import Options
from heliolog._formats.read.picks import choose
from heliolog._formats.read.sheet import NotMeasurements, Sheet
from heliolog._formats.read.time_columns import find_time


@dataclass(frozen=True)
class Request:
    options: Options
    station: Station | None
    quantities: Collection[str]
    any_period: bool = False  # also monthly tables, and those without times


@dataclass(frozen=True)
class Result:
    """What was understood of one table."""

    format: str
    measurements: Measurements
    period: str | None  # "interval", "day", "month", or None without times
    timing: str  # for people
    assumed: tuple[bool, ...]  # for each column: the file did not state its unit
    found: tuple[str, ...]
    unused: str
    place: tuple[float, float] | None
    warnings: tuple[str, ...]
    part: str
    sha256: str = ""


def read_sheet(sheet: Sheet, request: Request, tick: Callable[[], None]) -> Result:
    options, station = request.options, request.station
    name, layout = recognise(sheet, options)
    picks = choose(layout, options, request.quantities, station.sensors if station else {})
    time = find_time(layout, options, [pick.index for pick in picks])
    if not time and not request.any_period:
        raise NotMeasurements(
            "no column is known to hold the date; name it with --column date=NAME, or name year, month, day "
            f"or doy (with --year if it has none). Its columns are: {layout.listing()}"
        )
    clock = Clock(layout, options, time) if time else None
    collected = Collector(layout, options, picks, clock, sheet.separator).run(tick)
    stated, values = collected.pop(-1, None), list(collected.values())
    if clock:
        times = clock.finish()
        if _newest_first(times):
            times = replace(
                times, local=times.local[::-1], offset=times.offset[::-1], lines=times.lines[::-1]
            )
            values, stated = [each[::-1] for each in values], None if stated is None else stated[::-1]
        spans = intervals(clock, times, layout, options, station.offset if station else 0, stated)
        del times
    else:
        count = len(values[0])
        spans = Intervals(np.arange(count), np.full(count, DAY), DAY, 0, "no times")
    period = _period(spans, layout, request) if clock else None
    scales = Scales(layout, options, station, spans.step, spans.end if clock else None, spans.duration)
    settled = scales.settle(picks, values)

    corrected = layout.ring_corrected if options.ring_corrected is None else options.ring_corrected
    columns = tuple(
        Column(
            layout.fields[pick.index].name,
            pick.quantity,
            each.unit,
            pick.sensor,
            corrected and pick.quantity == "dhi",
            pick.sunshine_method,
        )
        for pick, each in zip(picks, settled, strict=True)
    )
    kept = _with_values(layout, picks, values)
    rows = Measurements(
        spans.step, spans.end, spans.duration, tuple(columns[i] for i in kept), tuple(values[i] for i in kept)
    )
    used = {layout.duration, *time.values(), *(pick.index for pick in picks), *(pick.mark for pick in picks)}
    return Result(
        name,
        _in_order(rows, layout),
        period,
        spans.description,
        tuple(settled[i].assumed for i in kept),
        tuple(field.name for field in layout.fields if field.name),
        layout.listing([index for index in range(len(layout.fields)) if index not in used]),
        layout.place,
        tuple(layout.warnings),
        layout.part,
    )


def _newest_first(times: Times) -> bool:
    steps = np.diff(times.local)
    return bool((steps < 0).sum() > 4 * (steps > 0).sum())


def _period(spans: Intervals, layout: Layout, request: Request) -> str:
    if spans.step < DAY:
        return "interval"
    if not layout.monthly and (len(spans.end) < 3 or spans.spacing < 7 * DAY):
        return "day"
    if request.any_period:
        return "month" if layout.monthly or spans.spacing >= 28 * DAY else "day"
    raise InputError(
        "its rows are weeks or months, and the longest interval that can be imported is a day; "
        "if each row is in fact one single day, give --interval 1d"
    )


def _with_values(layout: Layout, picks: list[Pick], values: list[Floats]) -> list[int]:
    """The places of the picks that have any value, or all of them if none has."""
    kept = [place for place, each in enumerate(values) if not np.isnan(each).all()]
    filled = {picks[place].index for place in kept}
    if empty := sorted({pick.index for pick in picks if pick.index not in filled}):
        layout.warnings.append(f"there are no measured values in {layout.listing(empty)}")
    return kept or list(range(len(picks)))


def _in_order(rows: Measurements, layout: Layout) -> Measurements:
    if (np.diff(rows.end) > 0).all():
        return rows
    rows = rows.select(np.argsort(rows.end, kind="stable"))
    again = np.diff(rows.end) == 0
    if layout.daily:
        return _one_row_a_day(rows)
    differs = np.zeros(len(again), bool)
    for values in rows.values:
        differs |= again & (values[1:] != values[:-1]) & ~(np.isnan(values[1:]) & np.isnan(values[:-1]))
    if differs.any():
        layout.warnings.append(
            f"{counted(int(differs.sum()), 'row')} repeat an earlier stamp with other values, the first at "
            f"{iso_time(rows.end[differs.argmax()])}: all are kept, and the last one written is used. "
            "If the clock followed daylight saving, give its zone with --timezone"
        )
    elif again.any():
        layout.warnings.append(f"{counted(int(again.sum()), 'row')} repeat an earlier one, and count once")
    return rows


def _one_row_a_day(rows: Measurements) -> Measurements:
    _, first, day = np.unique(rows.end, return_index=True, return_inverse=True)
    merged = rows.select(first)
    for target, values in zip(merged.values, rows.values, strict=True):
        known = np.isfinite(values)
        target[day[known]] = values[known]
    return merged
