"""CSV that a spreadsheet set to Brazilian Portuguese opens with a double click."""

from typing import IO

from heliolog._formats.write.dataset import Dataset
from heliolog._formats.write.dialect import Dialect
from heliolog._formats.write.glossary import LOCAL_TIME, Column

_DIALECT = Dialect(separator=";", line_end="\r\n", point=",")


def columns(dataset: Dataset) -> list[Column]:
    return dataset.columns + [LOCAL_TIME] * (dataset.columns[0].kind == "time")


def write(dataset: Dataset, out: IO[bytes]) -> None:
    out.write(f"{';'.join(column.name for column in columns(dataset))}\r\n".encode("utf-8-sig"))
    for table in dataset.tables():
        table[LOCAL_TIME.name] = dataset.local_end(table)
        out.write(_DIALECT.lines(columns(dataset), table))
