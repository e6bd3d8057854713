"""Which of a table's values are not stored yet, so that a file that grew or is read again adds only those."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Bools, Floats, Ints
from heliolog._base.measurements import Column, LongMeasurements, Measurements

_Rows = TypeVar("_Rows", bound=LongMeasurements)


def meaning(column: Column) -> Column:
    """Equal for columns whose equal numbers give equal results, whatever they and their units are called."""
    return replace(column, name="", unit=replace(column.unit, name=""))


def lacking(rows: Measurements, stored: Iterable[Measurements]) -> Bools:
    """By column and row. A missing value is never lacking."""
    lacks = np.array([~np.isnan(values) for values in rows.values]).reshape(len(rows.values), len(rows.end))
    for held in stored:
        if held.step == rows.step and len(held.end):
            by_meaning = dict(zip(map(meaning, held.columns), held.values, strict=True))
            for lack, column, values in zip(lacks, rows.columns, rows.values, strict=True):
                if meaning(column) in by_meaning:
                    lack &= ~_among(rows.end, values, held.end, by_meaning[meaning(column)])
    return lacks


def with_columns(rows: _Rows, columns: Sequence[Column]) -> _Rows:
    """Those that the rows do not have are missing throughout."""
    by_meaning = dict(zip(map(meaning, rows.columns), rows.values, strict=True))
    nothing = spool.constant(np.nan, len(rows.end))
    values = tuple(by_meaning.get(meaning(column), nothing) for column in columns)
    return replace(rows, columns=tuple(columns), values=values)


def fits(columns: Iterable[Column], into: Iterable[Column]) -> bool:
    return set(map(meaning, columns)) <= set(map(meaning, into))


def _among(ends: Ints, values: Floats, held_ends: Ints, held: Floats) -> Bools:
    place = np.minimum(np.searchsorted(held_ends, ends), len(held_ends) - 1)
    found: Bools = (held_ends[place] == ends) & (held[place] == values)
    repeats = np.flatnonzero(held_ends[1:] == held_ends[:-1]) + 1  # of a clock that was set back
    if len(repeats):
        found |= np.isin(ends + 1j * values, held_ends[repeats] + 1j * held[repeats])
    return found
