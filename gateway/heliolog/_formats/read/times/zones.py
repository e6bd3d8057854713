"""From the time on a file's clock to UTC, across daylight-saving changes."""

import re
import sys
import zoneinfo
from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from pathlib import Path

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Bools, Ints
from heliolog._base.errors import InputError
from heliolog._base.spool import Long
from heliolog._base.text import fold
from heliolog._base.times import DAY, HOUR, iso_time

_ABBREVIATIONS = {"brt": -3, "est": -5, "mst": -7, "pst": -8, "hst": -10, "sast": 2, "mez": 1}
_OFFSET = r"(?P<sign>[-+−])\s?(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?"
_STATED = re.compile(rf"(?:utc|gmt|z)?\s?(?:{_OFFSET})?")
_IN_NAME = re.compile(
    rf"(?<![a-z])(?:(?:utc?|gmt|universal time)(?:\s?{_OFFSET}h?)?"
    rf"|(?P<name>{'|'.join(_ABBREVIATIONS)}))(?![a-z])"
)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def fixed(seconds: float) -> timezone:
    return timezone(timedelta(seconds=seconds))


def parse_zone(text: str) -> tzinfo:
    if zone := zone_named(text):
        return zone
    raise InputError(
        f"--timezone {text!r} is not a zone; give UTC, an offset such as -03:00, "
        "or a name such as America/Sao_Paulo"
    )


def zone_named(text: str) -> tzinfo | None:
    """By its offset, its hours ahead of UTC, its abbreviation or its IANA name."""
    folded = fold(text)
    if folded in _ABBREVIATIONS:
        return fixed(_ABBREVIATIONS[folded] * HOUR)
    if re.fullmatch(r"[-+]?(\d|1[0-4])([.,](0+|50*|[27]50*))?", folded):
        return fixed(float(folded.replace(",", ".")) * HOUR)
    if folded and (match := _STATED.fullmatch(folded)) and (zone := _of_match(match)):
        return zone
    names = {name.lower(): name for name in zoneinfo.available_timezones() if name != "localtime"}
    return zoneinfo.ZoneInfo(name) if (name := names.get(folded.replace(" ", "_"))) else None


def zones_near(latitude: float, longitude: float) -> list[tzinfo]:
    """The few civil zones whose chief cities are nearest."""
    folders = (*map(Path, zoneinfo.TZPATH), *(Path(each, "tzdata", "zoneinfo") for each in sys.path))
    table = next((path for folder in folders if (path := folder / "zone.tab").is_file()), None)
    text = table.read_text(encoding="utf-8") if table else ""
    cities = re.findall(r"(?m)^\w\w\t([-+]\d\d)\d+([-+]\d{3})\d+\t(\S+)", text)
    cities.sort(key=lambda city: (int(city[0]) - latitude) ** 2 + (int(city[1]) - longitude) ** 2)
    return [zoneinfo.ZoneInfo(name) for _, _, name in cities[:8]]


def zone_in(heading: str) -> tzinfo | None:
    """The zone that a heading such as `Hora (UTC)` or `MST` names."""
    if not (match := _IN_NAME.search(fold(heading))):
        return None
    return fixed(_ABBREVIATIONS[match["name"]] * HOUR) if match["name"] else _of_match(match)


def without_zone(heading: str) -> str:
    return _IN_NAME.sub(" ", fold(heading))


def to_utc(local: Long, zone: tzinfo, lines: Long) -> Long:
    """`local` is in the order written, which tells the two passes through a repeated hour apart."""
    first, last = map(int, spool.extremes(local))
    offset, changes = offset_at(zone, first - DAY), list(_changes(zone, first - DAY, last + DAY))
    if not changes:
        return spool.mapped(lambda some: some - offset, local)
    times, olds, news = np.array(changes).T
    # A logger may close the last interval before a change on the old clock, so that stamp counts as old.
    offsets = np.append(offset, news)
    utc = spool.mapped(lambda some: some - offsets[np.searchsorted(times + olds, some)], local)
    edges = np.sort([times + np.minimum(olds, news), times + np.maximum(olds, news) + 1], axis=None)
    near = spool.where(lambda some: np.searchsorted(edges, some, "right") % 2 == 1, local)[:]
    shown, moved = local[near], utc[near]
    for time, old, new in changes:
        if new < old:
            rows = np.flatnonzero((shown >= time + new) & (shown <= time + old))
            moved[rows] = shown[rows] - np.where(_second_pass(shown[rows], time + old), new, old)
        elif len(rows := np.flatnonzero((shown > time + old) & (shown < time + new))):
            stamp = iso_time(shown[rows[0]])[:16].replace("T", " ")
            raise InputError(
                f"line {lines[near[rows[0]]]}: {stamp} never was in {zone}, whose clocks went forward then; "
                f"if the logger kept standard time, give --timezone {fixed(old)}"
            )
    utc[near] = moved
    return utc


def _second_pass(local: Ints, last: int) -> Bools:
    """Which stamps of a repeated hour were written after the clock went back."""
    second = np.zeros(len(local), bool)
    if len(back := np.flatnonzero(np.diff(local) < 0)):
        second[back[0] + 1 :] = True
    else:  # hourly rows, or rows that were sorted afterwards
        second[1:] = np.diff(local) == 0
        second[-1:] |= local[-1:] == last
    return second


def _of_match(match: re.Match[str]) -> timezone | None:
    seconds = int(match["hours"] or 0) * HOUR + int(match["minutes"] or 0) * 60
    return fixed(seconds if match["sign"] == "+" else -seconds) if seconds <= 14 * HOUR else None


def offset_at(zone: tzinfo, time: int) -> int:
    return int(
        ((_EPOCH + timedelta(seconds=time)).astimezone(zone).utcoffset() or timedelta()).total_seconds()
    )


def _changes(zone: tzinfo, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """When the zone's offset changes, from what and to what."""
    old = offset_at(zone, start)
    for day in () if isinstance(zone, timezone) else range(start, end, DAY):
        if (new := offset_at(zone, day + DAY)) != old:
            changed = bisect_left(range(day, day + DAY), True, key=lambda time: offset_at(zone, time) == new)
            yield day + changed, old, new
            old = new
