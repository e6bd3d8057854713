"""Imported files: their values as written, in packed chunks. An import is withdrawn, never deleted.

An import is staged in short transactions, so that ingest never waits for long, and stays hidden until
`publish`. It may grow afterwards, but a value once stored never changes.
"""

import json
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, fields, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from heliolog._base.errors import DamagedStoreError
from heliolog._base.lacking import lacking, with_columns
from heliolog._base.measurements import Column, LongMeasurements, Measurements, Unit
from heliolog._base.raw import Block
from heliolog._base.times import iso_time
from heliolog._store import import_chunks, revisions
from heliolog._store.checksums import checksum, is_altered
from heliolog._store.database import Connection, explained, writing

LOCK_NAME = "import.lock"
_CHUNKS_AT_ONCE, _CHUNKS_ALONE = 8, 64

SCHEMA = (
    """CREATE TABLE imports (
        id INTEGER PRIMARY KEY,
        station TEXT NOT NULL,
        file TEXT NOT NULL,
        part TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        format TEXT NOT NULL,
        reading TEXT NOT NULL,
        digest TEXT NOT NULL,
        step INTEGER NOT NULL,
        first INTEGER NOT NULL,
        last INTEGER NOT NULL,
        rows INTEGER NOT NULL,
        columns TEXT NOT NULL,
        imported INTEGER,
        withdrawn INTEGER
    )""",
    "CREATE INDEX imports_station ON imports (station, last)",
    """CREATE TABLE import_chunks (
        import INTEGER NOT NULL REFERENCES imports,
        place INTEGER NOT NULL,
        first INTEGER NOT NULL,
        last INTEGER NOT NULL,
        data BLOB NOT NULL
    )""",
    "CREATE UNIQUE INDEX import_chunks_time ON import_chunks (import, last, first, place)",
)

GROWTH = (
    "ALTER TABLE imports ADD COLUMN watch TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE imports ADD COLUMN precedes INTEGER",
    "ALTER TABLE imports ADD COLUMN checksum INTEGER",
    "UPDATE imports SET checksum = checksum(station, step, columns)",
    "ALTER TABLE import_chunks ADD COLUMN checksum INTEGER",
    "UPDATE import_chunks SET checksum = checksum(data)",
)


@dataclass(frozen=True)
class Import:
    station: str
    file: str
    part: str  # a zip's member, a workbook's sheet or a logger's array
    sha256: str  # of the file as given, or of a watch's options
    format: str
    reading: str  # for people: how its times were read
    digest: str  # of the rows that it began with and their meaning, however the file was saved
    step: int
    first: int
    last: int
    rows: int
    columns: tuple[Column, ...]
    imported: int | None = None  # None while it is staged
    withdrawn: int | None = None
    id: int = 0
    watch: str = ""  # the name of the `[watch]` that adds to it
    precedes: int | None = None  # merged from another store, and made before this import
    altered: bool = False  # what it says of its columns fails its checksum

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.file, self.part, self.watch and f"watch {self.watch}")))

    @property
    def origin(self) -> str:
        return f"import {self.id} ({self.name})"

    @property
    def recency(self) -> int:
        """Greater for a later import."""
        return (self.precedes << 32) - (1 << 31) + self.id if self.precedes else self.id << 32


_FIELDS = [field.name for field in fields(Import) if field.name != "altered"]


def listed(db: Connection, station: str | None = None) -> list[Import]:
    """In the order made, the withdrawn ones too."""
    return _select(db, "station = coalesce(?, station)", station)


def blocks(db: Connection, station: str, start: int, end: int) -> list[Block]:
    """The rows of the standing imports that are stamped in (start, end]."""
    found = [(entry, stored(db, entry, start, end)) for entry in standing(db, station, start, end)]
    return [rows.block(entry.origin, entry.recency) for entry, rows in found if len(rows.end)]


def standing(db: Connection, station: str, start: int, end: int) -> list[Import]:
    """Those that meet (start, end]."""
    return _select(db, "station = ? AND last > ? AND first <= ? AND withdrawn IS NULL", station, start, end)


def stored(
    db: Connection, entry: Import, start: int, end: int, *, skip_altered: bool = False
) -> Measurements:
    """An import's rows that are stamped in (start, end]."""
    chunks = list(import_chunks.read(db, entry.id, start, end))
    sound = [chunk for chunk in chunks if chunk.sound(len(entry.columns)) and not entry.altered]
    if len(sound) < len(chunks) and not skip_altered:
        first = iso_time(next(chunk.first for chunk in chunks if chunk not in sound))
        raise DamagedStoreError(
            f"{entry.origin} was altered on the disk, from {first}; mend it with `heliolog merge BACKUP`, "
            "or withdraw it and import its file again"
        )
    rows = import_chunks.unpacked(sound, entry.step, entry.columns)
    return rows.select(slice(*np.searchsorted(rows.end, (start, end), "right")))


@contextmanager
def staging(db: Connection, folder: Path) -> Iterator[None]:
    """Lets one process import at a time, so that whatever is found staged was left by one that died."""
    with explained(LOCK_NAME), closing(sqlite3.connect(folder / LOCK_NAME, timeout=0.2)) as lock:
        _acquire(lock)
        _discard_staged(db)
        try:
            yield
        finally:
            _discard_staged(db)


