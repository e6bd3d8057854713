"""From each day's findings and signs to a station's episodes, and to the doubts that they cast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from heliolog._base.arrays import Table, select
from heliolog._base.raw import LogEntry
from heliolog._base.times import DAY, HOUR
from heliolog._config.stations import Station
from heliolog._diagnosis import dips, drift, fragments, gaps, levels, obstruction, stakes, wrong_clock
from heliolog._diagnosis.episodes import Episode, join
from heliolog._diagnosis.sky import Sky
from heliolog._pipeline.doubts import ALL_HOURS, DRIFTING, Doubts
from heliolog._pipeline.series import Finding
from heliolog._pipeline.signs import HOURLY

_UNTIMED = ("stuck", "dropouts")  # need only a high sun, not its place


@dataclass(frozen=True)
class _Lasting:
    """What the signs show by themselves."""

    shifts: list[Episode]
    of_global: list[Episode]
    drifts: list[Episode]
    doubts: Doubts


def diagnose(
    station: Station,
    findings: Sequence[Finding],
    signs: Table,
    log: Sequence[LogEntry] = (),
    bridge: bool = False,
    neighbours: Mapping[str, Table] | None = None,
) -> list[Episode]:
    """In order of their starts. `neighbours` are nearby stations' signs.

    `bridge` is for alerts: clouds are then no recovery, as in `join`, and a fault that returns is news.
    """
    lasting, timed = _lasting(station, signs, neighbours or {}), _with_intervals(signs)

    def timely(each: Finding | Episode) -> bool:
        """Under a wrong clock, the tests look at the wrong sun. The day of a jump is seldom timed."""
        return not any(
            shift.start - DAY <= each.start and each.end <= shift.end + DAY
            for shift in lasting.shifts
            if not (_slight(shift) and each.kind in _UNTIMED)
        )

    short = [
        *join(station, filter(timely, findings), timed, bridge),
        *drift.night_episodes(station, _outside(station, timed, lasting.shifts)),
        *filter(timely, gaps.episodes(station, findings, timed, log)),
    ]
    short = fragments.without_symptoms(
        [each for each in short if each.kind not in station.qc.ignore], lasting.of_global
    )
    found = stakes.priced(station, [*short, *lasting.shifts, *lasting.of_global, *lasting.drifts])
    return sorted(
        found if bridge else fragments.joined(found),
        key=lambda each: (each.start, each.kind, each.quantities),
    )


def doubts(station: Station, signs: Table, neighbours: Mapping[str, Table] | None = None) -> Doubts:
    """The values that lie inside the long episodes."""
    return _lasting(station, signs, neighbours or {}).doubts


def _lasting(station: Station, signs: Table, neighbours: Mapping[str, Table]) -> _Lasting:
    ignored = station.qc.ignore
    shifts = [] if "clock-shift" in ignored else list(wrong_clock.episodes(station, _with_intervals(signs)))
    signs = _outside(station, signs, [each for each in shifts if not _slight(each)])
    sky = Sky.of(station, signs, [each for each in shifts if _slight(each)])
    off = [each for each in levels.episodes(station, signs, sky, neighbours) if each.kind not in ignored]
    shades = [
        each for each in obstruction.episodes(station, sky) if not fragments.is_unevenness(each[0], off)
    ]
    wrong = [
        *(_all_days(station, each, ALL_HOURS) for each in off),
        *shades,
        *dips.episodes(station, sky, _union(shades)),
    ]
    wrong = [(each, marks) for each, marks in wrong if each.kind not in ignored]
    of_global = [each for each, _ in wrong]
    closing = _outside(station, _with_intervals(signs), [*shifts, *of_global])
    drifts = [] if "closure-drift" in ignored else list(drift.closure_episodes(station, closing))
    drifting = [_all_days(station, each, sum(DRIFTING[name] for name in each.quantities)) for each in drifts]
    return _Lasting(shifts, of_global, drifts, _union([*wrong, *drifting]))


def _slight(shift: Episode) -> bool:
    """Whether the high sun's hours are still daylight by the wrong clock."""
    return abs(shift.value or 0) <= HOUR


def _all_days(station: Station, episode: Episode, bits: int) -> tuple[Episode, Doubts]:
    return episode, dict.fromkeys(episode.days(station), bits)


def _union(marked: Sequence[tuple[Episode, Doubts]]) -> Doubts:
    union: dict[int, int] = {}
    for _, marks in marked:
        union |= {day: union.get(day, 0) | bits for day, bits in marks.items() if bits}
    return union


def _with_intervals(signs: Table) -> Table:
    """Without the hours, which are the bulk of the signs."""
    daily = {name: each for name, each in signs.items() if name != HOURLY}
    return select(daily, np.isfinite(signs["last_any"]))


def _outside(station: Station, signs: Table, episodes: Sequence[Episode]) -> Table:
    midnights, kept = signs["day"] * DAY - station.offset, np.ones(len(signs["day"]), bool)
    for each in episodes:
        kept &= (midnights < each.start) | (midnights >= each.end)
    return signs if kept.all() else select(signs, kept)
