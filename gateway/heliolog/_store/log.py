"""The station log. An entry is withdrawn, never deleted."""

import time
from dataclasses import replace

from heliolog._base.raw import LogEntry
from heliolog._store.database import Connection

SCHEMA = (
    """CREATE TABLE log (
        id INTEGER PRIMARY KEY,
        station TEXT NOT NULL,
        kind TEXT NOT NULL,
        start INTEGER NOT NULL,
        end INTEGER NOT NULL,
        sensor TEXT,
        note TEXT NOT NULL,
        shift INTEGER NOT NULL,
        written INTEGER NOT NULL,
        withdrawn INTEGER
    )""",
    "CREATE INDEX log_station ON log (station)",
)


def add(db: Connection, station: str, entry: LogEntry) -> LogEntry:
    cursor = db.execute(
        "INSERT INTO log (station, kind, start, end, sensor, note, shift, written)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (
            station,
            entry.kind,
            entry.start,
            entry.end,
            entry.sensor,
            entry.note,
            entry.shift,
            int(time.time()),
        ),
    )
    return replace(entry, id=cursor.lastrowid or 0)


def withdraw(db: Connection, station: str, entry: int) -> bool:
    """False if the station has no such entry standing."""
    cursor = db.execute(
        "UPDATE log SET withdrawn = ? WHERE id = ? AND station = ? AND withdrawn IS NULL",
        (int(time.time()), entry, station),
    )
    return cursor.rowcount == 1


def entries(db: Connection, station: str) -> list[LogEntry]:
    rows = db.execute(
        "SELECT kind, start, end, sensor, note, shift, id FROM log"
        " WHERE station = ? AND withdrawn IS NULL ORDER BY start, id",
        (station,),
    )
    return [LogEntry(*row) for row in rows]
