"""Goes through a sheet's rows once. Whatever is left out is counted, and what may be misread is an error."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Bools, Floats
from heliolog._base.errors import InputError
from heliolog._base.raw import QUANTITIES
from heliolog._base.spool import Long
from heliolog._base.text import counted, fold
from heliolog._formats.read.cells.delimited import BLANKS
from heliolog._formats.read.cells.last_line import whole_rows
from heliolog._formats.read.cells.numbers import NumberColumn, is_number, proven_marks
from heliolog._formats.read.cells.sheet import NoRows, Rows
from heliolog._formats.read.columns import names
from heliolog._formats.read.columns.picks import column_choices
from heliolog._formats.read.layout import Layout, Pick
from heliolog._formats.read.options import Options
from heliolog._formats.read.questions import Question
from heliolog._formats.read.times.wall_time import Clock

_SUMMARY_ROW = re.compile(
    r"\W*((sub)?tota(l|is|ls)|soma|sum|medias?|mean|average|avg|(max|min)(im[oa]s?|imum)?|desvio|std)\b"
)
_STATION = re.compile(
    r"(cod(igo)?|nome|id)?(stations?|stn|site|estacao|estacion)(id|name|number|code|no)?|lat(itude)?"
)
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {
    point: 22.5 * place
    for points in (_POINTS, _POINTS.replace("w", "o"), _POINTS.replace("w", "o").replace("e", "l"))
    for place, point in enumerate(points.split())
}


@dataclass
class _Tally:
    """Rows of one kind."""

    count: int = 0
    first: str = ""

    def add(self, rows: Rows, place: int, count: int = 1) -> None:
        self.first = (
            self.first or f"line {rows.lines[place]}: {' '.join(filter(None, rows.row(place)))[:50]!r}"
        )
        self.count += count


@dataclass
class Collector:
    layout: Layout
    options: Options
    picks: Sequence[Pick]
    clock: Clock | None
    separator: str | None
    first_line: int = 0  # of values
    marks: set[str] = field(default_factory=set)  # decimal, as far as the file proves them
    stations: set[str] = field(default_factory=set)  # some of those that a column names
    _short: _Tally = field(default_factory=_Tally)
    _skipped: _Tally = field(default_factory=_Tally)

    def run(self, tick: Callable[[], None]) -> tuple[list[Long], Long | None]:
        """The values of each pick, and the rows' durations if the file has them."""
        layout = self.layout
        columns = [self._column(pick) for pick in self.picks]
        helpers = {layout.duration, *(index for pick in self.picks for index in pick.operands)}
        others = {index: NumberColumn(layout.fields[index].name) for index in helpers if index is not None}
        where = [i for i, each in enumerate(layout.fields) if _STATION.fullmatch(names.key(each.name))][:1]
        for rows in whole_rows(layout, self._main) if self.separator else layout.rows:
            rows = self._without_totals(self._without_stumps(rows))
            readable = self.clock.add(rows) if self.clock else self._untimed(rows)
            for place in np.flatnonzero(~readable).tolist():
                self._leave_out(rows, place)
            rows = rows.select(readable)
            self._check_widths(rows)
            for column, pick in zip(columns, self.picks, strict=True):
                if pick.mark is not None or not column.add_quickly(rows, pick.index):
                    column.add(_cells(rows, pick), rows.lines)
            for index, column in others.items():
                column.add(rows.column(index), rows.lines)
            for index in where:
                self.stations.update(list(dict.fromkeys(map(str.strip, rows.column(index))))[:10])
            self.first_line = self.first_line or int(rows.lines[:1].sum())
            tick()
        if not self.first_line:
            raise NoRows("it has no whole row of values; check that it was saved or copied whole")
        self._report()
        main = (column for column, pick in zip(columns, self.picks, strict=True) if pick in self._main)
        self.marks = set().union(*(column.decimal_marks for column in main))
        self.marks = self.marks or proven_marks(
            "\n".join(cell for row in layout.sample for cell in row[:100])
        )
        more = {
            index: each.finish(self.options.decimal, self.marks, self.separator)
            for index, each in others.items()
        }
        values = [self._finish(pick, column) for pick, column in zip(self.picks, columns, strict=True)]
        for pick, each in zip(self.picks, values, strict=True):
            if pick.weight is not None:
                spool.revise(each, _weigh, more[pick.weight])
            if pick.plus:
                spool.revise(each, _add, *(more[index] for index in pick.plus))
        return values, None if layout.duration is None else more[layout.duration]

    @cached_property
    def _main(self) -> list[Pick]:
        """The columns by which a line is judged whole, or a note."""
        return [pick for pick in self.picks if pick.vital or pick.quantity in QUANTITIES] or list(self.picks)

    def _column(self, pick: Pick) -> NumberColumn:
        field = self.layout.fields[pick.index]
        words = _COMPASS if pick.row.aggregate == "direction" else None if pick.vital else {}
        return NumberColumn(field.name, (*self.layout.missing, *field.missing, *self.options.missing), words)

    def _finish(self, pick: Pick, column: NumberColumn) -> Long:
        if column.stray:
            self.layout.warnings.append(
                f"column {column.name} has text where numbers belong, from line {column.stray[0]} "
                f"({column.stray[1]!r}); those cells were taken as missing"
            )
        try:
            return column.finish(self.options.decimal, self.marks, self.separator)
        except Question as doubt:
            if pick.vital:
                raise
            self.layout.warnings.append(f"{column.name} was not read: {doubt}")
            return spool.mapped(np.copy, spool.constant(np.nan, len(column)))

    def _without_stumps(self, rows: Rows) -> Rows:
        """A line that stops in its stamp has no values, and may show 12:1 for 12:15."""
        if not (self.clock and self.separator):
            return rows
        stumps = rows.widths <= min(
            max(self.clock.columns.values()) + 1, min(pick.index for pick in self._main)
        )
        for place in np.flatnonzero(stumps).tolist():
            self._leave_out(rows, place)
        return rows.select(~stumps)

    def _without_totals(self, rows: Rows) -> Rows:
        """The sum of a column of dates such as 20240301 may pass for a time."""
        last = range(max(len(rows) - 4, 1), len(rows))
        totals = [
            place for place in (0, *last) if last and _SUMMARY_ROW.match(fold("".join(rows.row(place)[:1])))
        ]
        if not totals or not totals[0]:
            return rows
        for place in totals:
            self._leave_out(rows, place)
        return rows.select(np.delete(np.arange(len(rows)), totals))

    def _untimed(self, rows: Rows) -> Bools:
        cells = (rows.row(place) for place in range(len(rows)))
        return np.fromiter(
            (any(map(is_number, row)) and not _SUMMARY_ROW.match(fold(row[0])) for row in cells), bool
        )

    def _leave_out(self, rows: Rows, place: int) -> None:
        """A row without a readable time: a note, a repeated heading, a row of totals, or a fault."""
        row, line = rows.row(place), rows.lines[place]
        if not row or row in self.layout.headings:
            return
        if len(row) > 1 and any(_resembles(row, heading) for heading in self.layout.headings):
            raise InputError(f"line {line} starts a table with other columns or units; split the file there")
        valued = any(is_number(row[pick.index]) for pick in self._main if row[pick.index :])
        remark = row[0].startswith(("#", "*", "!")) or row[0].upper() == "TOA5"
        remark |= any(_SUMMARY_ROW.match(fold(cell)) for cell in row[:50] if cell)
        if valued and self.clock and not remark and not (rows.unfinished and place == len(rows) - 1):
            time = self.clock.text(rows, place)
            problem = f"{time!r} is not a date and time" if time else "it has values but no time"
            raise Question(
                f"line {line}: {problem}; write it as 2024-03-01 12:05, delete the line, "
                "or name the right columns with --column date=NAME and --column time=NAME",
                "column",
                column_choices(self.layout, "date"),
                "date",
            )
        if valued or not self.layout.footer:
            self._skipped.add(rows, place)

    def _check_widths(self, rows: Rows) -> None:
        if self.layout.ragged or self.separator is None:
            return
        width = len(self.layout.fields)
        for place in np.flatnonzero(rows.widths > width).tolist() if _overfull(rows, width) else ():
            if len(row := rows.row(place)) > width:
                raise InputError(
                    f"line {rows.lines[place]} has {len(row)} values for {width} columns; look there for two "
                    "lines run together, or for decimal commas between commas (then save it with semicolons)"
                )
        if self.separator == BLANKS and (short := np.flatnonzero(rows.widths < width)).size:
            raise InputError(
                f"line {rows.lines[short[0]]} has {rows.widths[short[0]]} values for {width} columns, "
                "and spaces do not show which is missing; complete or delete the line"
            )
        # A line that stops in a column that is read may have lost digits there.
        needed = min(max(pick.index for pick in self._main) + 2, width)
        if (short := np.flatnonzero(rows.widths < needed)).size:
            self._short.add(rows, short[0], len(short))

    def _report(self) -> None:
        for tally, kind in (
            (self._skipped, "of notes, totals or fragments left out"),
            (self._short, "shorter than the heading, read as far as they go"),
        ):
            if tally.count:
                self.layout.warnings.append(f"{counted(tally.count, 'line')} {kind}, from {tally.first}")


def _weigh(values: Floats, weights: Floats) -> None:
    values *= np.where(values < 0, 1, weights)  # a code for missing stays one


def _add(values: Floats, *parts: Floats) -> None:
    values += sum(parts)


def _resembles(row: list[str], heading: list[str]) -> bool:
    return row[0] == heading[0] != "" or len(set(row) & set(heading) - {""}) > 1


def _overfull(rows: Rows, width: int) -> bool:
    """Whether the cells past the last column may hold anything. Mostly they only pad the line."""
    most = int(rows.widths.max(initial=0))
    return most > width + 30 or any("".join(rows.column(index)).strip() for index in range(width, most))


def _cells(rows: Rows, pick: Pick) -> list[str]:
    cells = rows.column(pick.index)
    if pick.mark is None:
        return cells
    marks = rows.column(pick.mark)
    refused = {mark for mark in set(marks) if not pick.accepts(mark)}
    if not refused:
        return cells
    return ["" if mark in refused else cell for cell, mark in zip(cells, marks, strict=True)]
