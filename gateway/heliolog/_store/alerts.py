"""What has been announced, and what is still to be delivered.

It is in raw.sqlite because deriving everything again must not announce anything again.
"""

from dataclasses import dataclass
from typing import Literal

from heliolog._store.database import Connection

SCHEMA = (
    """CREATE TABLE alerts (
        id INTEGER PRIMARY KEY,
        station TEXT NOT NULL,
        kind TEXT NOT NULL,
        subject TEXT NOT NULL,
        start INTEGER NOT NULL,
        end INTEGER NOT NULL,
        recovered INTEGER NOT NULL
    )""",
    "CREATE INDEX alerts_station ON alerts (station)",
    """CREATE TABLE announcements (
        id INTEGER PRIMARY KEY,
        written INTEGER NOT NULL,
        topic TEXT NOT NULL,
        body TEXT NOT NULL,
        due_log INTEGER NOT NULL,
        due_mqtt INTEGER NOT NULL,
        due_webhook INTEGER NOT NULL
    )""",
    "CREATE TABLE alert_marks (station TEXT PRIMARY KEY, checked INTEGER NOT NULL) WITHOUT ROWID",
)

Channel = Literal["log", "mqtt", "webhook"]


@dataclass(frozen=True)
class Alert:
    station: str  # empty for a node
    kind: str
    subject: str  # a sensor or a node
    start: int
    end: int
    recovered: bool = False
    id: int | None = None


@dataclass(frozen=True)
class Announcement:
    id: int
    topic: str
    body: str


def of_station(db: Connection, station: str) -> list[Alert]:
    rows = db.execute(
        "SELECT station, kind, subject, start, end, recovered, id FROM alerts WHERE station = ? ORDER BY id",
        (station,),
    )
    return [Alert(*row) for row in rows]


def save(db: Connection, alert: Alert) -> int:
    """Adds it, or replaces the one with its id."""
    values = alert.id, alert.station, alert.kind, alert.subject, alert.start, alert.end, alert.recovered
    return db.execute("REPLACE INTO alerts VALUES (?, ?, ?, ?, ?, ?, ?)", values).lastrowid or 0


def checked(db: Connection, station: str) -> int | None:
    """How far the station's data reached when it was last marked as checked."""
    row = db.execute("SELECT checked FROM alert_marks WHERE station = ?", (station,)).fetchone()
    return int(row[0]) if row else None


def mark_checked(db: Connection, station: str, time: int) -> None:
    db.execute("REPLACE INTO alert_marks VALUES (?, ?)", (station, time))


def announce(db: Connection, written: int, topic: str, body: str, webhook: bool) -> None:
    db.execute("INSERT INTO announcements VALUES (NULL, ?, ?, ?, 1, 1, ?)", (written, topic, body, webhook))


def due(db: Connection, channel: Channel, since: int) -> list[Announcement]:
    rows = db.execute(
        f"SELECT id, topic, body FROM announcements WHERE due_{channel} AND written >= ? ORDER BY id",
        (since,),
    )
    return [Announcement(*row) for row in rows]


def delivered(db: Connection, channel: Channel, announcement: Announcement) -> None:
    db.execute(f"UPDATE announcements SET due_{channel} = 0 WHERE id = ?", (announcement.id,))


def retained(db: Connection) -> list[Announcement]:
    """The last announcement of each topic, where the broker has had it."""
    rows = db.execute(
        "SELECT id, topic, body FROM announcements"
        " WHERE NOT due_mqtt AND id IN (SELECT max(id) FROM announcements GROUP BY topic) ORDER BY id"
    )
    return [Announcement(*row) for row in rows]
