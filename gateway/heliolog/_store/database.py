"""Opening, versioning and transactions, for both of the store's files."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from heliolog._base.errors import DamagedStoreError, StoreError

APPLICATION_ID = 0x48454C4F  # "HELO"
BUSY_SECONDS = 600  # longer than a Pi takes to derive a station again

Connection = sqlite3.Connection
Migration = Sequence[str]
"""The statements that take a file from one format to the next. The first makes format 1 from nothing."""


def connect(path: Path, migrations: Sequence[Migration], synchronous: str) -> Connection:
    """Opens or makes a file, in the newest format. One from a later release is refused untouched."""
    if sqlite3.sqlite_version_info < (3, 37):  # older ones cut a joined blob at its first zero byte
        raise StoreError(f"Python here has SQLite {sqlite3.sqlite_version}; heliolog needs 3.37 or later")
    with explained(path.name):
        db = sqlite3.connect(path, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False)
        try:
            outdated = _format(db, path, len(migrations)) < len(migrations)
            db.execute(f"PRAGMA synchronous = {synchronous}")
            db.execute("PRAGMA journal_size_limit = 16777216")
            if outdated:
                _migrate(db, path, migrations)
            _use_wal(db)
        except BaseException:
            db.close()
            raise
    return db


def _format(db: Connection, path: Path, newest: int) -> int:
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
        for migration in migrations[_format(db, path, len(migrations)) :]:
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


@contextmanager
def writing(db: Connection) -> Iterator[None]:
    """All or nothing, holding the file's one write lock. Keep it short on the raw file: ingest waits."""
    with _transaction(db, "BEGIN IMMEDIATE"):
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
def _transaction(db: Connection, begin: str) -> Iterator[None]:
    with explained(db):
        db.execute(begin)
        try:
            yield
            db.execute("COMMIT")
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
        name = file if isinstance(file, str) else _file_name(file)
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            cure = "restore it from a backup" if name.startswith("raw") else "delete it; it is derived again"
            raise DamagedStoreError(f"{name} is damaged ({error}); {cure}") from error
        if code == sqlite3.SQLITE_FULL or getattr(error, "sqlite_errorname", "") == "SQLITE_IOERR_SHMSIZE":
            raise StoreError(f"cannot write {name}: the disk is full; free some space") from error
        raise StoreError(
            f"cannot use {name}: {error}; check the disk and the folder's permissions"
        ) from error


def _file_name(db: Connection) -> str:
    return Path(db.execute("PRAGMA database_list").fetchone()[2]).name
