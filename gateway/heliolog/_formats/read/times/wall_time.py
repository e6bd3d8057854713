"""Reads what the file's clock showed, from one column or from several."""

import re
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliolog._base import spool
from heliolog._base.arrays import Bools, Floats, Ints
from heliolog._base.errors import InputError
from heliolog._base.spool import Long, Spool
from heliolog._base.text import fold
from heliolog._base.times import DAY
from heliolog._formats.read.cells.numbers import column_numbers, numbers
from heliolog._formats.read.cells.sheet import Rows
from heliolog._formats.read.columns import names
from heliolog._formats.read.layout import Field, Layout
from heliolog._formats.read.options import Options
from heliolog._formats.read.questions import Choice, Question
from heliolog._formats.read.times import day_counts, pairs, stamps
from heliolog._formats.read.times.orders import Orders
from heliolog._formats.read.times.stamps import NONE, Stamps
from heliolog._formats.read.times.zones import zone_in


@dataclass(frozen=True)
class Times:
    """A value for each row, in the order written."""

    local: Long  # seconds since 1970 on the file's clock
    offset: Long  # where a stamp gives its own; else NONE
    lines: Long
    has_clock: bool  # some row has a time of day
    order: str | None  # as --date-order has it, if the dates could be read in another
    lengths: Long | None  # seconds, where a row has both its start and its end