def stage(db: Connection, entry: Import, rows: LongMeasurements, *, alone: bool = False) -> int:
    """Writes an import that nothing sees yet, and returns its id. Call inside `staging`.

    With no daemon to take turns with, it is `alone`, and spares most commits and every pause.
    """
    with writing(db):
        number = enter(db, entry).id
    chunks = import_chunks.packed(rows)
    while some := list(islice(chunks, _CHUNKS_ALONE if alone else _CHUNKS_AT_ONCE)):
        with writing(db) if alone else _taking_turns(db):
            import_chunks.write(db, number, some)
    return number


def publish(
    db: Connection, shown: list[int], hidden: list[int], grown: Sequence[tuple[Import, LongMeasurements]] = ()
) -> None:
    """In one transaction, makes staged imports visible, withdraws standing ones, and adds to others."""
    changed = [_day_bounds(db, number) for number in (*shown, *hidden)]
    now = int(time.time())
    with writing(db):
        db.executemany("UPDATE imports SET imported = ? WHERE id = ?", ((now, each) for each in shown))
        db.executemany("UPDATE imports SET withdrawn = ? WHERE id = ?", ((now, each) for each in hidden))
        for station, ends in changed:
            revisions.touch(db, revisions.of_station(station), ends)
        for entry, rows in grown:
            db.execute("UPDATE imports SET sha256 = ? WHERE id = ?", (entry.sha256, entry.id))
            for piece in rows.pieces():
                add(db, entry, piece)


def enter(db: Connection, entry: Import) -> Import:
    """Writes the entry alone, under a new id. Call inside a transaction."""
    record = asdict(entry) | {"id": None}
    record["columns"] = json.dumps(record["columns"])
    record["checksum"] = checksum(entry.station, entry.step, record["columns"])
    names = [*_FIELDS, "checksum"]
    query = f"INSERT INTO imports ({', '.join(names)}) VALUES ({', '.join(f':{name}' for name in names)})"
    return replace(entry, id=db.execute(query, record).lastrowid or 0)


def add(db: Connection, entry: Import, rows: Measurements) -> int:
    """Gives an import the rows that it lacks, and returns how many. Call inside a transaction."""
    rows = with_columns(rows, entry.columns)
    held = stored(db, entry, int(rows.end[0]) - 1, int(rows.end[-1]), skip_altered=True)
    rows = rows.select(lacking(rows, [held]).any(axis=0) | ~np.isin(rows.end, held.end))
    if count := len(rows.end):
        (place,) = db.execute("SELECT rows FROM imports WHERE id = ?", (entry.id,)).fetchone()
        import_chunks.extend(db, entry.id, place, rows)
        db.execute(
            "UPDATE imports SET rows = rows + ?, first = min(first, ?), last = max(last, ?) WHERE id = ?",
            (count, int(rows.end[0]), int(rows.end[-1]), entry.id),
        )
        revisions.touch(db, revisions.of_station(entry.station), rows.end)
    return count


def withdraw_at(db: Connection, entry: Import, moment: int) -> None:
    """As another store did. Call inside a transaction."""
    db.execute("UPDATE imports SET withdrawn = ? WHERE id = ?", (moment, entry.id))
    revisions.touch(db, revisions.of_station(entry.station), _day_bounds(db, entry.id)[1])


def _select(db: Connection, condition: str, *parameters: Any) -> list[Import]:
    query = f"SELECT checksum, {', '.join(_FIELDS)} FROM imports WHERE imported IS NOT NULL AND {condition}"
    found = []
    for check, *row in db.execute(f"{query} ORDER BY id", parameters).fetchall():
        record = dict(zip(_FIELDS, row, strict=True))
        altered = is_altered(check, record["station"], record["step"], record["columns"])
        record["columns"] = () if altered else _columns(record["columns"])
        found.append(Import(**record, altered=altered))
    return found


def _columns(text: str) -> tuple[Column, ...]:
    return tuple(Column(**each | {"unit": Unit(**each["unit"])}) for each in json.loads(text))


def _day_bounds(db: Connection, number: int) -> tuple[str, list[int]]:
    """An import's station, and its first and last stamp of each UTC day."""
    query = "SELECT station, CASE WHEN json_valid(columns) THEN json_array_length(columns) ELSE 0 END"
    station, columns = db.execute(f"{query} FROM imports WHERE id = ?", (number,)).fetchone()
    return station, [end for chunk in import_chunks.read(db, number) for end in chunk.day_bounds(columns)]


@contextmanager
def _taking_turns(db: Connection) -> Iterator[None]:
    """SQLite has no queue: a waiting writer only polls, so the lock is left free as long as it was held."""
    with writing(db):
        start = time.monotonic()
        yield
    time.sleep(min(time.monotonic() - start, 0.2))


def _acquire(lock: Connection) -> None:
    # SQLite's lock works on every system and dies with its process. Short waits let Ctrl-C through.
    while True:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise


def _discard_staged(db: Connection) -> None:
    for (number,) in db.execute("SELECT id FROM imports WHERE imported IS NULL").fetchall():
        some = f"SELECT rowid FROM import_chunks WHERE import = ? LIMIT {8 * _CHUNKS_AT_ONCE}"
        while True:
            with _taking_turns(db):
                if not db.execute(f"DELETE FROM import_chunks WHERE rowid IN ({some})", (number,)).rowcount:
                    db.execute("DELETE FROM imports WHERE id = ?", (number,))
                    break
