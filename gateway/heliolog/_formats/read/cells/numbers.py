"""From cells to numbers: decimal commas, thousands marks, and the words and codes for a missing value."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from math import nan

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Floats, Ints
from heliolog._base.spool import Long, Spool
from heliolog._base.text import fold
from heliolog._formats.read.cells.packed import plain_numbers
from heliolog._formats.read.cells.sheet import Rows
from heliolog._formats.read.questions import Choice, Question

_WORDS = "na n/a n.a. n/s nd n/d n.d. s/d sd nan null nulo none nil missing m falha ausente err error erro x"
_MISSING = frozenset([*_WORDS.split(), "sem dados", "sem dado", "no data", "<na>", "nat", "\\n"])
_PLACEHOLDER = re.compile(r"[-–—*/?._#]*|#[\w/!?.]+|err:\d+")  # also a spreadsheet's #DIV/0!
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_DOUBTFUL = {mark: re.compile(rf" *[-+−]?[1-9]\d{{0,2}}[{mark}]\d{{3}} *") for mark in ".,"}
_PROOF = {
    mark: re.compile(
        rf"^(?!{_DOUBTFUL[mark].pattern}$)[-+−\d' \xa0{other}]*[{mark}]\d+([eE][-+]?\d+)? *$", re.M
    )
    for mark, other in (".,", ",.")
}

_FILL = 1e15  # beyond it lie infinity and the fill values of binary formats


def number(cell: str) -> float | None:
    """NaN if the cell says that the value is missing, None if it is no number."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        text = unicodedata.normalize("NFKC", cell).strip().strip("'\"").rstrip("%").strip().replace("−", "-")
    if text.lower() in _MISSING or _PLACEHOLDER.fullmatch(text.lower()):
        return nan
    if (grouped := _GROUPED.fullmatch(text)) and not any(each.fullmatch(text) for each in _DOUBTFUL.values()):
        text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    value = number(cell)
    return value is not None and bool(np.isfinite(value))


def numbers(cells: list[str]) -> Floats:
    """NaN for whatever is no number."""
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        values = {cell: number(cell) for cell in set(cells)}
        return np.array(list(map(values.__getitem__, cells)), float)


def column_numbers(rows: Rows, index: int) -> Floats:
    if (letters := rows.letters(index)) is not None:
        values, plain = plain_numbers(letters, ".")
        if plain.all():
            return values
    return numbers(rows.column(index))


def proven_marks(text: str) -> set[str]:
    """The marks that are decimal beyond doubt in some line of `text`."""
    return {mark for mark in ".," if mark in text and _PROOF[mark].search(text)}


def _plainly_decimal(mark: str, values: Long, doubtful: Long, separator: str | None) -> bool:
    """Whole numbers beside 1.234 suggest thousands; so do commas that had to be quoted."""
    if separator == ",":
        return mark == "."
    return spool.count(lambda some: some > 0, values) == spool.count(lambda rows: values[rows] > 0, doubtful)


class NumberColumn:
    """Collects a column. Whether 1.234 is about one or about a thousand is settled once all of it is seen."""

    def __init__(
        self, name: str, missing: Iterable[str] = (), words: Mapping[str, float] | None = None
    ) -> None:
        """With `words`, and the numbers that they stand for, other text is missing and no error."""
        self.name, self._words = name, words
        self.stray: tuple[int, str] | None = None  # the first, with its line
        self.decimal_marks: set[str] = set()  # those that some cell proves
        self._missing = {fold(text) for text in missing}
        self._codes = [value for text in missing if (value := number(text)) is not None]
        self._aliases = {"": "nan"}
        self._values = Spool(float)
        self._doubts = {mark: Spool(np.int64) for mark in ".,"}
        self._examples: dict[str, tuple[int, str]] = {}

    def __len__(self) -> int:
        return len(self._values)

    def add(self, cells: list[str], lines: Ints) -> None:
        text = "\n".join(cells)
        for mark in ".,":
            if mark in text and mark not in self.decimal_marks:
                self._weigh(mark, text, cells, lines)
        plain = text.replace(",", ".").split("\n") if "," in text else cells
        try:
            values = np.fromiter(map(float, map(self._aliases.get, plain, plain)), float)
        except ValueError:
            values = np.zeros(0)
        self._values.extend(values if len(values) == len(cells) else self._one_by_one(cells, lines))

    def add_quickly(self, rows: Rows, index: int) -> bool:
        """False, and nothing is added, unless its cells are words or plain numbers with a proven mark."""
        if (letters := rows.letters(index)) is None:
            return False
        values, plain = plain_numbers(letters, min(self.decimal_marks, default=""))
        if not plain.all():
            others = rows.select(~plain)
            if re.search("[.,]", "".join(cells := others.column(index))):
                return False
            values[~plain] = self._one_by_one(cells, others.lines)
        self._values.extend(values)
        return True

    def finish(self, stated: str | None, in_file: set[str], separator: str | None) -> Long:
        """`stated` is the user's decimal mark, `in_file` those that any of the file's columns prove."""
        values = self._values.finished()
        for mark, doubts in self._doubts.items():
            if not len(rows := doubts.finished()):
                continue
            marks = {stated} if stated else self.decimal_marks or in_file
            if not marks and _plainly_decimal(mark, values, rows, separator):
                continue
            if not marks or (len(marks) > 1 and not self.decimal_marks):
                line, cell = self._examples[mark]
                raise Question(
                    f"line {line}: {cell!r} in column {self.name} may have a decimal mark or a thousands "
                    "mark; give --decimal point or --decimal comma",
                    "decimal",
                    [Choice.of("1,234.5", decimal="point"), Choice.of("1.234,5", decimal="comma")],
                )
            for [some] in spool.pieces(rows) if mark not in marks else ():
                values[some] = np.round(values[some] * 1000)
        spool.revise(values, self._clear)
        return values

    def _clear(self, values: Floats) -> None:
        values[(np.abs(values) > _FILL) | np.isin(values, self._codes)] = nan
        values += 0  # -0.00 is zero

    def _weigh(self, mark: str, text: str, cells: list[str], lines: Ints) -> None:
        if mark in proven_marks(text):
            self.decimal_marks.add(mark)
        elif rows := [place for place, cell in enumerate(cells) if _DOUBTFUL[mark].fullmatch(cell)]:
            self._doubts[mark].extend(np.array(rows) + len(self._values))
            self._examples.setdefault(mark, (int(lines[rows[0]]), cells[rows[0]].strip()))

    def _one_by_one(self, cells: list[str], lines: Ints) -> Floats:
        values = {}
        for cell in dict.fromkeys(cells):
            if (value := number(cell)) is None and fold(cell) not in self._missing:
                value = self._word(cell, cells, lines)
            values[cell] = nan if value is None else value
            if (value is None or np.isnan(value)) and len(self._aliases) < 1000:
                self._aliases[cell] = "nan"
        return np.fromiter(map(values.__getitem__, cells), float, len(cells))

    def _word(self, cell: str, cells: list[str], lines: Ints) -> float | None:
        if self._words and fold(cell) in self._words:
            return self._words[fold(cell)]
        line, text = self.stray = self.stray or (int(lines[cells.index(cell)]), cell.strip()[:60])
        if self._words is None:
            raise Question(
                f"line {line}: {text!r} in column {self.name} is not a number; correct it, or name it with "
                "--missing if it marks a missing value",
                "missing",
                [Choice.of(text, missing=text)],
            )
        return None
