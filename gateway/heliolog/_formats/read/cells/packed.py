"""The quick way through a regular stretch of a text file: its cells stay bytes, and numpy reads them.

Whatever is in the least irregular is declined, and goes the careful way. A test holds the two equal.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliolog._base.arrays import Bools, Floats, Ints
from heliolog._formats.read import limits

Letters = NDArray[np.uint8]
"""A column of cells: row i holds the i-th byte of each, or 0 past its end."""

_LONGEST = 40  # bytes of a cell
_EXACT = 15  # digits that a double holds, so that dividing them by a power of ten rounds as `float` does
_NEWLINE, _QUOTE, _SPACE = b'\n" '


@dataclass(frozen=True)
class Packed:
    """Stands in for an array of cells. The last is an empty one."""

    text: str
    data: NDArray[np.uint8]
    starts: Ints
    stops: Ints
    width: int

    @classmethod
    def of(cls, text: str, separator: str) -> "Packed | None":
        """`text` is whole lines. They must be ASCII, none blank, and all of as many cells."""
        if not text or not text.isascii():
            return None
        data, width = np.frombuffer(text.encode(), np.uint8), text.count(separator, 0, text.find("\n")) + 1
        stops = np.flatnonzero((data == ord(separator)) | (data == _NEWLINE))
        ends = stops[width - 1 :: width]
        if width < 2 or len(ends) * width != len(stops) or len(ends) != text.count("\n"):
            return None
        starts = np.append(0, stops[:-1] + 1)
        begun = (data[starts] > _SPACE) & (stops > starts)
        if (data[ends] != _NEWLINE).any() or not (begun[::width] | begun[1::width]).all():
            return None
        if (ends - starts[::width]).max() > limits.LINE_LENGTH:
            return None
        if quotes := text.count('"'):
            quoted = (data[starts] == _QUOTE) & (data[stops - 1] == _QUOTE) & (stops - starts > 1)
            if 2 * quoted.sum() != quotes or (data[starts] == _SPACE).any():
                return None
            starts, stops = starts + quoted, stops - quoted
        return cls(text, data, np.append(starts, 0), np.append(stops, 0), width)

    def __getitem__(self, places: NDArray[Any] | slice) -> NDArray[np.object_]:
        spans = map(slice, self.starts[places].tolist(), self.stops[places].tolist())
        return np.array(list(map(self.text.__getitem__, spans)), object)

    def letters(self, places: Ints) -> Letters | None:
        starts = self.starts[places]
        sizes = self.stops[places] - starts
        if not 0 < (longest := int(sizes.max(initial=0))) <= _LONGEST:
            return None
        letters, shortest = np.empty((longest, len(starts)), np.uint8), sizes.min()
        for place, row in enumerate(letters):
            self.data[place:].take(starts, out=row, mode="clip")
            if place >= shortest:
                row *= place < sizes
        return letters


def plain_numbers(letters: Letters, mark: str) -> tuple[Floats, Bools]:
    """The values of cells such as -12.5, and which cells are such. With no `mark`, only whole numbers are."""
    whole, negative = np.zeros(letters.shape[1]), letters[0] == ord("-")
    digits, decimals, marks = (np.zeros(letters.shape[1], np.uint8) for _ in range(3))
    for row in letters:
        figure = row - np.uint8(ord("0"))
        is_digit = figure < 10
        whole = np.where(is_digit, whole * 10 + figure, whole)
        digits += is_digit
        decimals += is_digit * marks
        if mark:
            marks += row == ord(mark)
    plain = (digits + marks + negative == np.count_nonzero(letters, axis=0)) & (marks < 2)
    values = whole / (10.0 ** np.arange(256))[decimals]
    return np.where(negative, -values, values), plain & (digits > 0) & (digits <= _EXACT)
