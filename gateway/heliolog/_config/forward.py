"""`[forward.NAME]`: a central database that results are sent to. Its password is in the keys folder."""

import re
from typing import Literal, Self
from urllib.parse import parse_qs, urlsplit

from pydantic import Field, field_validator, model_validator

from heliolog._config.section import Name, Section

_POSTGRES = ("postgresql", "postgres")


def password_file(target: str) -> str:
    return f"{target}.forward"


class Forward(Section):
    url: str = Field(max_length=2000)
    database: str | None = None  # InfluxDB's
    periods: list[Literal["5min", "hour", "day", "month"]] = Field(
        ["5min", "hour", "day", "month"], min_length=1
    )
    stations: list[Name] | None = None  # None is all of them
    every_seconds: float = Field(60.0, ge=1, le=86400)

    @field_validator("url")
    @classmethod
    def _names_a_server(cls, url: str) -> str:
        wrong = ValueError("write postgresql://USER@HOST/DATABASE, or for InfluxDB http://HOST:8086 or https")
        try:
            parts = urlsplit(url)
            if parts.scheme not in _POSTGRES:
                _ = parts.port, (parts.hostname or "").encode("idna")
        except ValueError:
            raise wrong from None
        if parts.password is not None or "password" in parse_qs(parts.query):
            raise ValueError("take the password out, and put it in the file keys/NAME.forward")
        is_influx = (
            parts.scheme in ("http", "https") and parts.hostname and not (parts.query or parts.fragment)
        )
        if not re.fullmatch(r"[a-z]+://[!-~]*", url) or not (is_influx or parts.scheme in _POSTGRES):
            raise wrong
        return url

    @model_validator(mode="after")
    def _names_a_database(self) -> Self:
        if self.is_postgres and self.database is not None:
            raise ValueError("PostgreSQL's database is the end of url; remove database")
        if not self.is_postgres and not re.fullmatch(r"[\w.-]{1,64}", self.database or ""):
            raise ValueError('InfluxDB needs database = "NAME", of letters, digits, ., - and _')
        return self

    @property
    def is_postgres(self) -> bool:
        return urlsplit(self.url).scheme in _POSTGRES
