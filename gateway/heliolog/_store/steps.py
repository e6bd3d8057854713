"""Where a node's clock jumped while it ran, and so which of its earlier stamps are in doubt."""

from collections.abc import Iterable
from dataclasses import dataclass

from heliocore.record import CLOCK_STEPPED, Record
from heliolog._store.database import Connection

SCHEMA = (
    # From `uptime` on, the run's records are stamped as if it had begun at `booted`.
    """CREATE TABLE steps (
        run INTEGER NOT NULL,
        uptime INTEGER NOT NULL,
        booted INTEGER NOT NULL,
        PRIMARY KEY (run, uptime)
    ) WITHOUT ROWID""",
)


@dataclass(frozen=True)
class Step:
    """The records stamped in (start, end] were made before the clock jumped forward by `seconds`."""

    seconds: int
    start: int
    end: int


def note(db: Connection, run: int, records: Iterable[Record]) -> None:
    for record in records:
        if record.clock & CLOCK_STEPPED and record.end:
            row = (run, record.uptime - record.duration, record.end - record.uptime)
            db.execute("INSERT OR IGNORE INTO steps VALUES (?, ?, ?)", row)


def of_node(db: Connection, node: str) -> list[Step]:
    rows = db.execute(
        "SELECT lag(uptime, 1, 0) OVER earlier, uptime, lag(steps.booted, 1, runs.booted) OVER earlier,"
        " steps.booted FROM nodes JOIN runs ON node = nodes.id JOIN steps ON run = runs.id WHERE name = ?"
        " WINDOW earlier AS (PARTITION BY run ORDER BY uptime) ORDER BY run, uptime",
        (node,),
    )
    return [
        Step(new - old, old + since, old + until)
        for since, until, old, new in rows
        if old and new != old and until > since
    ]
