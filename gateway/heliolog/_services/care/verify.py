"""Checking a station folder: its two files, every raw row, and every stored sum against the raw data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from heliolog._base.arrays import Table, select
from heliolog._base.errors import DamagedStoreError, InputError
from heliolog._base.times import ALL_DAYS, day_date
from heliolog._config import keys
from heliolog._pipeline import tables
from heliolog._pipeline.columns import laid_out
from heliolog._pipeline.months import monthly
from heliolog._pipeline.stages import derive
from heliolog._services.station.batches import BATCH_DAYS
from heliolog._services.station.folder import Folder
from heliolog._services.station.history import History
from heliolog._store import imports, integrity, raw, records, results
from heliolog._store.database import reading

_TOLERANCE = 2e-6  # another processor may round the sixth decimal the other way
_RESTORE = "`heliolog backup --restore FILE.zip --replace`, then the `heliolog merge` that it names"
_MEND = f"`heliolog merge` an earlier backup, which mends altered rows; failing that, {_RESTORE}"
_REDERIVE = f"stop the daemon and delete {results.FILE_NAME}; it is derived again"


@dataclass
class Verdict:
    checked: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def verify(folder: Folder, progress: Callable[[int, int], None] = lambda done, total: None) -> Verdict:
    """Mends nothing. The daemon may be running."""
    verdict = Verdict()
    _check_keys(folder, verdict)
    if not (folder.path / raw.FILE_NAME).exists():
        if (folder.path / results.FILE_NAME).exists():
            verdict.faults.append(f"{raw.FILE_NAME} is missing: put it back, or restore a backup")
        else:
            verdict.checked.append("there is no store yet")
        return verdict
    raw_is_sound = _check_file(folder, raw.FILE_NAME, _RESTORE, verdict) and _check_raw(folder, verdict)
    has_results = (folder.path / results.FILE_NAME).exists()
    if has_results and _check_file(folder, results.FILE_NAME, _REDERIVE, verdict) and raw_is_sound:
        for name in folder.config.stations:
            try:
                _check_results(folder.history(name), verdict, progress)
            except (
                TypeError,
                ValueError,
                OverflowError,
            ) as error:  # an SQL client can put text in any column
                verdict.faults.append(f"station {name}: a stored value cannot be read ({error}): {_REDERIVE}")
    return verdict


def _check_keys(folder: Folder, verdict: Verdict) -> None:
    for node in folder.config.node_names:
        try:
            keys.read_key(folder.path, node)
        except InputError as error:
            verdict.faults.append(str(error))


def _check_file(folder: Folder, name: str, cure: str, verdict: Verdict) -> bool:
    try:
        damage = integrity.damage(folder.path / name)
    except DamagedStoreError as error:
        damage = str(error.__cause__)
    if damage:
        verdict.faults.append(f"{name} is damaged ({damage}): {cure}")
    else:
        verdict.checked.append(f"{name}: pages and indexes are sound")
    return not damage


def _check_raw(folder: Folder, verdict: Verdict) -> bool:
    faults = integrity.altered(folder.raw)
    used = {node for station in folder.config.stations.values() for node in station.nodes}
    with reading(folder.raw):
        nodes, entries = records.node_names(folder.raw), imports.listed(folder.raw)
    for node in nodes:
        count, found = integrity.check_records(folder.raw, node)
        faults += found
        unused = "" if node in used else "; no sensor in heliolog.toml uses them"
        verdict.checked.append(f"node {node}: {count:,} records read{unused}")
    standing = [entry for entry in entries if entry.withdrawn is None]
    for station in sorted({entry.station for entry in standing}):
        rows = sum(entry.rows for entry in standing if entry.station == station)
        unused = "" if station in folder.config.stations else "; heliolog.toml has no such station"
        verdict.checked.append(f"station {station}: {rows:,} imported rows read{unused}")
    verdict.faults += [f"{fault}: {_MEND}" for fault in faults]
    return not faults


def _check_results(history: History, verdict: Verdict, progress: Callable[[int, int], None]) -> None:
    days = list(history.fingerprints())
    starts = sorted({day - day % BATCH_DAYS for day in days})
    compared, wrong = 0, set[int]()
    for done, start in enumerate(starts, 1):
        current, differing = _compare(history, range(start, start + BATCH_DAYS))
        compared += len(current)
        wrong |= current & differing
        progress(done, len(starts))
    wrong |= _wrong_months(history)
    stale = f"; {len(days) - compared:,} more await `heliolog reprocess`" if compared < len(days) else ""
    verdict.checked.append(f"station {history.name}: {compared:,} days derived again and compared{stale}")
    if wrong:
        dates = ", ".join(str(day_date(day)) for day in sorted(wrong)[:5]) + ", ..." * (len(wrong) > 5)
        verdict.faults.append(
            f"station {history.name}: stored results differ from the raw data on {dates}. Either file may be "
            "the altered one: export those days from a backup to see, then `heliolog reprocess --all`"
        )


def _compare(history: History, days: range) -> tuple[set[int], set[int]]:
    """The days whose stored results claim to be current, and the days that differ when derived again."""
    where = history.results, history.name, history.station
    with reading(history.results), reading(history.raw):
        stored = results.fingerprints(history.results, history.name, days)
        current = {day for day, _ in stored.items() & history.fingerprints(days).items()}
        if not current:
            return set(), set()
        blocks = history.blocks(days)
        series = derive(history.station, days, blocks, history.log(), doubted=history.doubts(days))
        sums = tables.sums(series, blocks)
        times = list(_differences(results.read(*where, "hour", days), sums.hour))
        times += [each.end for each in set(results.findings(*where, days)) ^ set(series.findings)]
        dates = _differences(results.read(*where, "day", days), sums.day)
    return current, {*map(history.station.day_of, times), *dates}


def _wrong_months(history: History) -> set[int]:
    """The first days of the months that are not the mean of their stored days, and any day with no data."""
    where = history.results, history.name, history.station
    with reading(history.results):
        stored, wanted = results.fingerprints(history.results, history.name, ALL_DAYS), history.fingerprints()
        day, month = results.read(*where, "day", ALL_DAYS), results.read(*where, "month", ALL_DAYS)
        hours = results.read(*where, "hour", ALL_DAYS, ["time"])["time"]
    with_rows = np.union1d(day["date"].astype(int), history.station.day_of(hours))
    stale = np.array([number for number, _ in stored.items() ^ wanted.items()], "datetime64[D]")
    stale_months = stale.astype("datetime64[M]").astype("datetime64[D]").astype(int).tolist()
    differing = set(_differences(month, monthly(history.station, day))) - set(stale_months)
    return differing | (set(with_rows.tolist()) - stored.keys())


def _differences(stored: Table, fresh: Table) -> Iterator[int]:
    """The labels, as times or day numbers, of the rows that are in only one table or differ."""
    key = next(iter(stored))
    one, other = (
        each[key].astype(int if key == "time" else "datetime64[D]").astype(int) for each in (stored, fresh)
    )
    both, left, right = np.intersect1d(one, other, return_indices=True)
    stored, fresh = select(stored, left), laid_out(select(fresh, right), stored)
    same = np.ones(len(both), bool)
    for name in list(stored)[1:]:
        same &= np.isclose(stored[name], fresh[name], rtol=0, atol=_TOLERANCE, equal_nan=True)
    return iter([*np.setxor1d(one, other).tolist(), *both[~same].tolist()])
