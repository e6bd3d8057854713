"""Names for the arrays that the layers pass around."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Bits = NDArray[np.uint32]
Codes = NDArray[np.uint8]

Table = dict[str, NDArray[Any]]
"""Named columns of one length. The first is the label: `time`, `date` or `month`."""


def length(table: Table) -> int:
    return len(next(iter(table.values())))


def select(table: Table, rows: NDArray[Any] | slice) -> Table:
    if isinstance(rows, np.ndarray) and rows.dtype == bool:
        rows = np.flatnonzero(rows)  # once, instead of for each column
    return {name: column[rows] for name, column in table.items()}


def concatenate(tables: Iterable[Table]) -> Table:
    """The rows of one or more tables that have the same columns."""
    parts = list(tables)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def ratio(top: NDArray[Any], bottom: NDArray[Any], otherwise: float = np.nan) -> Floats:
    """`top / bottom`, and `otherwise` where `bottom` is not positive."""
    result: Floats = np.divide(top, bottom, out=np.full(bottom.shape, float(otherwise)), where=bottom > 0)
    return result


def day_bounds(labels: NDArray[Any]) -> tuple[Ints, Ints]:
    """For dates or months, the number of each one's first day, and of the day after its last."""
    following = (labels.astype(np.int64) + 1).astype(labels.dtype)
    first, after = (each.astype("datetime64[D]").astype(np.int64) for each in (labels, following))
    return first, after
