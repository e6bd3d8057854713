"""INMET's conventional stations in BDMEP, a record a day: sunshine, temperature and humidity.

The old layout spreads a date over two rows: 0000 has sunshine and the maximum, 1200 the minimum.
"""

from dataclasses import replace

from heliolog._formats.read import names
from heliolog._formats.read.heading import headed
from heliolog._formats.read.layout import Layout
from heliolog._formats.read.options import Options
from heliolog._formats.read.sheet import Sheet

_SIGNS = ("bdmepinmet", "estacaodatahoraprecipitacao", "tempcompmedia", "datamedicao")


def recognises(sheet: Sheet) -> bool:
    text = names.key("".join(cell[:100] for cells in sheet.head[:40] for cell in cells[:40]))
    hourly = "horamedicao" in text or "tempbulboseco" in text
    return any(sign in text for sign in _SIGNS) and not hourly


def layout(sheet: Sheet, options: Options) -> Layout:
    table = headed(sheet, options)
    fields = [
        replace(field, unit=field.unit or "h") if names.quantity_of(field.name) == "sunshine" else field
        for field in table.fields
    ]
    return replace(table, fields=fields, daily=True, date_order="dmy")
