"""The unit and the meaning of every exported column."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from heliolog._pipeline.columns import COLUMNS, SUMMED, Period
from heliolog._pipeline.flags import BAD, MEANINGS, Source, SunshineMethod, Test, labels

Kind = Literal["time", "clock", "date", "month", "number", "integer", "flags", "code", "text"]
Statistic = Literal["mean", "sum", "minimum", "maximum", ""]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    statistic: Statistic = ""  # over the row's time; for a month, over each of its days before their mean
    words: tuple[str, ...] = ()  # of a code, by its number

    def field(self) -> dict[str, Any]:
        """As a field of a Table Schema."""
        field: dict[str, Any] = {"name": self.name, "type": _FIELD_TYPES[self.kind]}
        if self.kind == "time":
            field["tz"] = "UTC"
        return field | {"unit": self.unit, "description": self.meaning}


_FIELD_TYPES = {
    "time": "datetime",
    "clock": "datetime",  # with no zone
    "date": "string",
    "month": "string",
    "number": "number",
    "integer": "integer",
    "flags": "integer",
    "code": "string",
    "text": "string",  # letters, digits and + - _ only
}

_RADIATION = {
    "ghi": "global horizontal",
    "dni": "direct normal",
    "dhi": "diffuse horizontal",
    "bhi": "direct horizontal",
    "extra": "extraterrestrial horizontal",
}


def _code(name: str, meaning: str, words: list[str]) -> Column:
    return Column(name, "code", f"{meaning}: {', '.join(words[1:])}", words=tuple(words))


_FIXED = {
    column.name: column
    for column in (
        Column("time", "time", "end of the interval, UTC"),
        Column("date", "date", "day, in the station's standard time"),
        Column("month", "month", "month, in the station's standard time"),
        Column("duration", "integer", "length of the interval", "s"),
        Column("kt", "number", "clearness index, ghi / extra"),
        Column("sunshine", "number", "sunshine duration", "h", "sum"),
        _code("sunshine_method", "how sunshine was found", labels(SunshineMethod)),
        Column("day_length", "number", "time with the sun's centre above the horizon", "h", "sum"),
        Column("air_temperature", "number", "air temperature", "°C", "mean"),
        Column("relative_humidity", "number", "relative humidity", "%", "mean"),
        Column("tmin", "number", "lowest air temperature", "°C", "minimum"),
        Column("tmax", "number", "highest air temperature", "°C", "maximum"),
    )
}


LOCAL_TIME = Column("local_time", "clock", "end of the interval, in the station's standard time")
"""Added for spreadsheets, which know no zones and take `time` for text."""


@cache
def describe(period: Period, filled: bool = False) -> list[Column]:
    models = [f"{name}_model" for name in SUMMED if filled]
    return [_column(name, period) for name in (*COLUMNS[period], *models)]


def flag_meanings() -> list[tuple[int, str, str]]:
    """The bit, name and meaning of each quality test."""
    return [
        (test.value, str(test.name).lower(), f"{MEANINGS[test]} ({'bad' if test & BAD else 'suspect'})")
        for test in Test
    ]


def _column(name: str, period: Period) -> Column:
    if name in _RADIATION and period in ("native", "5min"):
        return Column(name, "number", f"{_RADIATION[name]} irradiance", "W/m²", "mean")
    if name in _RADIATION:
        column = Column(name, "number", f"{_RADIATION[name]} irradiation", "MJ/m²", "sum")
    else:
        column = _FIXED.get(name) or _companion(name, period)
    if period == "month" and column.statistic:
        return Column(name, "number", f"mean daily {column.meaning}", column.unit, column.statistic)
    return column


def _companion(name: str, period: Period) -> Column:
    component, _, part = name.rpartition("_")
    covered = (
        "the month's days that have" if period == "month" else "extraterrestrial energy in intervals with"
    )
    return {
        "source": _code(name, f"origin of {component}", labels(Source)),
        "flags": Column(name, "flags", f"sum of the bits of the tests that {component} failed"),
        "tested": Column(name, "flags", f"sum of the bits of the tests that applied to {component}"),
        "coverage": Column(name, "number", f"share of {covered} {component}"),
        "model": Column(name, "text", f"the models that estimated {component}"),
        "peak": Column(name, "number", f"highest interval mean of {component}", "W/m²", "maximum"),
    }[part]
