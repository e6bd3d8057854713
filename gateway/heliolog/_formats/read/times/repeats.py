"""Sorts a file's rows, and reports the stamps that repeat."""

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Ints
from heliolog._base.errors import InputError
from heliolog._base.measurements import LongMeasurements, Measurements
from heliolog._base.raw import QUANTITIES
from heliolog._base.text import counted
from heliolog._base.times import DAY, iso_time
from heliolog._formats.read.layout import Layout


def in_order(rows: LongMeasurements, layout: Layout, stations: set[str]) -> LongMeasurements:
    """Rows of one stamp all stay, in the order written. The pipeline uses the last."""
    if spool.is_rising(rows.end):
        return rows
    rows = rows.taken(spool.order(rows.end))
    if layout.daily:
        rows = _joined(rows.select(slice(None)))
    again = spool.count(np.equal, *spool.neighbours(rows.end))
    differing = spool.joined(map(_differing, rows.pieces()))
    if len(differing) and len(stations - {""}) > 1:
        listed = ", ".join(sorted(stations - {""})[:10])
        raise InputError(f"it holds several stations for the same times ({listed}); keep the rows of one")
    if len(differing):
        hint = ". If the clock followed daylight saving, name its zone with --timezone" * (rows.step < DAY)
        layout.warnings.append(
            f"stamps repeat with other values in {counted(len(differing), 'row')}, from "
            f"{iso_time(differing[0])}: all are kept, and the last one written is used{hint}"
        )
    elif again:
        layout.warnings.append(f"the file repeats {counted(again, 'row')}; each counts once")
    return rows


def _differing(rows: Measurements) -> Ints:
    """The stamps of the rows that repeat one with other values."""
    differs = np.zeros(len(rows.end) - 1, bool)
    for values in rows.values:
        differs |= (values[1:] != values[:-1]) & ~(np.isnan(values[1:]) & np.isnan(values[:-1]))
    stamps: Ints = rows.end[1:][differs & (np.diff(rows.end) == 0)]
    return stamps


def _joined(rows: Measurements) -> Measurements:
    """Makes one record of the rows of a date that have no main quantity in common."""
    halves = np.diff(rows.end) == 0
    for column, values in zip(rows.columns, rows.values, strict=True):
        if column.quantity in QUANTITIES:
            halves &= np.isnan(values[1:]) | np.isnan(values[:-1])
    halves[1:] &= ~halves[:-1]
    first = np.flatnonzero(halves)
    for values in rows.values:
        values[first + 1] = np.fmax(values[first], values[first + 1])
    return _joined(rows.select(~np.append(halves, False))) if len(first) else rows
