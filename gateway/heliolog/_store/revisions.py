"""Which UTC days hold raw data, with a token for each that changes whenever the day does.

The tokens are random rather than counted, so that results left from before a restore never look current.
"""

from bisect import bisect_right
from collections.abc import Iterable

import numpy as np

from heliolog._base.arrays import Ints
from heliolog._base.times import DAY
from heliolog._store.database import Connection

SCHEMA = (
    """CREATE TABLE revisions (
        origin TEXT NOT NULL,
        day INTEGER NOT NULL,
        first INTEGER NOT NULL,
        last INTEGER NOT NULL,
        token INTEGER NOT NULL,
        PRIMARY KEY (origin, day)
    ) WITHOUT ROWID""",
)


def of_node(node: str) -> str:
    return f"node {node}"


def of_station(station: str) -> str:
    """The origin of a station's imports."""
    return f"station {station}"


def touch(db: Connection, origin: str, ends: Ints | Iterable[int]) -> None:
    """Call in the transaction that adds or hides rows ending at `ends`. The first and last of a day do."""
    stamps, rows, first = sorted(ends.tolist() if isinstance(ends, np.ndarray) else ends), [], 0
    while first < len(stamps):
        day = (stamps[first] - 1) // DAY
        stop = bisect_right(stamps, (day + 1) * DAY, first)
        rows.append((origin, day, stamps[first], stamps[stop - 1]))
        first = stop
    db.executemany(
        "INSERT INTO revisions VALUES (?, ?, ?, ?, random()) ON CONFLICT DO UPDATE"
        " SET first = min(first, excluded.first), last = max(last, excluded.last), token = excluded.token",
        rows,
    )


def state(db: Connection, station: str, nodes: list[str]) -> list[tuple[int, int | None]]:
    """Something that changes whenever any of a station's days does."""
    query = "SELECT count(*), sum(token >> 24) FROM revisions WHERE origin = ?"
    return [db.execute(query, (origin,)).fetchone() for origin in (of_station(station), *map(of_node, nodes))]


def between(db: Connection, station: str, nodes: list[str], start: int, end: int) -> Ints:
    """Rows of first stamp, last stamp and token, for a station's UTC days that meet (start, end]."""
    rows = []
    for origin in (of_station(station), *map(of_node, nodes)):
        rows += db.execute(
            "SELECT first, last, token FROM revisions WHERE origin = ? AND day BETWEEN ? AND ?",
            (origin, start // DAY, (end - 1) // DAY),
        ).fetchall()
    return np.array(rows, np.int64).reshape(-1, 3)
