"""INMET's automatic stations: the yearly files, BDMEP's hourly ones and the portal's tables.

Stamps are UTC and close their hour. Radiation is the hour's kJ/m², and the night is written as missing.
"""

from dataclasses import replace
from datetime import UTC

from heliolog._formats.read import names
from heliolog._formats.read.heading import headed
from heliolog._formats.read.layout import Field, Layout
from heliolog._formats.read.options import Options
from heliolog._formats.read.sheet import Sheet

_SIGNS = ("codigowmo", "horamedicao", "nahoraantaut", "horautctempins")


def recognises(sheet: Sheet) -> bool:
    text = names.key("".join(cell[:100] for cells in sheet.head[:30] for cell in cells[:40]))
    return any(sign in text for sign in _SIGNS)


def layout(sheet: Sheet, options: Options) -> Layout:
    table = headed(sheet, options)
    return replace(
        table, fields=list(map(_in_kilojoules, table.fields)), zone=UTC, label="end", date_order="dmy"
    )


def _in_kilojoules(field: Field) -> Field:
    """The unit's spelling varies, and seldom survives a change of code page."""
    unit = names.split_unit(field.name)[1]
    if names.quantity_of(field.name) == "ghi" and (not unit or unit.startswith("kj")):
        return replace(field, unit="kJ/m2")
    return field
