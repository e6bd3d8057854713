"""Reads one sheet: its format, its columns, its times, its values, and what those show of the reading."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from heliolog._base import spool
from heliolog._base.errors import InputError
from heliolog._base.measurements import Column, LongMeasurements, Measurements
from heliolog._base.quantities import BUILT_IN
from heliolog._base.spool import Long, Spool
from heliolog._base.times import DAY
from heliolog._config.stations import Station
from heliolog._formats.read.cells.sheet import NoRows, NotMeasurements, Sheet
from heliolog._formats.read.collect import Collector
from heliolog._formats.read.columns import names
from heliolog._formats.read.columns.picks import check_for_radiation, choose, column_choices
from heliolog._formats.read.evidence import codes, daylight, magnitudes, planes, rivals
from heliolog._formats.read.evidence.case import Case, Values
from heliolog._formats.read.formats import recognise
from heliolog._formats.read.layout import Layout, Pick, Site
from heliolog._formats.read.options import Options
from heliolog._formats.read.questions import Choice, Question, Unrecognised
from heliolog._formats.read.times.intervals import Intervals, intervals
from heliolog._formats.read.times.repeats import in_order
from heliolog._formats.read.times.time_columns import find_time
from heliolog._formats.read.times.wall_time import Clock, Times

_NEAR = 3  # degrees from the station, within which a file's own place is under the same sun


@dataclass(frozen=True)
class Request:
    options: Options
    station: Station | None
    quantities: Collection[str]
    any_period: bool = False  # also monthly tables, and those without times
    tail: bool = False  # a few new rows of a file that was judged whole


@dataclass(frozen=True)
class Result:
    """What was understood of one table."""

    format: str
    rows: LongMeasurements
    period: str | None  # "interval", "day", "month", or None without times
    timing: str  # for people
    zone: str | None  # None where each stamp gives its own
    label: str
    guessed: frozenset[str]  # of "timezone" and "label": the default was taken
    assumed: tuple[bool, ...]  # for each column: the file did not state its unit
    found: tuple[str, ...]
    unread: tuple[str, ...]
    unused: str  # the same, for people
    site: Site
    warnings: tuple[str, ...]
    mistimed: bool  # a warning says that the sun contradicts its clock or its place
    settled: Options  # by which more rows of the same file are read in the same way
    first_line: int  # of values
    part: str
    sha256: str = ""

    @cached_property
    def measurements(self) -> Measurements:
        """All of its rows, in memory."""
        return self.rows.select(slice(None))

    @property
    def place(self) -> tuple[float, float] | None:
        return self.site.place


def read_sheet(sheet: Sheet, request: Request, tick: Callable[[], None]) -> Result:
    station = request.station
    name, layout = recognise(sheet, request.options)
    options = replace(request.options, interval=request.options.interval or layout.interval)
    if not layout.sample:
        raise NoRows(f"it has no rows of values under its heading ({layout.listing()})")
    table, sensors = (station.quantities, station.sensors) if station else (BUILT_IN, {})
    picks = choose(layout, options, request.quantities, table, sensors)
    if request.tail:  # its options name every column, which makes none of them more important than it was
        picks = [replace(pick, named=pick.sensor is not None) for pick in picks]
    if not picks or not (request.tail or request.any_period or "ghi" in options.columns):
        check_for_radiation(layout, picks, request.quantities)
    try:
        return _read(sheet, sheet.binary or name, layout, picks, replace(request, options=options), tick)
    except InputError as error:
        if isinstance(error, NotMeasurements) or any(pick.vital for pick in picks):
            raise
        # A sheet of rain beside the radiation is not worth refusing the workbook for.
        asked = vars(error) if isinstance(error, Question) else None
        raise (Unrecognised(str(error), **asked) if asked else NotMeasurements(str(error))) from None


def _read(
    sheet: Sheet, name: str, layout: Layout, picks: list[Pick], request: Request, tick: Callable[[], None]
) -> Result:
    options, station = request.options, request.station
    picks = [each for pick in picks for each in layout.refine(pick)]
    clock = _clock(layout, options, picks, request.any_period)
    collector = Collector(layout, options, picks, clock, sheet.separator)
    values, durations = collector.run(tick)
    spans, values, order = _timed(clock, values, durations, layout, options, station.offset if station else 0)
    case = Case(layout, options, station, spans, _period(spans, layout, request) if clock else None)

    columns = rivals.one_each(case, codes.with_units(case, picks, values))
    if not request.tail:
        columns = magnitudes.judged(case, columns)
        if station and case.period in ("interval", "day") and _has_its_sun(layout, station, request):
            daylight.check_clock(case, station, columns)
            columns = columns if case.against_the_sun else planes.check_planes(case, station, columns)
    if not columns:
        raise NotMeasurements(f"none of its columns could be read: {'; '.join(layout.warnings)}")

    kept = _with_values(layout, columns, request.tail)
    described = tuple(_column(layout, options, each) for each in kept)
    rows = LongMeasurements(
        spans.step, spans.end, spans.duration, described, tuple(each.written for each in kept)
    )
    used = {
        layout.duration,
        *(i for each in columns for i in (each.pick.index, each.pick.mark, *each.pick.operands)),
    }
    used |= set(clock.columns.values() if clock else ())
    unread = [index for index, each in enumerate(layout.fields) if each.name and index not in used]
    return Result(
        format=name,
        rows=in_order(rows, layout, collector.stations),
        period=case.period,
        timing=spans.description,
        zone=str(spans.zone) if spans.zone else None,
        label=spans.label,
        guessed=spans.guessed,
        assumed=tuple(each.assumed for each in kept),
        found=tuple(each.name for each in layout.fields if each.name),
        unread=tuple(layout.fields[index].name for index in unread),
        unused=layout.listing(unread),
        site=layout.site,
        warnings=(*sheet.warnings, *layout.warnings),
        mistimed=bool(case.against_the_sun),
        settled=_settled(case, picks, columns, order, collector.marks),
        first_line=collector.first_line,
        part=layout.part,
    )


def _clock(layout: Layout, options: Options, picks: list[Pick], optional: bool) -> Clock | None:
    if columns := find_time(layout, options, [pick.index for pick in picks]):
        return Clock(layout, options, columns)
    if optional:
        return None
    if find_time(layout, replace(options, year=2000), [pick.index for pick in picks]):
        raise Unrecognised("its dates have no year; give that of its first row with --year", "year")
    raise Unrecognised(
        "no column is known to hold the date; name it with --column date=NAME, or name year, month, day "
        f"or doy (with --year if it has none). Its columns are: {layout.listing()}",
        "column",
        column_choices(layout, "date"),
        "date",
    )


def _timed(
    clock: Clock | None,
    values: list[Long],
    durations: Long | None,
    layout: Layout,
    options: Options,
    offset: int,
) -> tuple[Intervals, list[Long], str | None]:
    """The rows' intervals and values, oldest first if they came newest first, and the order of the dates."""
    if clock is None:
        count = len(values[0])
        return Intervals(np.arange(count), np.full(count, DAY), DAY, 0, "no times"), values, None
    times = clock.finish()
    if _newest_first(times):
        arrays: dict[str, Any] = {
            name: spool.backwards(each)
            for name, each in vars(times).items()
            if isinstance(each, np.ndarray | Spool)
        }
        times = replace(times, **arrays)
        values = list(map(spool.backwards, values))
        durations = None if durations is None else spool.backwards(durations)
    return intervals(clock, times, layout, options, offset, durations), values, times.order


