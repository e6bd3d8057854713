"""Columns as a numpy user expects them: times as datetime64 and codes as words."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliolog._formats.write.glossary import Column


def typed(column: Column, values: NDArray[Any]) -> NDArray[Any]:
    if column.kind in ("time", "clock"):
        return values.astype("datetime64[s]")
    if column.kind == "code":
        words: NDArray[np.str_] = np.array(column.words)[values]
        return words
    return values
