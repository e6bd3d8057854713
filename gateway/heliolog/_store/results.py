"""results.sqlite: sums and findings as plain tables. All of it can be derived again from the raw file.

It is a file of its own so that deriving never holds the lock that ingest needs.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from heliolog._base.arrays import Table, length
from heliolog._base.errors import StoreError
from heliolog._base.times import day_date
from heliolog._config.stations import Station
from heliolog._pipeline.columns import COLUMNS, Period, blank, dtype_of, laid_out
from heliolog._pipeline.series import Finding
from heliolog._store import database, doubt_table, sign_table
from heliolog._store.database import Connection, Migration

FILE_NAME = "results.sqlite"

SUMS: tuple[Period, ...] = ("hour", "day", "month")
_SQL_TYPES = {"f": "REAL", "M": "TEXT", "i": "INTEGER", "u": "INTEGER"}
_FETCH_ROWS = 8192
_ALWAYS = {name for period in SUMS for name in COLUMNS[period]}


def _declared(column: str) -> str:
    return f'"{column}" {_SQL_TYPES[np.dtype(dtype_of(column)).kind]}'


def _create(period: Period) -> str:
    columns = ", ".join(map(_declared, COLUMNS[period]))
    key = COLUMNS[period][0]
    return f"CREATE TABLE {period} (station TEXT, {columns}, PRIMARY KEY (station, {key})) WITHOUT ROWID"


# A further column needs no migration: `replace` adds it when a station first has values for it.
MIGRATIONS: list[Migration] = [
    (
        *map(_create, SUMS),
        *sign_table.SCHEMA,
        """CREATE TABLE findings (
            station TEXT, end INTEGER, start INTEGER, kind TEXT, sensor TEXT,
            PRIMARY KEY (station, end, start, kind, sensor)
        ) WITHOUT ROWID""",
        """CREATE TABLE fingerprints (
            station TEXT, day INTEGER, fingerprint INTEGER, PRIMARY KEY (station, day)
        ) WITHOUT ROWID""",
    ),
    ("DROP TABLE signs", "DELETE FROM fingerprints", *sign_table.SCHEMA, *doubt_table.SCHEMA),
]


def connect(folder: Path) -> Connection:
    if database.is_read_only(folder / FILE_NAME):
        # A card that has been remounted read-only may have damaged it too, and a copy reads no page.
        with suppress(StoreError), database.explained(FILE_NAME):
            copy = database.in_memory(folder / FILE_NAME, MIGRATIONS)
            if copy.execute("PRAGMA quick_check(1)").fetchone() == ("ok",):
                return copy
        return database.in_memory(None, MIGRATIONS)
    # A commit lost to a power cut takes its fingerprints with it, and those days are derived again.
    db = database.connect(folder / FILE_NAME, MIGRATIONS, synchronous="NORMAL")
    db.execute("PRAGMA secure_delete = OFF")  # Debian's would write zeros over all that is derived again
    return db


def read(
    db: Connection, name: str, station: Station, period: Period, days: range, columns: Sequence[str] = ()
) -> Table:
    """The label and `columns`, or all of them. Months are those that `days` touches."""
    key, *others = _stored(db, period)
    names = [key, *(column for column in others if column in columns or not columns)]
    cursor = db.execute(
        f"SELECT {', '.join(map(_selected, names))} FROM {period}"
        f" WHERE station = ? AND {key} BETWEEN ? AND ? ORDER BY {key}",
        (name, *_bounds(station, period, days)),
    )
    row_type = np.dtype([(column, dtype_of(column)) for column in names])
    parts = [np.zeros(0, row_type)]
    while rows := cursor.fetchmany(_FETCH_ROWS):
        parts.append(np.array(rows, row_type))
    table = {column: np.concatenate([part[column] for part in parts]) for column in names}
    return laid_out(table, dict.fromkeys((key, *columns))) if columns else table


def _stored(db: Connection, period: Period) -> list[str]:
    return [name for (name,) in db.execute("SELECT name FROM pragma_table_info(?) WHERE cid > 0", (period,))]


def _selected(column: str) -> str:
    """A row that was written without the column has NULL, which numpy takes only for NaN."""
    if column in _ALWAYS or np.isnan(blank(column, 1)[0]):
        return f'"{column}"'
    return f'coalesce("{column}", 0)'


def replace(db: Connection, name: str, station: Station, period: Period, days: range, table: Table) -> None:
    key = COLUMNS[period][0]
    db.execute(
        f"DELETE FROM {period} WHERE station = ? AND {key} BETWEEN ? AND ?",
        (name, *_bounds(station, period, days)),
    )
    if not length(table):
        return
    stored, cells, bound = _stored(db, period), {}, []
    for column, values in table.items():
        if values.dtype.kind == "f" and np.isnan(values).all():
            continue
        if column not in stored:
            db.execute(f"ALTER TABLE {period} ADD COLUMN {_declared(column)}")
        # Binding is most of an insert's cost, and on healthy days half the columns are all 0 or all 1.
        same = values.dtype.kind != "M" and (values == values[0]).all() and values[0] in (0, 1)
        cells[f'"{column}"'] = str(int(values[0])) if same else "?"
        if not same:  # SQLite stores NaN as NULL
            bound.append((values.astype(str) if values.dtype.kind == "M" else values).tolist())
    into, row = f"{period} (station, {', '.join(cells)})", f"?, {', '.join(cells.values())}"
    database.insert(db, into, row, [[name] * length(table), *bound])


def findings(db: Connection, name: str, station: Station, days: range) -> list[Finding]:
    rows = db.execute(
        "SELECT kind, sensor, start, end FROM findings WHERE station = ? AND end BETWEEN ? AND ?"
        " ORDER BY start, kind, sensor",
        (name, *_bounds(station, "hour", days)),
    )
    return [Finding(*row) for row in rows]


def replace_findings(
    db: Connection, name: str, station: Station, days: range, new: Iterable[Finding]
) -> None:
    db.execute(
        "DELETE FROM findings WHERE station = ? AND end BETWEEN ? AND ?",
        (name, *_bounds(station, "hour", days)),
    )
    db.executemany(
        "INSERT OR IGNORE INTO findings VALUES (?, ?, ?, ?, ?)",
        ((name, each.end, each.start, each.kind, each.sensor) for each in new),
    )


def fingerprints(db: Connection, name: str, days: range) -> dict[int, int]:
    """By day, what its stored results were derived from."""
    return dict(
        db.execute(
            "SELECT day, fingerprint FROM fingerprints WHERE station = ? AND day >= ? AND day < ?",
            (name, days.start, days.stop),
        )
    )


def replace_fingerprints(db: Connection, name: str, days: range, new: dict[int, int]) -> None:
    db.execute(
        "DELETE FROM fingerprints WHERE station = ? AND day >= ? AND day < ?", (name, days.start, days.stop)
    )
    known = [day for day in days if day in new]
    database.insert(db, "fingerprints", "?, ?, ?", [[name] * len(known), known, [new[day] for day in known]])


def forget(db: Connection, name: str) -> None:
    for table in (*SUMS, "findings", "signs", "fingerprints", "bases"):
        db.execute(f"DELETE FROM {table} WHERE station = ?", (name,))


def _bounds(station: Station, period: Period, days: range) -> tuple[Any, Any]:
    if period == "hour":
        return station.midnight(days.start) + 1, station.midnight(days.stop)
    width = 10 if period == "day" else 7
    return day_date(days.start).isoformat()[:width], day_date(days.stop - 1).isoformat()[:width]
