"""An import's rows, packed: their ends (int64), durations (int32) and each column (float64), little-endian.

A chunk is sorted by time, and its `place` counts the rows written before it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from heliolog._base.arrays import Ints
from heliolog._base.measurements import Column, LongMeasurements, Measurements
from heliolog._base.times import DAY
from heliolog._store.checksums import checksum, is_altered
from heliolog._store.database import Connection

ROWS = 2048
EVER = -(2**62), 2**62


@dataclass(frozen=True)
class Chunk:
    place: int
    first: int
    last: int
    data: bytes
    checksum: int | None

    def readable(self, columns: int) -> bool:
        return isinstance(self.data, bytes) and bool(self.data) and len(self.data) % _width(columns) == 0

    def sound(self, columns: int) -> bool:
        return self.readable(columns) and not is_altered(self.checksum, self.data)

    def ends(self, columns: int) -> Ints:
        return np.frombuffer(self.data, "<i8", len(self.data) // _width(columns))

    def day_bounds(self, columns: int) -> list[int]:
        """Its first and last stamp of each UTC day."""
        if not self.sound(columns):
            return [*range(self.first, self.last, DAY), self.last]
        ends = self.ends(columns)
        turns = np.flatnonzero(np.diff((ends - 1) // DAY))
        bounds: list[int] = ends[np.concatenate([[0, -1], turns, turns + 1])].tolist()
        return bounds


def packed(rows: LongMeasurements, place: int = 0) -> Iterator[Chunk]:
    for start in range(0, len(rows.end), ROWS):
        part = rows.select(slice(start, start + ROWS))
        arrays = part.end.astype("<i8"), part.duration.astype("<i4"), *(v.astype("<f8") for v in part.values)
        data = b"".join(array.tobytes() for array in arrays)
        yield Chunk(place + start, int(part.end[0]), int(part.end[-1]), data, checksum(data))


def unpacked(chunks: Iterable[Chunk], step: int, columns: Sequence[Column]) -> Measurements:
    """Sorted by time. Rows of one stamp are in the order of their chunks."""
    parts = []
    for data in [chunk.data for chunk in chunks] or [b""]:
        rows = len(data) // _width(len(columns))
        values = np.frombuffer(data, "<f8", len(columns) * rows, 12 * rows).reshape(len(columns), rows)
        parts.append((np.frombuffer(data, "<i8", rows), np.frombuffer(data, "<i4", rows, 8 * rows), *values))
    ends, durations, *others = (np.concatenate(each) for each in zip(*parts, strict=True))
    whole = Measurements(step, ends, durations.astype(np.int64), tuple(columns), tuple(others))
    return whole if (ends[1:] >= ends[:-1]).all() else whole.select(np.argsort(ends, kind="stable"))


def read(
    db: Connection, number: int, start: int = EVER[0], end: int = EVER[1], place: int = 0
) -> Iterator[Chunk]:
    """An import's chunks that meet (start, end], from `place` on, in the order written."""
    found = db.execute(
        "SELECT rowid FROM import_chunks WHERE import = ? AND last > ? AND first <= ? AND place >= ?"
        " ORDER BY place",
        (number, start, end, place),
    )
    query = "SELECT place, first, last, data, checksum FROM import_chunks WHERE rowid = ?"
    return (Chunk(*db.execute(query, key).fetchone()) for key in found.fetchall())


def write(db: Connection, number: int, chunks: Iterable[Chunk]) -> None:
    db.executemany(
        "REPLACE INTO import_chunks VALUES (?, ?, ?, ?, ?, ?)",
        ((number, each.place, each.first, each.last, each.data, each.checksum) for each in chunks),
    )


def extend(db: Connection, number: int, place: int, rows: Measurements) -> None:
    """Rows that come a few at a time lie loose until they fill a chunk, and are then packed together."""
    chunks = list(packed(rows, place))
    if (place + len(rows.end)) // ROWS > place // ROWS:
        loose = list(read(db, number, place=place - place % ROWS))
        if loose and all(each.sound(len(rows.columns)) for each in loose):
            db.execute("DELETE FROM import_chunks WHERE import = ? AND place >= ?", (number, loose[0].place))
            chunks = list(packed(unpacked(loose + chunks, rows.step, rows.columns), loose[0].place))
    write(db, number, chunks)


def _width(columns: int) -> int:
    return 12 + 8 * columns
