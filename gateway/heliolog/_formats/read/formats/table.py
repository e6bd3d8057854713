"""Any table with a record a row: CSV, TSV or a workbook's sheet."""

from heliolog._formats.read.heading import headed
from heliolog._formats.read.layout import Layout
from heliolog._formats.read.options import Options
from heliolog._formats.read.sheet import Sheet


def recognises(sheet: Sheet) -> bool:
    return True


def layout(sheet: Sheet, options: Options) -> Layout:
    return headed(sheet, options)
