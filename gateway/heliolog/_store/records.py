"""The nodes' records, each kept as the bytes that the node signed, and clustered by node and time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby

from heliocore.record import Record, unpack_record
from heliocore.wire import Health
from heliolog._base.raw import Block
from heliolog._store import health, record_arrays, revisions, sequences, steps
from heliolog._store.database import Connection

UNTIMED = 0
_ROWS_AT_ONCE = 256

SCHEMA = (
    "CREATE TABLE nodes (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE)",
    # One for each boot that left records. `booted` is UTC at its uptime 0, once the node has known the time.
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY,
        node INTEGER NOT NULL,
        boot INTEGER NOT NULL,
        booted INTEGER,
        conflicts INTEGER NOT NULL DEFAULT 0,
        UNIQUE (node, boot)
    )""",
    # `end` is the record's own, or its uptime after `booted`, or UNTIMED while there is neither.
    """CREATE TABLE records (
        node INTEGER NOT NULL,
        end INTEGER NOT NULL,
        run INTEGER NOT NULL,
        sequence INTEGER NOT NULL,
        variant INTEGER NOT NULL,
        packed BLOB NOT NULL,
        PRIMARY KEY (node, end, run, sequence, variant)
    ) WITHOUT ROWID""",
    *sequences.SCHEMA,
    *steps.SCHEMA,
    *health.SCHEMA,
)

_NODE = "(SELECT id FROM nodes WHERE name = ?)"


@dataclass
class Added:
    new: int = 0
    repeated: int = 0
    conflicting: int = 0  # of the new ones: a known identity with other content. Both are kept


@dataclass
class _Run:
    id: int
    node: int
    name: str
    booted: int | None

    def end_of(self, record: Record) -> int:
        return record.end or (UNTIMED if self.booted is None else self.booted + record.uptime)


@dataclass(frozen=True)
class Extent:
    """What the store holds of one node."""

    records: int
    first: int | None
    last: int | None
    untimed: int  # kept, and in no result
    conflicts: int


def add(db: Connection, node: str, records: Sequence[Record], now: Health | None = None) -> Added:
    """Stores what is new, inside `writing`. `now` came with the records, and may date the untimed ones."""
    added = Added()
    for boot, group in groupby(records, lambda record: record.boot):
        run, rows = _find_run(db, node, boot) or _begin_run(db, node, boot), list(group)
        if timed := next((record for record in rows if record.end), None):
            _anchor(db, run, timed.end - timed.uptime)
        steps.note(db, run.id, rows)
        for at in range(0, len(rows), _ROWS_AT_ONCE):
            _insert(db, run, rows[at : at + _ROWS_AT_ONCE], added)
    if now and now.time and (current := _find_run(db, node, now.boot)):
        _anchor(db, current, now.time - now.uptime)
    return added


def blocks(db: Connection, node: str, start: int, end: int) -> list[Block]:
    # Joined by SQLite, because a Python object for each row would cost more than the whole pipeline.
    packed, count = db.execute(
        "SELECT CAST(group_concat(packed, '') AS BLOB), count(*)"
        f" FROM records WHERE node = {_NODE} AND end > ? AND end <= ?",
        (node, max(start, UNTIMED), end),
    ).fetchone()
    if not count:
        return []

    def booted(boot: int) -> int:
        run = _find_run(db, node, boot)
        return (run and run.booted) or 0

    return [record_arrays.to_block(node, packed, count, booted)]


def between(db: Connection, node: str, start: int = -1, end: int = 2**62) -> Iterator[tuple[int, Record]]:
    """The records that end in (start, end], each with that time. By default all, the untimed ones first."""
    rows = db.execute(
        f"SELECT end, packed FROM records WHERE node = {_NODE} AND end > ? AND end <= ?"
        " ORDER BY end, run, sequence, variant",
        (node, start, end),
    )
    return ((time, unpack_record(packed)) for time, packed in rows)


def node_names(db: Connection) -> list[str]:
    """Every node that has records."""
    return [name for (name,) in db.execute("SELECT name FROM nodes ORDER BY name")]


