"""Opening, versioning and transactions, for both of the store's files."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from heliolog._base.errors import DamagedStoreError, StoreError
from heliolog._store.checksums import checksum

APPLICATION_ID = 0x48454C4F  # "HELO"
BUSY_SECONDS = 600  # longer than a Pi takes to derive a station again
_ROWS_AT_ONCE = 16  # of a table's at most 2,000 columns, within the 32,766 values that a statement may have

Connection = sqlite3.Connection
Migration = Sequence[str]
"""The statements that take a file from one format to the next. The first makes format 1 from nothing."""


def connect(path: Path, migrations: Sequence[Migration], synchronous: str) -> Connection:
    """Opens or makes a file, in the newest format. One from a later release is refused untouched.

    A file that may not be written can still be read. If its format is older, a copy in memory stands in.
    """
    if sqlite3.sqlite_version_info < (3, 37):  # older ones cut a joined blob at its first zero byte
        raise StoreError(f"Python here has SQLite {sqlite3.sqlite_version}; heliolog needs 3.37 or later")
    with explained(path.name):
        if is_read_only(path):
            return _read_only(path, migrations)
        db = _open(str(path))
        try:
            outdated = format_of(db, path, len(migrations)) < len(migrations)
            db.execute(f"PRAGMA synchronous = {synchronous}")
            db.execute("PRAGMA journal_size_limit = 16777216")
            if outdated:
                _migrate(db, path, migrations)
            _use_wal(db)
        except BaseException:
            db.close()
            raise
    return db


def in_memory(path: Path | None, migrations: Sequence[Migration]) -> Connection:
    """A copy of the file, or an empty store if there is none. It is in the newest format, and is not kept."""
    db = _open(":memory:")
    if path and path.exists():
        with explained(path.name), closing(as_it_is(path)) as source:
            source.backup(db)
    _migrate(db, path or Path(), migrations)
    return db


def as_it_is(path: Path) -> Connection:
    """For reading only. Nothing is made or migrated."""
    has_log, has_index = (Path(f"{path}-{tail}").exists() for tail in ("wal", "shm"))
    if not has_log:  # mode=ro would leave -wal and -shm files behind
        options = "mode=ro&immutable=1" if is_read_only(path) else "mode=rw"
    elif has_index or not is_read_only(path):
        options = "mode=ro"
    else:  # SQLite indexes the log in memory only for one who has the file alone, and takes no locks
        options = f"mode=ro&vfs={'unix' if os.name == 'posix' else 'win32'}-none"
    # Not as_uri, whose form of a Windows share SQLite refuses.
    db = _open(
        f"file://{quote(os.fsencode('/' + path.absolute().as_posix().removeprefix('/')))}?{options}", True
    )
    if options.endswith("-none"):
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
    db.execute("PRAGMA query_only = ON")
    return db


def is_read_only(path: Path) -> bool:
    """As after the kernel has remounted a failing card, or for another user."""
    return any(each.exists() and not os.access(each, os.W_OK) for each in (path, path.parent))


def require_writable(path: Path) -> None:
    if is_read_only(path):
        raise _read_only_error(path.name) from PermissionError(path)


def _read_only_error(name: str) -> StoreError:
    return StoreError(
        f"cannot write {name}: it is read-only; check the folder's permissions, and the disk for errors"
    )


def _open(name: str, uri: bool = False) -> Connection:
    db = sqlite3.connect(name, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False, uri=uri)
    db.create_function("checksum", -1, checksum, deterministic=True)
    return db


def _read_only(path: Path, migrations: Sequence[Migration]) -> Connection:
    if path.exists():
        with closing(as_it_is(path)) as db:
            if format_of(db, path, len(migrations)) == len(migrations):
                return as_it_is(path)
    db = in_memory(path, migrations)
    db.execute("PRAGMA query_only = ON")
    return db


def format_of(db: Connection, path: Path, newest: int) -> int:
    application, version, tables = db.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and application != APPLICATION_ID:
        raise StoreError(f"{path} is another program's database; move it out of the station folder")
    if version > newest:
        raise StoreError(
            f"{path} has format {version}, from a newer heliolog (this one reads up to {newest}); "
            "upgrade heliolog. The file was not touched"
        )
    return int(version)


def _migrate(db: Connection, path: Path, migrations: Sequence[Migration]) -> None:
    with writing(db):
        # Asked again under the lock: another process may have got here first.
        for migration in migrations[format_of(db, path, len(migrations)) :]:
            for statement in migration:
                db.execute(statement)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(migrations)}")


def _use_wal(db: Connection) -> None:
    # When two processes switch a new file at once, SQLite fails one of them instead of making it wait.
    while True:
        try:
            db.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise


def insert(db: Connection, into: str, row: str, columns: Sequence[Sequence[object]]) -> None:
    """`row` has a ? for each of `columns`. Many go in one statement, which takes half the time."""
    width = len(columns)
    cells: list[object] = [None] * (width * len(columns[0]))
    for place, column in enumerate(columns):
        cells[place::width] = column
    whole = len(cells) - len(cells) % (width * _ROWS_AT_ONCE)
    for rows, start, stop in ((_ROWS_AT_ONCE, 0, whole), (1, whole, len(cells))):
        if starts := range(start, stop, rows * width):
            statement = f"INSERT INTO {into} VALUES {', '.join([f'({row})'] * rows)}"
            db.executemany(statement, (cells[at : at + rows * width] for at in starts))


@contextmanager
def writing(db: Connection, keep: bool = True) -> Iterator[None]:
    """All or nothing, holding the file's one write lock. Keep it short on the raw file: ingest waits."""
    with _transaction(db, "BEGIN IMMEDIATE", "COMMIT" if keep else "ROLLBACK"):
        yield


@contextmanager
def reading(db: Connection) -> Iterator[None]:
    """One snapshot, which holds up no writer. Inside another transaction, that one's."""
    if db.in_transaction:
        yield
    else:
        with _transaction(db, "BEGIN"):
            yield


@contextmanager
def _transaction(db: Connection, begin: str, end: str = "COMMIT") -> Iterator[None]:
    with explained(db):
        db.execute(begin)
        try:
            yield
            db.execute(end)
        finally:
            if db.in_transaction:
                db.rollback()


@contextmanager
def explained(file: str | Connection) -> Iterator[None]:
    """Turns what the disk or a damaged file did to SQLite into a StoreError that says what to do."""
    try:
        yield
    except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
        raise
    except sqlite3.DatabaseError as error:
        name = file if isinstance(file, str) else (file_of(file) or Path("the store")).name
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise damaged(name, str(error)) from error
        if code == sqlite3.SQLITE_FULL or getattr(error, "sqlite_errorname", "") == "SQLITE_IOERR_SHMSIZE":
            raise StoreError(f"cannot write {name}: the disk is full; free some space") from error
        if code == sqlite3.SQLITE_READONLY:
            raise _read_only_error(name) from error
        raise StoreError(
            f"cannot use {name}: {error}; check the disk and the folder's permissions"
        ) from error


def damaged(name: str, cause: str) -> DamagedStoreError:
    if name.startswith("results"):
        return DamagedStoreError(f"{name} is damaged ({cause}); delete it; it is derived again")
    return DamagedStoreError(f"{name} is damaged ({cause}); restore it from a backup")


def file_of(db: Connection) -> Path | None:
    """None for one in memory."""
    name = db.execute("PRAGMA database_list").fetchone()[2]
    return Path(name) if name else None
