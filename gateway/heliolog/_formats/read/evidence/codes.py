"""Gives each column the unit that is stated for it, and takes out the numbers that stand for no value."""

import re
from collections.abc import Iterable

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Floats, Ints
from heliolog._base.measurements import Unit
from heliolog._base.quantities import Quantity
from heliolog._base.raw import COMPONENTS
from heliolog._base.spool import Long
from heliolog._base.text import counted
from heliolog._base.times import DAY, HOUR
from heliolog._formats.read.columns import names, units
from heliolog._formats.read.columns.picks import stated_unit
from heliolog._formats.read.evidence.case import Case, Values
from heliolog._formats.read.layout import Pick
from heliolog._formats.read.questions import Choice, Question

RESCALED = {
    "fraction": ("%",),
    "%": ("fraction",),
    "°C": ("K",),
    "hPa": ("inHg", "kPa", "Pa"),  # 30 kPa is higher than any station stands
    "klx": ("lx",),
}
"""Units so far from the usual one that values alone tell them."""

_NINES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 9999999, 6999, 7999, 8888, 32767)
_SMALL_NINES = (99, 99.9, 99.99)
_NO_UNIT = re.compile(r"(?i)^(-+|unitless|dimensionless|adimensional|none|n/a)$")
_OVERFLOWS = (6999, 7999)  # the most that Campbell's two-byte numbers hold


def with_units(case: Case, picks: list[Pick], columns: list[Long]) -> list[Values]:
    """Without the columns whose unit cannot be used. Missing values become NaN, in place."""
    found = []
    for pick, written in zip(picks, columns, strict=True):
        if column := _stated(case, pick, written, sum(each.quantity == pick.quantity for each in picks) > 1):
            _clear(case, column)
            found.append(column)
    return found


def may_be_rescaled(case: Case, column: Values) -> bool:
    """Its values may yet show another unit, in which 999 is a reading."""
    headed = column.unit.name == "kW/m²" and not stated_unit(case.options, column.pick)
    return headed or (column.assumed and column.pick.row.unit in RESCALED)


def codes_in(column: Values, values: Floats, duration: Ints) -> Ints:
    """The rows of 999 and its like, which are codes only where no instrument could have read them."""
    unit, codes = column.unit, np.flatnonzero(values >= 99)
    codes = codes[np.isin(values[codes], (*_NINES, *_SMALL_NINES))]
    if unit.microvolts:
        codes = codes[values[codes] > 1000]  # an amplified sensor may well read 999 mV
    ceiling = 60_000 if unit.microvolts else highest(column.pick.row, duration[codes]) * 1.25
    return codes[unit.convert(values[codes], duration[codes]) > ceiling]


def clear_codes(case: Case, column: Values) -> None:
    def clear(values: Floats, duration: Ints) -> None:
        values[codes_in(column, values, duration)] = np.nan

    spool.revise(column.written, clear, case.spans.duration)


def highest(row: Quantity, duration: Ints) -> Floats:
    """The most that a row's mean, or its amount, can be."""
    if row.name in COMPONENTS:
        return np.where(duration < DAY, 1600.0, 500.0)
    if row.aggregate == "sum":
        # Capped, so that 999 mm is a code in a day's row too.
        amounts: Floats = row.limits[1] * np.sqrt(duration / HOUR).clip(max=1.9)
        return amounts
    return np.full(len(duration), 1.01 if row.aggregate == "share" else row.limits[1])


def unit_choices(pick: Pick, spellings: Iterable[str]) -> list[Choice]:
    return [Choice.of(each, unit=f"{pick.role}={each}") for each in spellings]


def lacks_unit(case: Case, pick: Pick) -> None:
    case.layout.warnings.append(
        f"{case.name(pick)} was not read: the file does not say its unit; give --unit {pick.role}=UNIT"
    )


def unit_question(problem: str, pick: Pick, fitting: list[str]) -> Question:
    """The units that fit the values come first."""
    spellings = dict.fromkeys(
        [*fitting, *units.offered(pick.row), *["mV", "uV"] * (pick.quantity in COMPONENTS)]
    )
    choices = unit_choices(pick, spellings)
    leave = Choice.of(column=f"{pick.role}=none")
    if fitting:
        agreeing = " or ".join(map(str, choices[: len(fitting)]))
        cure = f"give --unit {pick.role}=UNIT: the sun agrees with {agreeing}"
    else:
        cure = f"give --unit {pick.role}=UNIT, with {', '.join(spellings)}, or leave it out with {leave}"
    return Question(f"{problem}; {cure}", "unit", [*choices, leave], pick.role)


def _stated(case: Case, pick: Pick, written: Long, rivalled: bool) -> Values | None:
    field, row, name = case.layout.fields[pick.index], pick.row, case.name(pick)
    said = stated_unit(case.options, pick)
    own = _NO_UNIT.sub("", field.unit) or names.split_unit(field.name)[1]
    usual = field.usual or case.layout.units.get(pick.quantity, "")
    texts = [said] if said else [own, usual] if own or usual else [field.hint]
    unit = next(filter(None, (units.parse_unit(text, row) for text in texts if text)), None)
    if unit and not (said or own or usual) and unit.microvolts:
        unit = None  # a header's microvolts are the sensor's sensitivity
    if unit and unit.microvolts and not pick.vital and not _calibrated(case, pick):
        case.layout.warnings.append(
            f"{name} was not read: it is a voltage, and no sensor of {pick.quantity} has a calibration"
        )
        return None
    if unit and pick.weight is not None and not unit.summed:
        unit = Unit("J/m²", unit.factor, summed=True)  # a mean times its seconds
    if unit or not (said or own or usual):
        daily = case.spans.step >= DAY
        return Values(
            pick, written, units.over(unit or units.usual(row, daily), case.spans.step), unit is None
        )
    if said:
        raise unit_question(f"--unit {said!r} is no unit of {pick.quantity}", pick, [])
    if pick.vital and (pick.named or not rivalled):
        raise unit_question(f"column {name}: {own!r} is no unit of {pick.quantity}", pick, [])
    if own:
        case.layout.warnings.append(
            f"{name} was not read: {own!r} is no unit of {pick.quantity}; give one with --unit"
        )
    else:
        lacks_unit(case, pick)
    return None


def _calibrated(case: Case, pick: Pick) -> bool:
    sensors = case.station.sensors.values() if case.station else ()
    return any(sensor.quantity == pick.quantity and sensor.calibrations for sensor in sensors)


def _clear(case: Case, column: Values) -> None:
    trace = case.layout.fields[column.pick.index].trace
    # -99 is a thermopile's night offset in µV, and a clear night's net radiation.
    small = () if column.unit.microvolts or -np.inf < column.pick.row.limits[0] < -99 else _SMALL_NINES

    def clear_negative(values: Floats) -> None:
        if trace is not None:
            values[values == trace] = 0
        negative = np.flatnonzero(values <= -99)
        values[negative[np.isin(-values[negative], (*_NINES, *small, 32768))]] = np.nan

    spool.revise(column.written, clear_negative)
    if not may_be_rescaled(case, column):
        clear_codes(case, column)
    _, top = spool.extremes(column.written)
    stuck = spool.count(lambda values: values == top, column.written) if top in _OVERFLOWS else 0
    if stuck > (0 if case.layout.campbell else 2):
        spool.revise(column.written, lambda values: np.putmask(values, values == top, np.nan))
        case.layout.warnings.append(
            f"column {case.name(column.pick)} stops at {top:g}, the most that its logger can store, in "
            f"{counted(stuck, 'row')}; they were taken as missing"
        )
