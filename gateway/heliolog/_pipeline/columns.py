"""The columns of each period's table, in the order of the export."""

from typing import Literal

import numpy as np

from heliolog._base.arrays import Table
from heliolog._base.raw import COMPONENTS

Period = Literal["native", "5min", "hour", "day", "month"]

SUMMED = (*COMPONENTS, "bhi")
AIR = ("air_temperature", "relative_humidity")


def _each(suffix: str, names: tuple[str, ...] = SUMMED) -> tuple[str, ...]:
    return tuple(f"{name}_{suffix}" for name in names)


_COMMON = (*SUMMED, "extra", "kt", "sunshine", "sunshine_method", *_each("source"))
_INTERVALS = ("time", *_COMMON, *_each("flags"), *_each("tested"), *AIR, "duration")
_SUMS = (*_COMMON, *_each("coverage"))
_DETAILS = (*_each("flags", COMPONENTS), *_each("peak", COMPONENTS), *AIR)

COLUMNS: dict[Period, tuple[str, ...]] = {
    "native": _INTERVALS,
    "5min": _INTERVALS,
    "hour": ("time", *_SUMS, *_DETAILS),
    "day": ("date", *_SUMS, "day_length", "tmin", "tmax", *_DETAILS),
    "month": ("month", *_SUMS, "day_length", "tmin", "tmax", *AIR),
}


def dtype_of(column: str) -> str:
    if column.endswith(("_source", "_method")):
        return "uint8"
    if column.endswith(("_flags", "_tested")):
        return "uint32"
    labels = {"time": "int64", "duration": "int64", "date": "datetime64[D]", "month": "datetime64[M]"}
    return labels.get(column, "float64")


def empty_table(period: Period) -> Table:
    return {name: np.zeros(0, dtype_of(name)) for name in COLUMNS[period]}


def finished(period: Period, table: Table) -> Table:
    """In the period's order and types, rounded to a millionth so that stored and fresh results are equal."""
    columns = {name: table[name].astype(dtype_of(name), copy=False) for name in COLUMNS[period]}
    return {name: each.round(6) + 0.0 if each.dtype.kind == "f" else each for name, each in columns.items()}
