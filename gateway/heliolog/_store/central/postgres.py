"""PostgreSQL. Every key starts with the station and holds the time, as Citus and TimescaleDB require."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import psycopg
from numpy.typing import NDArray
from psycopg import sql

from heliolog._base import cells
from heliolog._base.arrays import length
from heliolog._base.times import day_date, day_number, iso_time
from heliolog._config.stations import Station
from heliolog._pipeline.columns import COLUMNS, Period, dtype_of
from heliolog._store.central import (
    CONNECT_TIMEOUT,
    FORMAT,
    TABLES,
    TIMEOUT,
    CentralError,
    Change,
    check_format,
)

_CREATION_LOCK = 0x48454C4F
_TYPES = {"float64": "double precision", "uint8": "text", "uint32": "integer", "int64": "integer"}
_LABEL_TYPES = {"time": "timestamptz", "date": "date", "month": "date"}

_BOOKKEEPING = (
    """CREATE TABLE heliolog.stations (
        station text PRIMARY KEY,
        name text NOT NULL,
        latitude double precision NOT NULL,
        longitude double precision NOT NULL,
        altitude double precision NOT NULL,
        utc_offset double precision NOT NULL,
        simulated boolean NOT NULL
    )""",
    """CREATE TABLE heliolog.marks (
        station text, date date, mark bigint NOT NULL, PRIMARY KEY (station, date)
    )""",
    "CREATE TABLE heliolog.format (version integer NOT NULL)",
    f"INSERT INTO heliolog.format VALUES ({FORMAT})",
)

Comments = Mapping[Period, Mapping[str, str]]


class Postgres:
    """Nothing is kept in the session, so a pooler may stand in between."""

    def __init__(self, url: str, password: str | None, comments: Comments) -> None:
        with _explained():
            self._db = psycopg.connect(
                url,
                password=password,
                autocommit=True,
                prepare_threshold=None,
                client_encoding="UTF8",
                fallback_application_name="heliolog",
                connect_timeout=CONNECT_TIMEOUT,
                keepalives_idle=TIMEOUT // 2,
                keepalives_interval=10,
                tcp_user_timeout=TIMEOUT * 1000,
            )
        try:
            self._prepare(comments)
        except BaseException:
            self.close()
            raise

    def marks(self, name: str, since: int) -> dict[int, int]:
        query = "SELECT date, mark FROM heliolog.marks WHERE station = %s AND date >= %s"
        with self._transaction():
            return {day_number(day): mark for day, mark in self._db.execute(query, (name, day_date(since)))}

    def place(self, name: str) -> tuple[float, float] | None:
        query = "SELECT latitude, longitude FROM heliolog.stations WHERE station = %s"
        with self._transaction():
            return self._db.execute(query, (name,)).fetchone()

    def describe(self, name: str, station: Station) -> None:
        title = station.name.replace("\0", " ")
        place = station.latitude, station.longitude, station.altitude, station.utc_offset
        with self._transaction():
            self._db.execute(
                "INSERT INTO heliolog.stations VALUES (%s, %s, %s, %s, %s, %s, %s) ON CONFLICT (station)"
                " DO UPDATE SET name = excluded.name, latitude = excluded.latitude,"
                " longitude = excluded.longitude, altitude = excluded.altitude,"
                " utc_offset = excluded.utc_offset, simulated = excluded.simulated",
                (name, title, *place, station.simulated),
            )

    def apply(self, name: str, station: Station, changes: list[Change], marks: dict[int, int]) -> None:
        with self._transaction():
            for change in changes:
                self._replace(name, change)
            self._db.execute(
                "INSERT INTO heliolog.marks SELECT %s, * FROM unnest(%s::date[], %s::bigint[])"
                " ON CONFLICT (station, date) DO UPDATE SET mark = excluded.mark",
                (name, list(map(day_date, marks)), list(marks.values())),
            )

    def close(self) -> None:
        self._db.close()

    def _replace(self, name: str, change: Change) -> None:
        table, label = f"heliolog.{TABLES[change.period]}", COLUMNS[change.period][0]
        bounds = (
            iso_time(each) if label == "time" else day_date(each) for each in (change.first, change.last)
        )
        self._db.execute(
            f"DELETE FROM {table} WHERE station = %s AND {label} BETWEEN %s AND %s", (name, *bounds)
        )
        if length(change.rows):
            statement = f"COPY {table} (station, {', '.join(change.rows)}) FROM STDIN (FORMAT csv)"
            with self._db.cursor().copy(statement) as copy:
                copy.write(cells.lines([name, *map(_spelled, change.rows.values())], ",", "\n"))

    def _prepare(self, comments: Comments) -> None:
        if not self._is_made():
            with self._transaction():
                self._db.execute(f"SELECT pg_advisory_xact_lock({_CREATION_LOCK})")
                if not self._is_made():
                    self._create(comments)
        with self._transaction():
            check_format(self._one("SELECT coalesce(max(version), 0) FROM heliolog.format"))

    def _is_made(self) -> bool:
        with _explained():
            query = "SELECT count(*) FROM pg_tables WHERE schemaname = 'heliolog' AND tablename = 'format'"
            return bool(self._one(query))

    def _create(self, comments: Comments) -> None:
        # IF NOT EXISTS would still need the right to make schemas, which a role given one may lack.
        if not self._one("SELECT count(*) FROM pg_namespace WHERE nspname = 'heliolog'"):
            self._db.execute("CREATE SCHEMA heliolog")
        for period, table in TABLES.items():
            label, *others = COLUMNS[period]
            columns = "".join(f"{name} {_TYPES[dtype_of(name)]}, " for name in others)
            self._db.execute(
                f"CREATE TABLE heliolog.{table}"
                f" (station text, {label} {_LABEL_TYPES[label]}, {columns}PRIMARY KEY (station, {label}))"
            )
            for name, text in comments[period].items():
                column = sql.Identifier("heliolog", table, name)
                self._db.execute(sql.SQL("COMMENT ON COLUMN {} IS {}").format(column, text))
        for statement in _BOOKKEEPING:
            self._db.execute(statement)

    def _one(self, query: str) -> Any:
        return self._db.execute(query).fetchall()[0][0]

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with _explained(), self._db.transaction():
            # The second frees the rows that a gateway held when its link died.
            self._db.execute(
                f"SET LOCAL statement_timeout = '{TIMEOUT}s';"
                f" SET LOCAL idle_in_transaction_session_timeout = '{TIMEOUT}s'"
            )
            yield


def _spelled(values: NDArray[Any]) -> cells.Cells:
    if values.dtype == "datetime64[s]":
        return cells.beside([cells.times(values.astype(np.int64)), "Z"])
    if values.dtype.kind == "M":
        values = values.astype("datetime64[D]")
    if values.dtype.kind in "MU":
        return cells.texts(values.astype("S"))
    return cells.numbers(values) if values.dtype.kind == "f" else cells.integers(values)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except psycopg.Error as error:
        cause = (str(error).strip().splitlines() or [type(error).__name__])[0]
        raise CentralError(f"PostgreSQL: {cause}") from error
