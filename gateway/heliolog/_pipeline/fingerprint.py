"""A number for each day that changes whenever anything its results depend on does."""

from collections.abc import Iterator, Sequence
from hashlib import blake2b
from typing import Any

import numpy as np

from heliolog._base.arrays import Ints
from heliolog._base.raw import LogEntry
from heliolog._base.times import ALL_DAYS
from heliolog._config.stations import Station
from heliolog._pipeline.doubts import Doubts
from heliolog._pipeline.stages import VERSION

_FOR_EVER = 2**62
_UNDATED: dict[str, Any] = {"name": True, "sensors": {"__all__": {"calibrations", "iso_class", "datasheet"}}}


def fingerprints(
    station: Station, days: range, revisions: Ints, log: Sequence[LogEntry], doubts: Doubts | None = None
) -> dict[int, int]:
    """For those of `days` that have raw data. `revisions` has rows of first stamp, last stamp and token."""
    first, last, token = _with_corrected_clocks(revisions, log).T
    first_day, last_day = station.day_of(first), station.day_of(last)
    straddles = last_day != first_day
    day = np.concatenate([first_day, last_day[straddles]])
    token = np.concatenate([token, token[straddles]])
    inside = (day >= max(days.start, ALL_DAYS.start)) & (day < min(days.stop, ALL_DAYS.stop))
    numbers, index = np.unique(day[inside], return_inverse=True)

    prints = np.full(
        len(numbers), _digest(VERSION, station.model_dump_json(exclude=_UNDATED), _rules(station))
    )
    np.add.at(prints, index, token[inside])
    for start, end, facts in _dated_facts(station, log):
        rows = np.searchsorted(numbers, [station.day_of(start + 1), station.day_of(end) + 1])
        prints[slice(*rows)] += _digest(facts)
    doubts = doubts or {}
    return {
        day: number ^ doubts.get(day, 0)
        for day, number in zip(numbers.tolist(), prints.tolist(), strict=True)
    }


def basis(*stations: tuple[Station, object, Sequence[LogEntry]]) -> int:
    """One number for every day of some stations, each given with its raw data's state and its log."""
    return _digest(VERSION, [(each.model_dump_json(), _rules(each), *rest) for each, *rest in stations])


def _rules(station: Station) -> object:
    return [(row.name, row.aggregate, row.limits, row.stuck_hours) for row in station.quantities.values()]


def _with_corrected_clocks(revisions: Ints, log: Sequence[LogEntry]) -> Ints:
    """Adds the rows as each correction moves them. Corrections that overlap are refused by the log."""
    parts = [revisions]
    for entry in log:
        if entry.kind == "clock":
            moved = revisions[(revisions[:, 1] > entry.start) & (revisions[:, 0] <= entry.end)]
            moved[:, :2] = np.clip(moved[:, :2], entry.start + 1, entry.end) + entry.shift
            parts.append(moved)
    return np.concatenate(parts)


def _dated_facts(station: Station, log: Sequence[LogEntry]) -> Iterator[tuple[int, int, object]]:
    for name, sensor in station.sensors.items():
        starts = [station.time(calibration.start) for calibration in sensor.calibrations]
        for start, calibration in zip(starts, sensor.calibrations, strict=True):
            end = min((later for later in starts if later > start), default=_FOR_EVER)
            yield start, end, (name, calibration.model_dump_json(exclude={"instrument", "uncertainty"}))
    for entry in log:
        if entry.kind in ("exclude", "clock"):
            facts = entry.kind, entry.start, entry.end, entry.sensor, entry.shift
            yield entry.start, entry.end, facts
            yield entry.start + entry.shift, entry.end + entry.shift, facts


def _digest(*facts: object) -> int:
    return int.from_bytes(blake2b(repr(facts).encode(), digest_size=8).digest(), signed=True)
