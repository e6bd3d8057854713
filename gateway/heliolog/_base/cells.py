"""Whole columns to ASCII, with no loop over rows.

A column of text is a matrix of bytes, a row per cell, padded anywhere with zeros. Lines are such
matrices side by side with the zeros dropped.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliolog._base.arrays import Bools, Floats, Ints

Cells = NDArray[np.uint8]

_DECIMALS = 6  # results are rounded to as many
_EXACT_BELOW = 1e9  # past it, a float no longer holds six decimals


def texts(values: NDArray[np.bytes_]) -> Cells:
    return values.view(np.uint8).reshape(len(values), values.itemsize)


def words(codes: NDArray[Any], by_code: Sequence[str]) -> Cells:
    return texts(np.array(by_code, "S")[codes])


def times(seconds: Ints, separator: str = " ") -> Cells:
    """2015-11-04 15:05:00."""
    cells = texts(seconds.astype("datetime64[s]").astype("S19"))
    cells[:, 10] = ord(separator)
    return cells


def integers(values: NDArray[Any], least_digits: int = 1) -> Cells:
    rest = np.abs(values.astype(np.int64))
    width = max(len(str(rest.max(initial=0))), least_digits)
    cells = np.zeros((width + 1, len(values)), np.uint8)
    cells[0] = (values < 0) * ord("-")
    for place in range(width):
        shown = rest > 0 if place >= least_digits else True
        higher = rest // 10
        cells[width - place] = (rest - 10 * higher + ord("0")) * shown
        rest = higher
    return cells.T


def numbers(values: Floats, point: str = ".", missing: str = "") -> Cells:
    """One to six decimals, and no exponent."""
    known = np.isfinite(values)
    size = np.where(known, np.abs(values), 0)
    if size.max(initial=0) >= _EXACT_BELOW:
        spelled = [np.format_float_positional(each, _DECIMALS, trim="0") for each in values]
        cells = texts(np.array([each.replace(".", point) for each in spelled], "S"))
    else:
        millionths = np.rint(size * 10**_DECIMALS).astype(np.int64)
        whole = integers(millionths // 10**_DECIMALS)
        whole[:, 0] = ((values < 0) & (millionths > 0)) * ord("-")
        decimals = integers(millionths % 10**_DECIMALS, _DECIMALS)
        trailing = np.ones(len(values), bool)
        for place in range(_DECIMALS, 1, -1):
            trailing &= decimals[:, place] == ord("0")
            decimals[:, place] *= ~trailing
        cells = beside([whole, point, decimals])
    return beside([only(known, cells), words(known.view(np.uint8), [missing, ""])])


def only(rows: Bools, cells: Cells) -> Cells:
    """Empty in the other rows."""
    return cells * rows[:, None]


def beside(parts: Sequence[Cells | str]) -> Cells:
    """A string stands in every row."""
    rows = next(len(part) for part in parts if not isinstance(part, str))
    matrices = (
        np.frombuffer(part.encode(), np.uint8)[:, None] if isinstance(part, str) else part.T for part in parts
    )
    return np.concatenate([np.broadcast_to(each, (len(each), rows)) for each in matrices]).T


def lines(columns: Sequence[Cells | str], separator: str, end: str) -> bytes:
    parts = [part for column in columns for part in (separator, column)]
    return beside([*parts[1:], end]).tobytes().translate(None, b"\0")