class Clock:
    """Collects the times of a sheet. The order of day and month is settled once all of them are seen."""

    def __init__(self, layout: Layout, options: Options, columns: dict[str, int]) -> None:
        self._layout, self._options, self.columns = layout, options, columns
        self._fields = [layout.fields[index] for role, index in columns.items() if role != "start"]
        dates = layout.fields[columns["date"]] if "date" in columns else Field("")
        self._days = Orders(options.date_order, layout.date_order, dates.name + dates.unit)
        self._parts = {name: Spool(np.int32) for name in ("clock", "second", "offset", "lines")}
        self._bare, self._lengths = Spool(float), Spool(float)
        self._padded = False  # bare times such as 0015
        self._year, self._last_day = options.year or layout.year or 0, 0
        cells = {role: layout.cells(columns[role])[:60] for role in ("date", "time") if role in columns}
        self._paired = next((role for role, each in cells.items() if pairs.are_pairs(each)), None)
        self._counted = "date" in cells and day_counts.are_counts(
            cells["date"], options.date_order or layout.date_order
        )

    @property
    def zone(self) -> tzinfo | None:
        return next(filter(None, (zone_in(f"{field.name} {field.unit}") for field in self._fields)), None)

    @property
    def label(self) -> str | None:
        if self._paired:
            return "start"
        return next(filter(None, (names.side_in(field.name) for field in self._fields)), None)

    def text(self, rows: Rows, place: int) -> str:
        row = rows.row(place)
        return " ".join(row[index] for index in sorted(self.columns.values()) if index < len(row)).strip()[
            :60
        ]

    def add(self, rows: Rows) -> Bools:
        """Keeps the rows whose time can be read, and says which they are."""
        read = self._dates(rows)
        clock: NDArray[Any] = read.clock
        bare, offset, readable = np.zeros(0), read.offset, read.dated
        if "time" in self.columns:
            cells = self._cells(rows, "time")
            self._padded |= any(re.fullmatch(r"0\d{3}", cell) for cell in cells[:50])
            apart, bare = stamps.read_clocks(cells)
            clock, offset = apart.clock, np.where(apart.offset == NONE, offset, apart.offset)
            readable &= (clock != NONE) | np.isfinite(bare)
        if "minute" in self.columns:
            clock, bare = self._with_minutes(rows, clock, bare), np.zeros(0)
            readable &= clock != NONE
        if "second" in self.columns:
            seconds = _whole(np.floor(column_numbers(rows, self.columns["second"]) + 0.5))
            readable &= (seconds >= 0) & (seconds <= 60)
            self._parts["second"].extend(seconds[readable])
        if self._paired:
            self._lengths.extend(
                pairs.lengths(*pairs.halves(rows.column(self.columns[self._paired])))[readable]
            )
        elif "start" in self.columns:
            self._lengths.extend(
                pairs.lengths(*(self._cells(rows, each) for each in ("start", "date")))[readable]
            )
        kept = rows.select(readable)
        self._days.add(
            read.days[:, readable], lambda place: f"line {kept.lines[place]}: {self.text(kept, place)!r}"
        )
        for name, values in (("clock", clock), ("offset", offset), ("lines", rows.lines)):
            self._parts[name].extend(values[readable])
        self._bare.extend(bare[readable] if len(bare) else bare)
        return readable

    def finish(self) -> Times:
        clock, second, offset, lines = (each.finished() for each in self._parts.values())
        bare, lengths = self._bare.finished(), self._lengths.finished()
        if spool.count(np.isfinite, bare):
            self._from_bare(clock, bare, lines)
        firsts, days, order = self._days.finish(clock, lines)
        if self._counted:
            told = self._options.date_order or self._layout.date_order
            days, order = day_counts.settle(days, lines[firsts], told)

        def local(rows: slice) -> Any:
            runs = slice(np.searchsorted(firsts, rows.start, "right") - 1, np.searchsorted(firsts, rows.stop))
            lasting = np.diff(firsts[runs].clip(rows.start), append=rows.stop)
            seconds = np.maximum(clock[rows], 0) + (second[rows] if len(second) else 0)
            return np.repeat(days[runs] * np.int64(DAY), lasting) + seconds

        has_clock = bool(spool.extremes(clock)[1] != NONE)
        times = spool.joined(map(local, spool.slices(len(lines))))
        return Times(times, offset, lines, has_clock, order, lengths if len(lengths) else None)

    def _cells(self, rows: Rows, role: str) -> list[str]:
        cells = rows.column(self.columns[role])
        return pairs.halves(cells)[0] if role == self._paired else cells

    def _dates(self, rows: Rows) -> Stamps:
        if "date" in self.columns and not self._counted:
            quick = None if self._paired else stamps.read_dates_quickly(rows.letters(self.columns["date"]))
            return quick or stamps.read_dates(self._cells(rows, "date"))
        read = Stamps.blank(len(rows))
        if self._counted:
            count = self._whole(rows, "date")
            read.days[:] = np.where(count < 0, NONE, count)
        elif "doy" in self.columns:
            share, whole = np.modf(column_numbers(rows, self.columns["doy"]))
            day = _whole(whole)
            if not self.columns.keys() & {"time", "minute"}:
                read.clock[:] = np.where(share > 0, np.round(np.nan_to_num(share) * 1440) * 60, NONE)
            read.days[:] = stamps.days_of_year(self._years(rows, day), day)
        else:
            cells = rows.column(self.columns["month"])
            named = {cell: str(stamps.MONTHS.get(fold(cell).rstrip("."), cell)) for cell in set(cells)}
            month = _whole(numbers(list(map(named.__getitem__, cells))))
            day = self._whole(rows, "day") if "day" in self.columns else np.ones(len(rows), np.int64)
            read.days[:] = stamps.day_numbers(self._years(rows, (month - 1) * 31 + day), month, day)
        return read

    def _years(self, rows: Rows, day: Ints) -> Ints:
        if "year" in self.columns:
            year = self._whole(rows, "year")
            return np.where(year < 0, 9999, year)
        # Without a year of their own, rows start in --year and pass into the next where the day falls back.
        known = np.flatnonzero((day > 0) & (day <= 372))
        turns = np.zeros(len(day), np.int64)
        turns[known] = np.diff(day[known], prepend=self._last_day) < -180
        years: Ints = self._year + np.cumsum(turns)
        if len(known):
            self._year, self._last_day = int(years[-1]), int(day[known[-1]])
        return years

    def _whole(self, rows: Rows, role: str) -> Ints:
        return _whole(column_numbers(rows, self.columns[role]))

    def _with_minutes(self, rows: Rows, clock: NDArray[Any], hours: Floats) -> Ints:
        """Minutes count from the hour beside them, or without one from midnight."""
        minute = self._whole(rows, "minute")
        if "time" not in self.columns:
            return np.where((minute >= 0) & (minute <= DAY // 60), minute * 60, NONE)
        hour = np.where(clock == NONE, _whole(hours), clock // 3600)
        return np.where((minute >= 0) & (hour >= 0), stamps.seconds_of_day(hour, minute, 0), NONE)

    def _from_bare(self, clock: Long, bare: Long, lines: Long) -> None:
        """Gives `clock` the times that were written as numbers."""
        values, counts = spool.tally(each[np.isfinite(each)] for [each] in spool.pieces(bare))
        field = self._layout.fields[self.columns["time"]]
        whole = values.astype(np.int64)
        if (whole != values).any():
            scale = DAY if values.max() <= 1 else 3600  # a spreadsheet's share of a day, or decimal hours
            seconds = np.round(values * scale / 60).astype(np.int64) * 60
            hundredths = np.round((values - whole) * 100, 6)
            shares = set(hundredths.tolist())
            if scale == 3600 and shares <= set(range(60)) and shares - {0, 50}:
                raise InputError(f"{field.name} may hold decimal hours or hours.minutes; write it as 12:30")
            seconds[seconds > DAY] = NONE
        elif values.max() <= 24 and not (self._padded or names.is_hhmm(field.name)):
            seconds = whole * 3600
        else:
            middle = np.searchsorted(counts.cumsum(), [(counts.sum() - 1) // 2, counts.sum() // 2], "right")
            whole = whole if whole[middle].mean() > 2400 else whole * 100
            seconds = stamps.seconds_of_day(whole // 10**4, whole // 100 % 100, whole % 100)
        if (wrong := values[seconds == NONE]).size:
            row = spool.where(lambda some: np.isin(some, wrong), bare)[0]
            choice = Choice.of(field.name, column=f"minute={self.columns['time'] + 1}")
            raise Question(
                f"line {lines[row]}: {bare[row]:g} in column {field.name} is not an hour or "
                f"hhmm; correct it, or if it counts the day's minutes give {choice}",
                "column",
                [choice],
                "minute",
            )

        def enter(some: Ints, written: Floats) -> None:
            some[np.isfinite(written)] = seconds[np.searchsorted(values, written[np.isfinite(written)])]

        spool.revise(clock, enter, bare)


def _whole(values: Floats) -> Ints:
    """-1 for what is not a whole number."""
    return np.where((values == np.floor(values)) & (np.abs(values) < 1e6), values, -1).astype(np.int64)
