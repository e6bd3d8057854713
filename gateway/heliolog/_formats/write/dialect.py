"""How a text format spells each kind of column."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliolog._base import cells
from heliolog._base.arrays import Table
from heliolog._formats.write.glossary import Column


@dataclass(frozen=True)
class Dialect:
    separator: str = ","
    line_end: str = "\n"
    point: str = "."
    missing: str = ""
    quote: str = ""  # around times and words
    no_word: str = ""

    def lines(self, columns: Iterable[Column], table: Table) -> bytes:
        spelled = [self.spell(column, table[column.name]) for column in columns]
        return cells.lines(spelled, self.separator, self.line_end)

    def spell(self, column: Column, values: NDArray[Any]) -> cells.Cells:
        quote = self.quote
        if column.kind == "number":
            return cells.numbers(values, self.point, self.missing)
        if column.kind in ("code", "text"):
            words, codes = (column.words, values) if column.words else np.unique(values, return_inverse=True)
            return cells.words(codes, [f"{quote}{word}{quote}" if word else self.no_word for word in words])
        if column.kind == "time":
            return cells.beside([quote, cells.times(values, "T"), f"Z{quote}"])
        if column.kind == "clock":
            return cells.beside([quote, cells.times(values), quote])
        if column.kind in ("date", "month"):
            return cells.beside([quote, cells.texts(values.astype("S10")), quote])
        return cells.integers(values)