def _newest_first(times: Times) -> bool:
    pairs = spool.neighbours(times.local)
    return spool.count(np.greater, *pairs) > 4 * spool.count(np.less, *pairs)


def _period(spans: Intervals, layout: Layout, request: Request) -> str:
    if spans.step < DAY:
        return "interval"
    if not layout.monthly and (len(spans.end) < 3 or spans.spacing < 7 * DAY):
        return "day"
    if request.any_period:
        return "month" if layout.monthly or spans.spacing >= 28 * DAY else "day"
    problem = "its rows are weeks or months, and the longest interval that can be imported is a day"
    if layout.monthly:
        raise InputError(f"{problem}; export days instead")
    raise Question(
        f"{problem}; if each row is one single day, give --interval 1d",
        "interval",
        [Choice.of(interval="1d")],
    )


def _has_its_sun(layout: Layout, station: Station, request: Request) -> bool:
    """Not if its header places it elsewhere, nor for a model's table that was given only a latitude."""
    latitude, longitude = layout.site.place or (station.latitude, station.longitude)
    near = max(abs(latitude - station.latitude), abs(longitude - station.longitude)) < _NEAR
    return near and (bool(station.longitude) or not request.any_period)


def _with_values(layout: Layout, columns: list[Values], tail: bool) -> list[Values]:
    """Those that have any value, or all of them if none has."""
    kept = [each for each in columns if each.known()]
    filled = {each.pick.index for each in kept}
    empty = sorted({each.pick.index for each in columns if each.pick.vital or not kept} - filled)
    if empty and not tail and not (kept and layout.sparse):
        layout.warnings.append(f"there are no measured values in {layout.listing(empty)}")
    return kept if kept and not tail else columns


def _column(layout: Layout, options: Options, column: Values) -> Column:
    pick, name = column.pick, layout.fields[column.pick.index].name
    corrected = layout.ring_corrected if options.ring_corrected is None else options.ring_corrected
    shown = layout.modelled or pick.modelled or layout.fields[pick.index].modelled
    modelled = shown if options.modelled is None else options.modelled
    metres = names.height_in(name) or names.height_in(layout.fields[pick.index].about) or layout.height
    height = float(metres) if metres and pick.quantity == "wind_speed" else None
    corrected = (corrected or modelled) and pick.quantity == "dhi"
    return Column(
        name, pick.quantity, column.unit, pick.sensor, corrected, pick.sunshine_method, modelled, height
    )


def _settled(
    case: Case, picks: list[Pick], columns: list[Values], order: str | None, marks: set[str]
) -> Options:
    options, spans = case.options, case.spans
    chosen = {each.pick.role: case.layout.spelled(each.pick.index) for each in columns}
    return replace(
        options,
        zone=spans.zone,
        label=spans.label,
        columns={**options.columns, **{pick.role: "none" for pick in picks}, **chosen},
        units={each.pick.role: each.unit.name for each in columns},
        date_order=order or options.date_order,
        decimal=options.decimal or (min(marks) if len(marks) == 1 else None),
        interval=options.interval or (None if case.layout.duration is not None else int(spans.duration[-1])),
    )
