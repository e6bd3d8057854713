"""Arrays of any length. A long one lies in a temporary file, and is worked on a piece at a time.

The functions here take plain arrays too, and give one back whenever the result is short.
"""

import os
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from itertools import pairwise
from typing import IO, Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from heliolog._base.arrays import Bools, Ints
from heliolog._base.errors import InputError

PIECE = 2**17  # rows

_ON_DISK = "/var/tmp"  # /tmp may be memory
_SAMPLES = 16  # of each piece, by which a sort is cut into even parts


class Spool:
    """Indexing gives an array in memory."""

    def __init__(self, dtype: DTypeLike) -> None:
        self.dtype, self._start, self._length = np.dtype(dtype), 0, 0
        self._held: list[NDArray[Any]] = []
        self._scratch: _Scratch | None = None

    def __len__(self) -> int:
        return self._length

    def extend(self, values: NDArray[Any]) -> None:
        self._held.append(values.astype(self.dtype, copy=False))
        self._length += len(values)
        if self._length > PIECE:
            self._write(self._length - sum(map(len, self._held)), *self._held)
            self._held = []

    def finished(self) -> "Long":
        return self if self._scratch else np.concatenate([np.zeros(0, self.dtype), *self._held])

    def part(self, start: int, stop: int) -> "Spool":
        """Some rows, on the same file."""
        part = copy(self)
        part._start, part._length = self._start + start, stop - start
        return part

    @overload
    def __getitem__(self, rows: int) -> Any: ...
    @overload
    def __getitem__(self, rows: slice | Ints) -> NDArray[Any]: ...
    def __getitem__(self, rows: int | slice | Ints) -> Any:
        if isinstance(rows, int | np.integer):
            return self._read(range(self._length)[rows], 1)[0]
        if isinstance(rows, slice):
            start, stop, stride = rows.indices(self._length)
            if stride == 1:
                return self._read(start, max(stop - start, 0))
            rows = np.arange(start, stop, stride)
        values = np.empty(len(rows), self.dtype)
        for places, start, piece in self._around(rows):
            values[places] = piece[rows[places] - start]
        return values

    def __setitem__(self, rows: slice | Ints, values: NDArray[Any]) -> None:
        if isinstance(rows, slice):
            return self._write(rows.start, values)
        for places, start, piece in self._around(rows):
            piece[rows[places] - start] = values[places]
            self._write(start, piece)
        return None

    def _around(self, rows: Ints) -> Iterator[tuple[Ints, int, NDArray[Any]]]:
        """The stretches that hold `rows`: each with its places among them, and its first row."""
        number = rows // PIECE
        order = np.argsort(number, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(number[order])) + 1) if len(rows) else ():
            first, last = int(rows[places].min()), int(rows[places].max())
            yield places, first, self._read(first, last + 1 - first)

    def _read(self, start: int, rows: int) -> NDArray[Any]:
        values = np.empty(rows, self.dtype)
        with self._at(start) as file:
            file.readinto(values)  # type: ignore[attr-defined]
        return values

    def _write(self, start: int, *arrays: NDArray[Any]) -> None:
        with self._at(start) as file:
            file.writelines(np.ascontiguousarray(each, self.dtype).data for each in arrays)
            file.flush()

    @contextmanager
    def _at(self, row: int) -> Iterator[IO[bytes]]:
        try:
            self._scratch = self._scratch or _Scratch()
            self._scratch.file.seek((self._start + row) * self.dtype.itemsize)
            yield self._scratch.file
        except OSError as error:
            raise InputError(
                f"a file this long needs working room in {_folder()} ({error.strerror}); "
                "free some, or name another folder in TMPDIR"
            ) from None


class _Scratch:
    """A file with no name, which goes with the last spool on it, however the process ends."""

    def __init__(self) -> None:
        self.file: IO[bytes] = tempfile.TemporaryFile(dir=_folder())  # noqa: SIM115
        weakref.finalize(self, self.file.raw.close)


def _folder() -> str:
    usable = not os.environ.get("TMPDIR") and os.access(_ON_DISK, os.W_OK)
    return _ON_DISK if usable else tempfile.gettempdir()


Long = NDArray[Any] | Spool
Elementwise = Callable[..., NDArray[Any]]


