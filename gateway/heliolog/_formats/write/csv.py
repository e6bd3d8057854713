"""Plain CSV: one header line, and nothing that a program must be told to skip."""

from typing import IO

from heliolog._formats.write.dataset import Dataset
from heliolog._formats.write.dialect import Dialect


def write(dataset: Dataset, out: IO[bytes]) -> None:
    out.write(",".join(column.name for column in dataset.columns).encode() + b"\n")
    for table in dataset.tables():
        out.write(Dialect().lines(dataset.columns, table))
