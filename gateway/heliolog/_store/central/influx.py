"""InfluxDB, by line protocol and InfluxQL over its 1.x HTTP interface."""

import gzip
import json
from base64 import b64encode
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import unquote, urlencode, urlsplit

import numpy as np
from numpy.typing import NDArray

from heliolog._base import cells
from heliolog._base.arrays import length
from heliolog._base.times import DAY
from heliolog._config.stations import Station
from heliolog._store.central import (
    CONNECT_TIMEOUT,
    FORMAT,
    TABLES,
    TIMEOUT,
    UNSURE,
    CentralError,
    Change,
    check_format,
)

_ANSWER_LIMIT = 2**24


class Influx:
    """Station ids and the database's name hold nothing that needs escaping."""

    def __init__(self, url: str, database: str, secret: str | None) -> None:
        parts = urlsplit(url)
        kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self._http = kind(str(parts.hostname), parts.port or kind.default_port, timeout=CONNECT_TIMEOUT)
        self._root, self._database = parts.path.rstrip("/"), database
        self._headers: dict[str, str] = {}
        if secret and not (parts.username or (secret.isascii() and secret.isprintable())):
            raise CentralError(
                "a token is plain ASCII; for a password, put the user in url: http://USER@HOST"
            )
        if parts.username:
            pair = f"{unquote(parts.username)}:{secret or ''}"
            self._headers["Authorization"] = f"Basic {b64encode(pair.encode()).decode()}"
        elif secret:
            self._headers["Authorization"] = f"Token {secret}"

    def marks(self, name: str, since: int) -> dict[int, int]:
        where = f"station = '{name}' AND time >= {since * DAY * 10**9}"
        rows = self._select(f"SELECT mark, format FROM heliolog_marks WHERE {where}")
        check_format(max((version or 0 for _, _, version in rows), default=0))
        return {time // DAY: mark for time, mark, _ in rows}

    def place(self, name: str) -> tuple[float, float] | None:
        rows = self._select(f"SELECT latitude, longitude FROM heliolog_stations WHERE station = '{name}'")
        return (rows[-1][1], rows[-1][2]) if rows else None

    def describe(self, name: str, station: Station) -> None:
        title = "".join(c if c.isprintable() else " " for c in station.name)
        title = title.replace("\\", "\\\\").replace('"', '\\"')
        place = station.model_dump(include={"latitude", "longitude", "altitude", "utc_offset", "simulated"})
        fields = "".join(f",{key}={value}" for key, value in place.items())
        self._write(f'heliolog_stations,station={name} name="{title}"{fields} 0\n'.encode())

    def apply(self, name: str, station: Station, changes: list[Change], marks: dict[int, int]) -> None:
        # There are no transactions, so the days are marked as unfinished until they are whole.
        self._mark(name, dict.fromkeys(marks, UNSURE))
        # Writing a point again keeps the fields that it no longer has.
        if deletions := [_deletion(name, station, change) for change in changes if change.removes]:
            self._query("; ".join(deletions))
        self._write(b"".join(_points(name, station, change) for change in changes if length(change.rows)))
        self._mark(name, marks)

    def close(self) -> None:
        self._http.close()

    def _mark(self, name: str, marks: dict[int, int]) -> None:
        line = "heliolog_marks,station={} mark={}i,format={}i {}\n"
        self._write(
            "".join(line.format(name, mark, FORMAT, day * DAY) for day, mark in marks.items()).encode()
        )

    def _select(self, query: str) -> list[list[Any]]:
        try:
            series = self._query(query).get("series")
        except CentralError as error:
            if "database not found" not in str(error):
                raise
            self._query(f'CREATE DATABASE "{self._database}"')
            return []
        return list(series[0]["values"]) if series else []

    def _query(self, query: str) -> dict[str, Any]:
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        status, answer = self._post("query", {"epoch": "s"}, urlencode({"q": query}).encode(), form)
        results = answer.get("results")
        if status != 200 or not isinstance(results, list) or not results:
            raise _refusal(status, answer)
        for result in results:
            if "error" in result:
                raise _refusal(status, result)
        return dict(results[0])

    def _write(self, lines: bytes) -> None:
        if lines:
            packed = gzip.compress(lines, compresslevel=3)
            status, answer = self._post("write", {"precision": "s"}, packed, {"Content-Encoding": "gzip"})
            # What is older than the database keeps would be refused for ever.
            if status != 204 and "beyond retention policy" not in str(answer):
                raise _refusal(status, answer)

    def _post(
        self, route: str, options: dict[str, str], body: bytes, headers: dict[str, str]
    ) -> tuple[int, dict[str, Any]]:
        """A redirection is not followed: it could carry the password to another server."""
        path = f"{self._root}/{route}?{urlencode({'db': self._database} | options)}"
        try:
            if self._http.sock is None:
                self._http.connect()
            self._http.sock.settimeout(TIMEOUT)
            self._http.request("POST", path, body, self._headers | headers)
            response = self._http.getresponse()
            content = response.read(_ANSWER_LIMIT)
        except (OSError, HTTPException) as error:
            raise CentralError(f"no answer from InfluxDB at {self._http.host}: {error!s:.200}") from error
        try:
            answer = json.loads(content)
        except (ValueError, RecursionError):
            answer = None
        return response.status, answer if isinstance(answer, dict) else {}


def _refusal(status: int, answer: dict[str, Any]) -> CentralError:
    if cause := answer.get("error") or answer.get("message"):
        return CentralError(f"InfluxDB: {cause!s:.300}")
    return CentralError(f"the answer (HTTP {status}) is not InfluxDB's")


def _deletion(name: str, station: Station, change: Change) -> str:
    first, last = change.first, change.last
    if change.period in ("day", "month"):
        first, last = station.midnight(first), station.midnight(last + 1) - 1
    where = f"station = '{name}' AND time >= {first * 10**9} AND time <= {last * 10**9}"
    return f"DELETE FROM heliolog_{TABLES[change.period]} WHERE {where}"


def _points(name: str, station: Station, change: Change) -> bytes:
    """A day, and a month's first day, stand at local noon, which is that date in most viewers' zones."""
    (label, labels), *others = change.rows.items()
    stamps = labels.astype("datetime64[s]").astype(np.int64)
    fields = [_field(key, values) for key, values in others]
    if label != "time":
        stamps += DAY // 2 - station.offset
        fields.append(_field(label, labels.astype(str)))
    series = f"heliolog_{TABLES[change.period]},station={name} "
    return cells.lines([series, *fields, " ", cells.integers(stamps)], "", "\n").replace(b" ,", b" ")


def _field(key: str, values: NDArray[Any]) -> cells.Cells:
    if values.dtype.kind == "f":
        return cells.only(np.isfinite(values), cells.beside([f",{key}=", cells.numbers(values)]))
    if values.dtype.kind == "U":
        return cells.only(values != "", cells.beside([f',{key}="', cells.texts(values.astype("S")), '"']))
    return cells.beside([f",{key}=", cells.integers(values), "i"])
