"""`heliolog import`."""

from pathlib import Path
from typing import Annotated

import typer

from heliolog._base.errors import InputError
from heliolog._base.system import reuse_freed_memory
from heliolog._base.text import counted
from heliolog._base.times import DAY, day_date, iso_time
from heliolog._cli import reading
from heliolog._cli.common import StationOption, print_table, printable, progress_bar, say
from heliolog._formats.read import Options
from heliolog._formats.read.formats import FORMATS
from heliolog._formats.read.options import spell_interval
from heliolog._services import importing
from heliolog._services.station.folder import Folder
from heliolog._store.imports import Import


def command(
    context: typer.Context,
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE...", show_default=False)] = None,
    station: StationOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what was understood; store nothing.")
    ] = False,
    format_: Annotated[
        str | None, typer.Option("--format", metavar="F", help=f"If not by content: {', '.join(FORMATS)}.")
    ] = None,
    timezone: reading.TimezoneOption = None,
    label: reading.LabelOption = None,
    column: reading.ColumnOption = None,
    unit: reading.UnitOption = None,
    date_order: reading.DateOrderOption = None,
    decimal: reading.DecimalOption = None,
    missing: reading.MissingOption = None,
    interval: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="Where the stamps do not show it: 5min, 1h, 1d.")
    ] = None,
    part: reading.PartOption = None,
    array: Annotated[int | None, typer.Option(metavar="ID", help="Which of a logger's mixed arrays.")] = None,
    year: Annotated[
        int | None, typer.Option(metavar="YYYY", help="Of the first row, if the file has none.")
    ] = None,
    ring_corrected: Annotated[
        bool | None,
        typer.Option(
            "--ring-corrected/--no-ring-corrected",
            help="Whether diffuse has had its ring factors; by default, in networks' files and exports.",
        ),
    ] = None,
    modelled: Annotated[
        bool | None,
        typer.Option(
            "--modelled/--measured",
            help="Whether the values come from a satellite or a model; by default, as the file shows.",
        ),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Withdraw an earlier import of the file with other options.")
    ] = False,
    listing: Annotated[bool, typer.Option("--list", help="List the imports.")] = False,
    withdraw: Annotated[
        list[int] | None, typer.Option(metavar="ID", help="Take an import out of every result.")
    ] = None,
) -> None:
    """Bring in logger files, network files and tables: all of them, or none.

    The format is recognised by content. Files may be gzipped or zipped. The daemon may keep running.
    """
    if bool(files) + listing + bool(withdraw) != 1:
        raise InputError("give the files to import, or --list, or --withdraw ID: one of the three")
    if withdraw and dry_run:
        raise InputError("--dry-run is for files; `heliolog import --list` shows what an id stands for")
    options = Options.parse(
        format=format_,
        timezone=timezone,
        label=label,
        column=column,
        unit=unit,
        date_order=date_order,
        decimal=decimal,
        missing=missing,
        interval=interval,
        part=part,
        array=array,
        year=year,
        ring_corrected=ring_corrected,
        modelled=modelled,
    )
    reuse_freed_memory()
    with Folder(context.obj) as folder:
        if files:
            with progress_bar("Importing") as progress:
                report = importing.import_files(
                    folder, station, files, options, replacing=replace, dry_run=dry_run, progress=progress
                )
            for note in report.passed_over:
                say(f"Warning: {note}")
            for outcome in report.outcomes:
                _print_outcome(folder, outcome, dry_run)
        elif withdraw:
            for entry in importing.withdraw(folder, withdraw, station and folder.config.choose(station)):
                print(printable(f"Withdrew {entry.origin}."))
        else:
            _print_list(folder, importing.list_imports(folder, station and folder.config.choose(station)))


def _print_outcome(folder: Folder, outcome: importing.Outcome, dry_run: bool) -> None:
    entry, rows = outcome.entry, folder.config.stations[outcome.entry.station].quantities
    if not any(use.values and rows[use.column.quantity].integrated for use in outcome.columns):
        maybe = f" If one of {outcome.unused} holds it, give --column ghi=NAME." if outcome.unused else ""
        say(f"No radiation was read from {entry.name}.{maybe}")
    lines = [
        f"{entry.name}: {entry.format}, {counted(entry.rows, 'row')}, {' to '.join(_extent(folder, entry))}",
        f"  time: {entry.reading}",
    ]
    for use in outcome.columns:
        column, unit = use.column, use.column.unit.name + " (assumed; see --unit)" * use.assumed_unit
        facts = filter(None, (counted(use.values, "value"), use.treatment))
        lines.append(f"  {column.quantity}: column {column.name} in {unit}, {', '.join(facts)}")
    if any(use.column.modelled for use in outcome.columns):
        lines.append("  modelled values are used only where nothing was measured (see --measured)")
    if outcome.unused:
        lines.append(f"  not read: {outcome.unused}")
        lines.append(
            "    to keep one: --column QUANTITY=NAME; [quantities.QUANTITY] in heliolog.toml adds one"
        )
    print(printable("\n".join(line.replace("\n", " ") for line in lines)), flush=True)
    for warning in outcome.warnings:
        say(f"Warning: {entry.name}: {warning}.")
    for old in outcome.replaces:
        print(printable(f"{'Would withdraw' if dry_run else 'Withdrew'} {old.origin}."))
    if same := outcome.same_as:
        print(printable(f"Already imported, as {same.origin if same.id else same.name}: nothing was added."))
    elif addition := outcome.addition:
        held = ", ".join(each.origin for each in addition.held_by)
        roles = ", ".join(column.sensor or column.quantity for column in addition.rows.columns)
        verb, new = (
            "Would add" if dry_run else "Added",
            f"{counted(len(addition.rows.end), 'row')} of {roles}",
        )
        where = f"import {entry.id}" if entry.id else "a new import"
        print(printable(f"{verb} {new} to {where}. The rest is already in {held}."))
    elif dry_run:
        print(f"Dry run: nothing was stored in station {entry.station}.")
    else:
        print(f"Stored in station {entry.station} as import {entry.id}.")


def _print_list(folder: Folder, entries: list[Import]) -> None:
    if not entries:
        say("Nothing has been imported.")
        return
    header = "id station file format first last interval rows columns state sha256"
    print_table(header.split(), (_listed(folder, entry) for entry in entries))


def _listed(folder: Folder, entry: Import) -> list[object]:
    roles = dict.fromkeys(column.sensor or column.quantity for column in entry.columns)
    state, since = ("withdrawn", entry.withdrawn) if entry.withdrawn else ("imported", entry.imported or 0)
    return [
        *(entry.id, entry.station, entry.name, entry.format, *_extent(folder, entry)),
        *(
            spell_interval(entry.step),
            entry.rows,
            ",".join(roles),
            f"{state} {iso_time(since)}",
            entry.sha256,
        ),
    ]


def _extent(folder: Folder, entry: Import) -> list[str]:
    station = folder.config.stations.get(entry.station)
    if entry.step < DAY or station is None:
        return [iso_time(entry.first), iso_time(entry.last)]
    return [str(day_date(station.day_of(end))) for end in (entry.first, entry.last)]
