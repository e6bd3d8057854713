"""An Excel workbook: the rows on the first sheet, and what they mean on three more."""

import shutil
from collections.abc import Iterable, Sequence
from tempfile import TemporaryFile
from typing import IO, Any, cast

import numpy as np
from numpy.typing import NDArray
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from heliolog._base.arrays import length
from heliolog._base.errors import InputError
from heliolog._formats.write.csv_br import columns
from heliolog._formats.write.dataset import Dataset
from heliolog._formats.write.glossary import LOCAL_TIME, Column, flag_meanings
from heliolog._formats.write.typed import typed

ROW_LIMIT = 2**20 - 1  # a sheet's, less the header


def write(dataset: Dataset, out: IO[bytes]) -> None:
    _check_size(dataset)
    book = Workbook(write_only=True)
    # openpyxl prints tracebacks at exit if it is left half way, so it must not meet a closed pipe.
    with TemporaryFile() as finished:
        try:
            _fill(book, dataset)
        finally:
            for sheet in book:
                cast(Any, sheet).close()
        book.save(finished)
        finished.seek(0)
        shutil.copyfileobj(finished, out)


def _fill(book: Workbook, dataset: Dataset) -> None:
    fields = columns(dataset)
    sheet = book.create_sheet("data")
    sheet.freeze_panes = "B2"
    for place, column in enumerate(fields, 1):
        width = 21 if column.kind in ("time", "clock") else max(len(column.name) + 2, 12)
        sheet.column_dimensions[get_column_letter(place)].width = width
    sheet.append([column.name for column in fields])
    for table in dataset.tables():
        table[LOCAL_TIME.name] = dataset.local_end(table)
        for row in zip(*(_cells(column, table[column.name]) for column in fields), strict=True):
            sheet.append(row)

    about = dataset.about(fields)
    facts = about["station"] | {key: about[key] for key in ("period", "strict", "filled", "software")}
    _add_sheet(book, "columns", ("column", "unit", "meaning"), ((c.name, c.unit, c.meaning) for c in fields))
    _add_sheet(book, "flags", ("bit", "test", "meaning"), flag_meanings())
    _add_sheet(book, "station", ("key", "value"), facts.items())


def _check_size(dataset: Dataset) -> None:
    """Deriving the rows twice costs little beside writing them once."""
    rows = 0
    for table in dataset.tables():
        rows += length(table)
        if rows > ROW_LIMIT:
            raise InputError(
                f"a sheet holds {ROW_LIMIT:,} rows and there are more; "
                "narrow --from and --to, or use a longer period or another format"
            )


def _cells(column: Column, values: NDArray[Any]) -> list[Any]:
    values = typed(column, values)
    if column.kind == "time":
        values = np.datetime_as_string(values, timezone="UTC")
    elif column.kind == "month":
        values = values.astype(str)
    if values.dtype.kind in "fU":
        empty = ~np.isfinite(values) if values.dtype.kind == "f" else values == ""
        values = values.astype(object)
        values[empty] = None
    return list(values.tolist())


def _add_sheet(book: Workbook, title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    sheet = book.create_sheet(title)
    sheet.column_dimensions["A"].width = sheet.column_dimensions["B"].width = 22
    for row in (header, *rows):
        sheet.append([_text(sheet, value) if isinstance(value, str) else value for value in row])


def _text(sheet: Any, text: str) -> Any:
    """Stays text even if it starts with =."""
    cell = WriteOnlyCell(sheet, "".join(c if c.isprintable() else " " for c in text))
    cell.data_type = "s"
    return cell
