"""Which record numbers of each run have arrived, as ranges, and so which never did."""

from dataclasses import dataclass

from heliocore.record import Record
from heliolog._store.database import Connection

SCHEMA = (
    # The records `first` to `last` cover (start, end]. Until the run is dated, those are uptimes.
    """CREATE TABLE sequences (
        run INTEGER NOT NULL,
        first INTEGER NOT NULL,
        last INTEGER NOT NULL,
        start INTEGER NOT NULL,
        end INTEGER NOT NULL,
        dated INTEGER NOT NULL,
        PRIMARY KEY (run, first)
    ) WITHOUT ROWID""",
)


@dataclass
class _Range:
    first: int
    last: int
    start: int
    end: int
    dated: bool


@dataclass(frozen=True)
class Gap:
    """Records that the node numbered and the store lacks. They lay in (start, end]; None is unknown."""

    records: int
    start: int | None
    end: int | None


class Ranges:
    """Those ranges of a run that hold or adjoin some record numbers."""

    def __init__(self, db: Connection, run: int, numbers: list[int]) -> None:
        self._db = db
        self._run = run
        self._near = (run, max(numbers) + 1, min(numbers) - 1)
        self._changed = False
        query = (
            "SELECT first, last, start, end, dated FROM sequences WHERE run = ? AND first <= ? AND last >= ?"
        )
        self._ranges = [_Range(*row) for row in db.execute(query, self._near)]

    def __contains__(self, number: int) -> bool:
        return any(each.first <= number <= each.last for each in self._ranges)

    def add(self, record: Record, end: int) -> None:
        """`end` is 0 while the record has no time."""
        time = end or record.uptime
        new = _Range(record.sequence, record.sequence, time - record.duration, time, bool(end))
        for each in list(self._ranges):
            if each.last + 1 == new.first:
                new.first, new.start = each.first, each.start
                self._ranges.remove(each)
            elif each.first == new.last + 1:
                new.last, new.end = each.last, each.end
                self._ranges.remove(each)
        self._ranges.append(new)
        self._changed = True

    def save(self) -> None:
        if self._changed:
            self._db.execute("DELETE FROM sequences WHERE run = ? AND first <= ? AND last >= ?", self._near)
            rows = [(self._run, *vars(each).values()) for each in self._ranges]
            self._db.executemany("INSERT INTO sequences VALUES (?, ?, ?, ?, ?, ?)", rows)


def date(db: Connection, run: int, booted: int) -> None:
    db.execute(
        "UPDATE sequences SET start = start + :booted, end = end + :booted, dated = 1"
        " WHERE run = :run AND NOT dated",
        {"run": run, "booted": booted},
    )


def gaps(db: Connection, node: str) -> list[Gap]:
    """In the order of the runs. Numbers go on over a reboot, and start again at 0 on a wiped board."""
    ranges = _of_node(db, node)
    continued = {0, *(each.last + 1 for each in ranges)}
    found = []
    for before, after in zip([None, *ranges], ranges, strict=False):
        if after.first not in continued:
            expected = before.last + 1 if before and before.last < after.first else 0
            start = before.end if before and before.dated else None
            found.append(Gap(after.first - expected, start, after.start if after.dated else None))
    return found


def unbroken_until(db: Connection, node: str, record: Record) -> int:
    """The first number after a stored record that the store cannot be shown to have, of the same journal.

    Another run goes on from a range if it begins at the next number and no earlier in time.
    """
    rows = db.execute(
        "SELECT boot, first, last, start, end, dated FROM nodes JOIN runs ON node = nodes.id"
        " JOIN sequences ON run = runs.id WHERE name = ? AND last >= ? ORDER BY first",
        (node, record.sequence),
    ).fetchall()
    reached = None
    for boot, *fields in rows:
        each = _Range(*fields)
        if reached is None:
            reached = each if boot == record.boot and each.first <= record.sequence else None
        elif each.first == reached.last + 1 and each.dated and reached.dated and each.start >= reached.start:
            reached = each
    return (reached.last if reached else record.sequence) + 1


def journals(db: Connection, node: str) -> int:
    """How many times the node began its numbering: once, and again for each wiped or replaced board."""
    return sum(each.first == 0 for each in _of_node(db, node))


def _of_node(db: Connection, node: str) -> list[_Range]:
    rows = db.execute(
        "SELECT first, last, start, end, dated FROM nodes JOIN runs ON node = nodes.id"
        " JOIN sequences ON run = runs.id WHERE name = ? ORDER BY run, first",
        (node,),
    )
    return [_Range(*row) for row in rows]