def slices(rows: int) -> Iterator[slice]:
    """At least one."""
    return (slice(start, min(start + PIECE, rows)) for start in range(0, rows or 1, PIECE))


def pieces(*arrays: Long) -> Iterator[list[NDArray[Any]]]:
    return ([each[rows] for each in arrays] for rows in slices(len(arrays[0])))


def joined(parts: Iterable[NDArray[Any]]) -> Long:
    """Of one or more parts."""
    spool = None
    for part in parts:
        spool = Spool(part.dtype) if spool is None else spool
        spool.extend(part)
    assert spool is not None
    return spool.finished()


def constant(value: float, rows: int) -> Long:
    """It takes no room, and cannot be changed."""
    return np.broadcast_to(value, rows)


def neighbours(array: Long) -> tuple[Long, Long]:
    """All rows but the last, and all but the first."""
    if isinstance(array, Spool):
        return array.part(0, len(array) - 1), array.part(1, len(array))
    return array[:-1], array[1:]


def mapped(function: Elementwise, *arrays: Long) -> Long:
    return joined(function(*each) for each in pieces(*arrays))


def revise(array: Long, change: Callable[..., object], *others: Long) -> None:
    """`change` alters each piece of `array` in place."""
    for rows in slices(len(array)):
        change(piece := array[rows], *(each[rows] for each in others))
        array[rows] = piece


def count(test: Callable[..., Bools], *arrays: Long) -> int:
    return sum(int(np.count_nonzero(test(*each))) for each in pieces(*arrays))


def where(test: Callable[..., Bools], *arrays: Long) -> Long:
    """The numbers of the rows that pass."""
    return joined(
        rows.start + np.flatnonzero(test(*(each[rows] for each in arrays))) for rows in slices(len(arrays[0]))
    )


def taken(array: Long, rows: Long) -> Long:
    return mapped(array.__getitem__, rows)


def backwards(array: Long) -> Long:
    return joined(array[rows][::-1] for rows in reversed([*slices(len(array))]))


def extremes(array: Long) -> tuple[Any, Any]:
    """The least and the greatest. NaN is passed over."""
    both = np.array([(np.fmin.reduce(each), np.fmax.reduce(each)) for [each] in pieces(array)])
    return np.fmin.reduce(both[:, 0]), np.fmax.reduce(both[:, 1])


def tally(parts: Iterable[NDArray[Any]]) -> tuple[NDArray[Any], Ints]:
    """The distinct values of one or more parts, in order, and how often each comes."""
    values, counts = None, np.zeros(0, np.int64)
    for part in parts:
        own, often = np.unique(part, return_counts=True)
        values, places = np.unique(own if values is None else np.append(values, own), return_inverse=True)
        counts = np.bincount(places, np.append(counts, often)).astype(np.int64)
    assert values is not None
    return values, counts


def is_rising(array: Long) -> bool:
    return not count(np.greater_equal, *neighbours(array))


def order(array: Long) -> Long:
    """The row numbers that sort whole numbers. Equal ones stay as they are."""
    return joined(rows for rows, _ in _sorted(array))


def distinct(array: Long) -> Long:
    """In order. np.unique hashes, which is many times slower on stamps that are nearly in order."""
    if is_rising(array):
        return array
    return joined(each[np.diff(each, prepend=each[:1] - 1) != 0] for _, each in _sorted(array))


def _sorted(array: Long) -> Iterator[tuple[Ints, Ints]]:
    """Row numbers and values, one range of values after another. Each range reads the pieces that meet it."""
    parts = [(rows, *extremes(array[rows])) for rows in slices(len(array))]
    edges = np.sort(array[:: max(PIECE // _SAMPLES, 1)])[_SAMPLES::_SAMPLES].tolist()
    for low, high in pairwise([-(2**63), *edges, 2**63 - 1]):
        numbers, values = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for rows, least, most in parts:
            if least < high and most >= low:
                inside = np.flatnonzero(((piece := array[rows]) >= low) & (piece < high))
                numbers.append(rows.start + inside)
                values.append(piece[inside])
        places = np.argsort(both := np.concatenate(values), kind="stable")
        yield np.concatenate(numbers)[places], both[places]
