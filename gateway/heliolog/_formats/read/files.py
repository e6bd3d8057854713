"""Reads a file: each of its tables, when it is an archive or a workbook."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from heliolog._base.errors import InputError
from heliolog._base.text import fold
from heliolog._config.stations import Station
from heliolog._formats.read.cells.sheet import NotMeasurements
from heliolog._formats.read.cells.source import Source, opened
from heliolog._formats.read.formats import export, recognise
from heliolog._formats.read.layout import VITAL, Site
from heliolog._formats.read.options import Options
from heliolog._formats.read.questions import Choice, Question, placed
from heliolog._formats.read.reader import Request, Result, read_sheet

Progress = Callable[[int, int], None]
"""Told the bytes read, and the file's size."""

_Extent = tuple[str, set[tuple[str, int]], int, int]
"""A part's name, its quantities with their interval, and its first and last stamp."""


def _ignore(*_: object) -> None:
    pass


def read_file(
    path: Path,
    options: Options,
    station: Station,
    progress: Progress = _ignore,
    passed_over: Callable[[str], None] = _ignore,
    *,
    content: bytes | None = None,
    tail: bool = False,
) -> Iterator[Result]:
    """A result for each table. `passed_over` is told of each member or sheet that holds none.

    `content` stands in for the file's bytes. A `tail` is a header and some new rows, read by the `settled`
    options of the whole: it may be short or all night, so nothing is judged by its values.
    """
    wanted = [name for name, row in station.quantities.items() if row.aggregate != "derived"]
    return read_all(path, Request(options, station, wanted, tail=tail), progress, passed_over, content)


def header_of(path: Path) -> Site:
    """What the file's first table says of its station. It asks nothing, and what is unknown is None."""
    with suppress(InputError), opened(path) as source:
        for part in source.parts():
            with suppress(InputError):
                layout = recognise(part.open(), Options())[1]
                named = (layout.spelled(index) for index, field in enumerate(layout.fields) if field.name)
                return replace(layout.site, columns=tuple(named))
    return Site()


def read_all(
    path: Path,
    request: Request,
    progress: Progress = _ignore,
    passed_over: Callable[[str], None] = _ignore,
    content: bytes | None = None,
) -> Iterator[Result]:
    problems: list[InputError] = []
    try:
        with opened(path, content) as source:
            yield from _results(source, request, lambda: progress(source.position, source.size), problems)
    except InputError as error:
        raise placed(error, path) from None
    for problem in problems:
        passed_over(f"{path}: passed over {problem}")


def _results(
    source: Source, request: Request, tick: Callable[[], None], problems: list[InputError]
) -> Iterator[Result]:
    wanted, names = request.options.part, []
    extents: list[_Extent] = []
    notes: list[str] = []
    for part in source.parts():
        names.append(part.name)
        if (wanted and not _matches(part.name, wanted)) or part.name in notes:
            continue
        try:
            result = read_sheet(part.open(), request, tick)
        except NotMeasurements as error:
            problems.append(placed(error, part.name).with_traceback(None))
            continue
        except InputError as error:
            raise placed(error, part.name) from None
        if not wanted:
            _check_apart(part.name, result, extents)
        if result.format == "heliolog":
            notes = [part.name.removesuffix("data") + each for each in export.NOTE_SHEETS]
        extents.append(_extent(part.name, result))
        yield replace(result, part=", ".join(filter(None, (part.name, result.part))), sha256=source.sha256)
    if not extents:
        if wanted and not problems:
            problem = f"--part {wanted!r} matches nothing; it holds: {', '.join(names[:40]) or 'one table'}"
            raise Question(problem, "part", [Choice.of(name, part=name) for name in names[:200] if name])
        if not problems:
            raise InputError("the archive is empty")
        # Of several, one that can be answered keeps its choices.
        asked = next((each for each in problems if isinstance(each, Question)), problems[0])
        asked.args = ("; ".join(map(str, problems[:5])),)
        raise asked


def _matches(name: str, wanted: str) -> bool:
    name, wanted = fold(name), fold(wanted)
    return any(each == wanted or fnmatchcase(each, wanted) for each in (name, *name.split("/")))


def _extent(name: str, result: Result) -> _Extent:
    rows = result.rows
    quantities = {column.quantity for column in rows.columns}
    main = quantities & set(VITAL) or quantities  # each of a logger's tables may have its battery
    return name, {(quantity, rows.step) for quantity in main}, int(rows.end[0]), int(rows.end[-1])


def _check_apart(name: str, result: Result, earlier: list[_Extent]) -> None:
    """Parts that follow one another are one station's months. Parts side by side may be other stations."""
    _, quantities, first, last = _extent(name, result)
    for other, others, start, end in earlier:
        if quantities & others and min(last, end) - max(first, start) >= min(last - first, end - start) / 2:
            raise Question(
                f"{other} and {name} hold the same quantities for the same time, perhaps of two stations; "
                "choose with --part NAME, in which * stands for any letters",
                "part",
                [Choice.of(each, part=each) for each in (other, name)],
            )