def extent(db: Connection, node: str) -> Extent:
    row = db.execute(
        f"""WITH this AS (SELECT {_NODE} AS id) SELECT
            (SELECT total(last - first + 1) FROM sequences JOIN runs ON run = runs.id WHERE node = this.id),
            (SELECT min(end) FROM records WHERE node = this.id AND end > {UNTIMED}),
            (SELECT max(end) FROM records WHERE node = this.id AND end > {UNTIMED}),
            (SELECT count(*) FROM records WHERE node = this.id AND end = {UNTIMED}),
            (SELECT total(conflicts) FROM runs WHERE node = this.id)
        FROM this""",
        (node,),
    ).fetchone()
    identities, first, last, untimed, conflicts = row
    return Extent(int(identities + conflicts), first, last, untimed, int(conflicts))


def _find_run(db: Connection, node: str, boot: int) -> _Run | None:
    query = f"SELECT id, node, booted FROM runs WHERE node = {_NODE} AND boot = ?"
    row = db.execute(query, (node, boot)).fetchone()
    return _Run(row[0], row[1], node, row[2]) if row else None


def _begin_run(db: Connection, node: str, boot: int) -> _Run:
    db.execute("INSERT OR IGNORE INTO nodes (name) VALUES (?)", (node,))
    query = f"INSERT INTO runs (node, boot) VALUES ({_NODE}, ?) RETURNING id, node"
    [(run, number)] = db.execute(query, (node, boot))
    return _Run(run, number, node, None)


def _anchor(db: Connection, run: _Run, booted: int) -> None:
    """Dates a run's untimed records. The first time heard stands, so that no record ever moves twice."""
    if run.booted is not None or booted <= 0:
        return
    run.booted = booted
    db.execute("UPDATE runs SET booted = ? WHERE id = ?", (booted, run.id))
    rows = db.execute(
        f"DELETE FROM records WHERE node = ? AND end = {UNTIMED} AND run = ? RETURNING variant, packed",
        (run.node, run.id),
    ).fetchall()
    for at in range(0, len(rows), _ROWS_AT_ONCE):
        _write(db, run, [(variant, unpack_record(row)) for variant, row in rows[at : at + _ROWS_AT_ONCE]])
    if rows:
        sequences.date(db, run.id, booted)


def _insert(db: Connection, run: _Run, records: Sequence[Record], added: Added) -> None:
    known = sequences.Ranges(db, run.id, [record.sequence for record in records])
    fresh: list[tuple[int, Record]] = []
    for record in records:
        if record.sequence not in known:
            known.add(record, run.end_of(record))
            fresh.append((0, record))
            continue
        added.new += _write(db, run, fresh)
        fresh.clear()
        twins = db.execute(
            "SELECT packed FROM records WHERE node = ? AND end = ? AND run = ? AND sequence = ?",
            (run.node, run.end_of(record), run.id, record.sequence),
        ).fetchall()
        if (record.pack(),) in twins:
            added.repeated += 1
        else:
            query = "UPDATE runs SET conflicts = conflicts + 1 WHERE id = ? RETURNING conflicts"
            [(variant,)] = db.execute(query, (run.id,))
            added.new += _write(db, run, [(variant, record)])
            added.conflicting += 1
    added.new += _write(db, run, fresh)
    known.save()


def _write(db: Connection, run: _Run, variants: Sequence[tuple[int, Record]]) -> int:
    rows = [(run.node, run.end_of(r), run.id, r.sequence, variant, r.pack()) for variant, r in variants]
    if rows:
        # One statement, since each one may have to wait for the interpreter's lock while the page is busy.
        values = ", ".join(["(?, ?, ?, ?, ?, ?)"] * len(rows))
        db.execute(f"INSERT INTO records VALUES {values}", list(chain.from_iterable(rows)))
    if ends := [row[1] for row in rows if row[1] != UNTIMED]:
        revisions.touch(db, revisions.of_node(run.name), ends)
    return len(rows)
