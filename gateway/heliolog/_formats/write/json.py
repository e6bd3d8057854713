"""One JSON object: the description, then `data` with an object per row."""

import json
from typing import IO

from heliolog._base import cells
from heliolog._formats.write.dataset import Dataset
from heliolog._formats.write.dialect import Dialect

_DIALECT = Dialect(missing="null", quote='"', no_word="null")


def write(dataset: Dataset, out: IO[bytes]) -> None:
    about = json.dumps(dataset.about(dataset.columns), indent=1)
    out.write(about.removesuffix("\n}").encode() + b',\n "data": [')
    for place, table in enumerate(dataset.tables()):
        parts: list[cells.Cells | str] = []
        for column in dataset.columns:
            opening = ", " if parts else ",\n  {"
            parts += [f'{opening}"{column.name}": ', _DIALECT.spell(column, table[column.name])]
        rows = cells.lines(parts, "", "}")
        out.write(rows if place else rows.removeprefix(b","))
    out.write(b"\n ]\n}\n")
