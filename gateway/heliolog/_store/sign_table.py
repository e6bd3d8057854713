"""Each day's signs, in results.sqlite: stored with its sums, so that a check never reads intervals."""

import numpy as np

from heliolog._base.arrays import Table
from heliolog._pipeline.signs import COLUMNS, HOURLY
from heliolog._store.database import Connection, insert

# `replace` adds a column for each further sign that it meets.
SCHEMA = (f"CREATE TABLE signs (station TEXT, day INTEGER, {HOURLY} BLOB, PRIMARY KEY (station, day))",)
_HOURS = np.dtype("<i4")  # in ten-thousandths
_UNKNOWN = -(2**31)


def read(db: Connection, station: str, columns: tuple[str, ...] = ()) -> Table:
    """`day` and `columns`, or all of them."""
    names = [name for name in _numbers(db) if name in columns or not columns]
    where = "FROM signs WHERE station = ? ORDER BY day"
    rows = db.execute(f"SELECT {', '.join(('day', *names))} {where}", (station,))
    day, *others = np.fromiter(rows, np.dtype((float, len(names) + 1))).T
    table = {name: np.full(len(day), np.nan) for name in columns or COLUMNS}
    table |= {"day": day.astype(np.int64), **dict(zip(names, others, strict=True))}
    if not columns or HOURLY in columns:
        packed = (row[0] for row in db.execute(f"SELECT {HOURLY} {where}", (station,)))
        hours = np.fromiter(packed, "V96", len(day)).view(_HOURS).reshape(-1, 24)
        table[HOURLY] = hours / 1e4
        table[HOURLY][hours == _UNKNOWN] = np.nan
    return table


def replace(db: Connection, station: str, days: range, table: Table) -> None:
    db.execute(
        "DELETE FROM signs WHERE station = ? AND day >= ? AND day < ?", (station, days.start, days.stop)
    )
    for name in sorted(table.keys() - {"day", HOURLY, *_numbers(db)}):
        db.execute(f"ALTER TABLE signs ADD COLUMN {name} REAL")
    hours = np.nan_to_num(np.clip(table[HOURLY] * 1e4, -1e9, 1e9).round(), nan=_UNKNOWN).astype(_HOURS)
    columns = ([*map(bytes, hours)] if name == HOURLY else each.tolist() for name, each in table.items())
    into = f"signs (station, {', '.join(table)})"
    insert(db, into, f"?{', ?' * len(table)}", [[station] * len(hours), *columns])


def _numbers(db: Connection) -> list[str]:
    return [name for _, name, kind, *_ in db.execute("PRAGMA table_info(signs)") if kind == "REAL"]
