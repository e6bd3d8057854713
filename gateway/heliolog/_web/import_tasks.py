"""What the worker process does with uploaded files."""

import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heliolog._base.errors import InputError
from heliolog._web.place import Place

if TYPE_CHECKING:
    from heliolog._formats.read import Result
    from heliolog._services.importing import Outcome

_PICTURES = 12  # tables that get one; a zip may hold hundreds
_NOTE_SECONDS = 0.2


def header(path: Path) -> dict[str, Any]:
    from heliolog._formats.read import header_of

    return vars(header_of(path))


def bring_in(
    place: Place, paths: Sequence[Path], settings: dict[str, Any], note: Path, store: bool
) -> dict[str, Any]:
    """Reads the files as `heliolog import` does. What they leave open is an answer here, not an error."""
    from heliolog._formats.read import Options, Question
    from heliolog._services.importing import import_files

    tables: list[dict[str, Any]] = []
    replacing = settings.pop("replace", False)

    def seen(outcome: "Outcome", result: "Result") -> None:
        tables.append(_table(place, outcome, result, not store and len(tables) < _PICTURES))

    try:
        with place.open() as (folder, history):
            report = import_files(
                folder,
                place.name,
                paths,
                Options.parse(**settings),
                replacing=replacing,
                dry_run=not store,
                progress=_noting(note, "reading"),
                seen=seen,
            )
            if store:
                history.refresh(progress=_noting(note, "summing"))
    except InputError as error:
        message = _by_name(str(error), paths)
        if store:
            raise InputError(message) from None
        obstacle: dict[str, Any] = {"message": message, "columns": _columns(paths, str(error))}
        if isinstance(error, Question):
            obstacle |= {
                "option": error.option,
                "role": error.role,
                "choices": list(map(vars, error.choices)),
            }
        return {"tables": [], "passed_over": [], "obstacle": obstacle}
    finally:
        note.unlink(missing_ok=True)
    for table, outcome in zip(tables, report.outcomes, strict=True):
        table["entry"] = outcome.entry  # now with its id
    return {"tables": tables, "passed_over": [_by_name(each, paths) for each in report.passed_over]}


def _table(place: Place, outcome: "Outcome", result: "Result", pictured: bool) -> dict[str, Any]:
    from heliolog._formats.read.columns.units import offered
    from heliolog._services.views.clear_day import clear_day

    station = place.config.stations[place.name]
    columns = [
        vars(use)
        | vars(use.column)
        | {"unit": use.column.unit.name, "units": offered(station.quantities[use.column.quantity])}
        for use in outcome.columns
    ]
    added = outcome.addition.rows if outcome.addition else result.rows
    return {
        "entry": outcome.entry,
        "warnings": outcome.warnings,
        "same_as": outcome.same_as,
        "replaces": outcome.replaces,
        "zone": result.zone,
        "label": result.label,
        "found": result.found,
        "unread": result.unread,
        "guessed": sorted(result.guessed),
        "columns": columns,
        "new_rows": 0 if outcome.same_as else len(added.end),
        "held_by": outcome.addition.held_by if outcome.addition else [],
        "has_radiation": any(
            use.values and station.quantities[use.column.quantity].integrated for use in outcome.columns
        ),
        "clear_day": clear_day(result.rows, station) if pictured else None,
    }


def _columns(paths: Sequence[Path], message: str) -> list[str]:
    """Of the file that the message is about."""
    return next((list(header(path)["columns"]) for path in paths if message.startswith(str(path))), [])


def _by_name(message: str, paths: Sequence[Path]) -> str:
    for path in paths:
        message = message.replace(f"{path.parent}{os.sep}", "")
    return message


def _noting(note: Path, stage: str) -> Callable[[int, int], None]:
    last = 0.0

    def write(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _NOTE_SECONDS:
            last = time.monotonic()
            with suppress(OSError):
                note.write_text(f"{stage} {done / max(total, 1):.3f}")

    return write
