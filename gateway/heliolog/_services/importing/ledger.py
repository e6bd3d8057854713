"""What an import does to the store: all of a command's files or none, and no file twice."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

from heliolog._base.errors import InputError
from heliolog._base.times import DAY
from heliolog._config.stations import Station
from heliolog._formats.read import Options, Result, read_file
from heliolog._formats.read.questions import Question, placed
from heliolog._services.care import presence
from heliolog._services.importing import additions, checks, sensors
from heliolog._services.importing.additions import Addition, entry_of
from heliolog._services.station.folder import Folder
from heliolog._store import imports, raw, revisions
from heliolog._store.database import reading
from heliolog._store.imports import Import

Progress = Callable[[int, int], None]
"""Told the bytes read, and the bytes of all files."""


@dataclass(frozen=True)
class Outcome:
    """Of one table."""

    entry: Import
    columns: list[sensors.ColumnUse]
    unused: str
    warnings: list[str]
    same_as: Import | None  # the standing import that already holds these very rows
    replaces: list[Import]
    addition: Addition | None = None  # earlier imports of the file hold all the rest


@dataclass
class Report:
    station: str
    outcomes: list[Outcome] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)


def import_files(
    folder: Folder,
    station: str | None,
    paths: Sequence[Path],
    options: Options | None = None,
    *,
    replacing: bool = False,
    dry_run: bool = False,
    progress: Progress = lambda done, total: None,
    seen: Callable[[Outcome, Result], None] = lambda outcome, result: None,
) -> Report:
    """`replacing` withdraws an earlier import of the same file that was read in another way.

    `seen` is shown each table while its values are at hand.
    """
    report = Report(folder.config.choose(station))
    place = folder.config.stations[report.station]
    with nullcontext() if dry_run else imports.staging(folder.raw, folder.path):
        standing = [each for each in list_imports(folder, report.station) if not each.withdrawn]
        shown, grown, alone = [], [], presence.running(folder.path) is None
        for path, result in _results(paths, options or Options(), place, progress, report):
            try:
                outcome = _outcome(
                    folder, entry_of(report.station, path.name, result), result, standing, replacing
                )
            except InputError as error:
                raise placed(error, path) from None
            seen(outcome, result)
            standing = [each for each in standing if each not in outcome.replaces]
            entry, rows = outcome.entry, result.rows
            if addition := outcome.addition:
                entry, rows = addition.entry, addition.rows
            if entry.id:
                grown.append((entry, rows))
            elif not outcome.same_as:
                entry = replace(
                    entry, id=0 if dry_run else imports.stage(folder.raw, entry, rows, alone=alone)
                )
                standing.append(entry)
                shown.append(entry.id)
            report.outcomes.append(replace(outcome, entry=replace(outcome.entry, id=entry.id)))
            del result, rows  # before the next file is read
        if not dry_run:
            hidden = [old.id for each in report.outcomes for old in each.replaces]
            imports.publish(folder.raw, shown, hidden, grown)
    return report


def list_imports(folder: Folder, station: str | None = None) -> list[Import]:
    """Of one station or of all, the withdrawn ones too."""
    if not (folder.path / raw.FILE_NAME).exists():
        return []
    with reading(folder.raw):
        return imports.listed(folder.raw, station)


def withdraw(folder: Folder, numbers: Sequence[int], station: str | None = None) -> list[Import]:
    """Hides imports from every result, all or none. Their rows stay in the store."""
    known = {entry.id: entry for entry in list_imports(folder, station)}
    for number in numbers:
        if number not in known:
            whose = f"station {station} has" if station else "there is"
            raise InputError(f"{whose} no import {number}; `heliolog import --list` shows them")
        if known[number].withdrawn:
            raise InputError(f"import {number} is already withdrawn; to bring it back, import its file again")
    imports.publish(folder.raw, [], list(numbers))
    return [known[number] for number in dict.fromkeys(numbers)]


def _results(
    paths: Sequence[Path], options: Options, station: Station, progress: Progress, report: Report
) -> Iterator[tuple[Path, Result]]:
    sizes = [path.stat().st_size if path.is_file() else 0 for path in paths]
    total, done = sum(sizes), 0
    for path, size in zip(paths, sizes, strict=True):

        def advance(read: int, _: int, before: int = done) -> None:
            progress(before + read, max(total, before + read))

        for result in read_file(path, options, station, advance, report.passed_over.append):
            yield path, result
        done += size


def _outcome(
    folder: Folder, entry: Import, result: Result, standing: list[Import], replacing: bool
) -> Outcome:
    station = folder.config.stations[entry.station]
    same = next((each for each in standing if each.digest == entry.digest), None)
    kin, addition = [], None
    if not (same or replacing):
        kin = [each for each in standing if additions.is_kin(folder, each, entry, result.rows)]
    if kin:
        addition = additions.beside(folder, kin, entry, result.rows)
        same = None if addition else kin[0]
    standing = [each for each in standing if each not in kin]
    rivals = [
        each
        for each in standing
        if (each.sha256, each.part) == (entry.sha256, entry.part) and each != same and _clash(each, entry)
    ]
    if rivals and not replacing:
        old = rivals[0]
        columns = ", ".join(f"{each.quantity} from {each.name} in {each.unit.name}" for each in old.columns)
        raise Question(
            f"it is already import {old.id}, read in another way ({old.reading}; {columns}); "
            "add --replace to withdraw that one and read it anew",
            "replace",
        )
    uses, warnings = sensors.describe(result, entry.station, station)
    warnings = [*result.warnings, *warnings, *checks.against_the_station(result, station)]
    if not same:
        warnings += _overlaps(
            folder,
            station,
            addition.entry if addition else entry,
            [each for each in standing if each not in rivals],
        )
    return Outcome(entry, uses, result.unused, warnings, same, rivals, addition)


def _clash(one: Import, other: Import) -> bool:
    """Two readings of one file may stand together only if each takes other columns for other sensors."""
    names = [{column.name for column in each.columns} for each in (one, other)]
    roles = [{column.sensor or column.quantity for column in each.columns} for each in (one, other)]
    return bool(names[0] & names[1] or roles[0] & roles[1])


def _overlaps(folder: Folder, station: Station, entry: Import, standing: list[Import]) -> list[str]:
    quantities = {column.quantity for column in entry.columns}
    others = [
        each.origin if each.id else each.name
        for each in standing
        if each.first <= entry.last and each.last >= entry.first and (each.step < DAY) == (entry.step < DAY)
        if quantities & {column.quantity for column in each.columns}
    ]
    if station.nodes and entry.step < DAY and (folder.path / raw.FILE_NAME).exists():
        with reading(folder.raw):
            days = revisions.between(folder.raw, "", station.nodes, entry.first - 1, entry.last)
        others += ["the nodes' records"] * bool(
            ((days[:, 0] <= entry.last) & (days[:, 1] >= entry.first)).any()
        )
    if not others:
        return []
    return [
        f"it overlaps {', '.join(others[:3])}{' and more' * (len(others) > 3)}. Nothing counts twice: "
        "the finer interval is used, then a node, then the latest import, and the others fill its gaps"
    ]
