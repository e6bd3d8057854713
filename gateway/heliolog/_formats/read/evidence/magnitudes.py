"""Holds each column's unit against its values. Where none is stated, the usual one must fit them."""

from dataclasses import replace

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Floats
from heliolog._base.raw import COMPONENTS
from heliolog._base.times import DAY, HOUR
from heliolog._config.stations import Station
from heliolog._formats.read.columns import names, units
from heliolog._formats.read.columns.picks import stated_unit
from heliolog._formats.read.evidence import codes
from heliolog._formats.read.evidence.case import SAMPLE, Case, Values, peak, sample
from heliolog._pipeline import geometry

_CLEAR = 0.78  # of the extraterrestrial: the brightest of an ordinary file
_HOT, _GALE = 42, 9  # °C and m/s that no station has most of the time; in °F and km/h many do
_HOTTEST = 52  # °C


def judged(case: Case, columns: list[Values]) -> list[Values]:
    """Without the lesser columns whose values belie their unit."""
    columns = [_rescaled(case, each) for each in _unswapped(case, columns)]
    foreign = {unit for each in columns for unit in _not_metric(case, each)}
    columns = [each for each in columns if _fits(case, each) and _is_stated(case, each, foreign)]
    radiation = [
        each
        for each in columns
        if each.pick.quantity in COMPONENTS and not each.unit.microvolts and each.is_ever_positive()
    ]
    # Direct is rightly nil on a dull day, so only the brightest column is judged, and global by preference.
    if radiation:
        _against_the_sun(
            case,
            max(radiation, key=lambda e: peak(case.means(e, sample(e))) * (1 + (e.pick.quantity == "ghi"))),
        )
    return columns


def _unswapped(case: Case, columns: list[Values]) -> list[Values]:
    """INMET's older tables have the wind's speed under the name of its direction, and the other way round."""
    wind = {each.pick.quantity: each for each in columns if not each.pick.named}
    speed, direction = wind.get("wind_speed"), wind.get("wind_direction")
    if not (speed and direction and peak(direction.written) < 40 < 75 < peak(speed.written) <= 360):
        return columns
    one, other = case.name(speed.pick), case.name(direction.pick)
    case.doubt(f"{one} and {other} were each read as the other, as their values show")
    swap = {speed: direction, direction: speed}
    return [
        replace(each, pick=replace(each.pick, index=swap[each].pick.index), written=swap[each].written)
        if each in swap
        else each
        for each in columns
    ]


def _rescaled(case: Case, column: Values) -> Values:
    """Where only one other unit is possible: a ratio in per cent, kelvins, hundreds of kW/m²."""
    if not codes.may_be_rescaled(case, column):
        return column
    row = column.pick.row
    others = [units.parse_unit(text, row) for text in codes.RESCALED.get(row.unit, ("W/m2",))]
    if _misfit(case, column):
        tried = (replace(column, unit=unit) for unit in others if unit)
        fitting = next((each for each in tried if not _misfit(case, each)), None)
        if fitting and column.assumed:
            column = fitting
        elif fitting and peak(column.written) >= 100:
            case.doubt(f"{case.name(column.pick)} is headed kW/m², but was read as W/m², as its values show")
            column = fitting
    codes.clear_codes(case, column)
    return column


def _misfit(case: Case, column: Values) -> str:
    """Whether too many values to be spikes are too "large" or too "small" for anything to have measured."""
    rows, row, unit = sample(column), column.pick.row, column.unit
    rows = np.delete(rows, codes.codes_in(column, column.written[rows], case.spans.duration[rows]))
    means, highest = case.means(column, rows), codes.highest(row, case.spans.duration[rows])
    if unit.microvolts:
        highest = np.full(len(rows), 15e6)
    elif case.period == "month" and unit.summed:
        highest *= 31  # they may be the month's totals
    elif row.unit == "%" and row.limits[1] < np.inf and 0 < peak(means) <= 1.05:
        return "small"
    elif column.assumed and row.name != "soil_temperature" and len(rows) > 20:
        typical = {"°C": _HOT + 5 * (row.aggregate == "max"), "m/s": _GALE * (1 + (row.aggregate == "max"))}
        if np.median(means) > typical.get(row.unit, np.inf) or (
            row.unit == "°C" and _is_cool_fahrenheit(means)
        ):
            return "large"
        # Radians, sectors or tens of degrees.
        if row.aggregate == "direction" and 0 < peak(means) <= 36 and len(rows) * case.spans.step > 2 * DAY:
            return "small"
    among = int((means > 0.01 * highest).sum()) if row.aggregate == "daylight" else len(rows)
    below = 0 if unit.microvolts else int((means < row.limits[0]).sum())
    for size, count, total in (("large", int((means > highest).sum()), among), ("small", below, len(rows))):
        if count > 0.15 * total and (count > 3 or count == total > 1):
            return size
    return ""


def _is_cool_fahrenheit(values: Floats) -> bool:
    """Often hotter than any air, by many different amounts, which a fault's one code is not."""
    hot = values[(values > _HOTTEST) & (values < 120)]
    return len(hot) > 0.03 * len(values) and len(np.unique(hot)) > 5


def _fits(case: Case, column: Values) -> bool:
    pick = column.pick
    if pick.row.aggregate == "sum" and not pick.named and _runs_up(case, column):
        case.doubt(
            f"{case.name(pick)} was not read: it seems to be a running total, not each row's own amount"
        )
        return False
    if pick.quantity == "pressure" and not pick.named and _is_reduced(case, column):
        case.doubt(
            f"{case.name(pick)} was not read: it is too high for the station's altitude, "
            "so it seems to be reduced to sea level"
        )
        return False
    if not (size := _misfit(case, column)):
        return True
    _doubt(case, column, size)
    return pick.vital or not column.assumed


def _is_reduced(case: Case, column: Values) -> bool:
    """Weather moves a barometer by under 4 %, and height by a factor of e in 8,400 m."""
    if case.station is None or not len(rows := sample(column)):
        return False
    highest = 1.04 * 1013 * np.exp(-case.station.altitude / 8400)
    return bool(max(highest, 990) < np.median(case.means(column, rows)) < 1040)


def _runs_up(case: Case, column: Values) -> bool:
    """A counter stays where the rain left it, for hours; rain itself seldom gives one amount twice."""
    pairs = spool.neighbours(column.written)
    still = spool.count(lambda before, after: (after == before) & (after > 0), *pairs)
    rises = spool.count(np.less, *pairs)
    return bool(still > max(1.5 * rises, 5) and still * case.spans.step > 6 * HOUR)


def _not_metric(case: Case, column: Values) -> tuple[str, ...]:
    """The units that are not assumed beside this column, if it is in °F or inches of mercury."""
    guessed = column.pick.row.unit == "°C" and column.assumed and _misfit(case, column) == "large"
    if guessed or column.unit.name == "°F":
        return "°C", "mm", "m/s"
    return ("mm", "m/s") if column.unit.name == "inHg" else ()


def _is_stated(case: Case, column: Values, foreign: set[str]) -> bool:
    if column.assumed and not column.pick.vital and column.pick.row.unit in foreign:
        codes.lacks_unit(case, column.pick)
        return False
    return True


def _against_the_sun(case: Case, column: Values) -> None:
    spans, rows = case.spans, sample(column)
    brightest, daily = peak(case.means(column, rows)), spans.step >= DAY
    if case.layout.unnamed and column.assumed and not daily and brightest < 100:
        _doubt(case, column, "small")
    if case.station is None or case.period is None:
        return
    extra = geometry.over_intervals(case.station, spans.end[rows], spans.duration[rows]).extra
    top, is_global = extra.max(initial=0), column.pick.quantity == "ghi"
    share = brightest / max(top, 100)
    # Over ten days the sun comes out. Over fewer, only a gross error shows.
    days = (
        len(np.unique((spans.end[rows][extra > 0.6 * top] + case.station.offset) // DAY))
        if is_global and top > 100
        else 0
    )
    gross = not daily and spans.duration[rows][extra > 300].sum() >= HOUR and share < 0.015
    # No overcast is so even that the light keeps the shape of the sun's path.
    means = case.means(column, rows)
    even = (
        days > 1 and not daily and len(rows) > 24 and np.ptp(means) and np.corrcoef(extra, means)[0, 1] > 0.97
    )
    if gross or ((days >= 10 or (even and _fitting(case, column))) and share < (0.26 if daily else 0.3)):
        _doubt(case, column, "small")
    elif days and case.period != "month" and (over := _clearest(case, case.station, column)) > 1:
        mirrored = case.station.model_copy(update={"latitude": -case.station.latitude})
        if not _fitting(case, column) and _clearest(case, mirrored, column) < 0.85:
            case.doubt_the_sun(
                f"column {case.name(column.pick)} is brighter than the sun at the station, but not in the "
                "other hemisphere; check the latitude and its sign"
            )
        elif not _misfit(case, column):  # which has been said
            _doubt(case, column, "large", sure=over > 1.2 or bool(_fitting(case, column)))
    elif column.assumed and days > 1 and share < (0.42 if days > 2 else 0.32):
        for choice in codes.unit_choices(column.pick, _fitting(case, column)[:1]):
            case.doubt(
                f"column {case.name(column.pick)} states no unit, and in {column.unit.name} every day is "
                f"dull; if they were not, the sun agrees with {choice}"
            )


def _clearest(case: Case, station: Station, column: Values) -> float:
    """The brighter days' share of the extraterrestrial. A wrong zone does not change it."""
    end, duration = case.spans.end[: 4 * SAMPLE], case.spans.duration[: 4 * SAMPLE]
    rows = np.unique(end, return_index=True)[1]
    days, day = np.unique(station.day_of(end[rows]), return_inverse=True)
    sums = np.bincount(day, np.nan_to_num(case.means(column, rows)) * duration[rows]) / 1e6
    return float(np.quantile(sums / (geometry.over_days(station, days).extra + 1), 0.7, method="higher"))


def _fitting(case: Case, column: Values) -> list[str]:
    """The units in which its brightest values are near a clear sky's, the nearest first."""
    pick, rows, spans = column.pick, sample(column), case.spans
    if case.station is None or case.period in (None, "month") or pick.quantity not in COMPONENTS:
        return []
    top = geometry.over_intervals(case.station, spans.end[rows], spans.duration[rows]).extra.max(initial=0)
    clear = max(top, 100) * _CLEAR * (0.5 if pick.quantity == "dhi" else 1)
    distances = {}
    for text in units.offered(pick.row):
        unit = units.parse_unit(text, pick.row) or column.unit
        share = peak(case.means(replace(column, unit=unit), rows)) / clear
        if 0.6 < share < (1.25 if spans.step >= DAY else 1.5) and unit != column.unit:
            distances[text] = abs(np.log(share))
    return sorted(distances, key=distances.__getitem__)


def _doubt(case: Case, column: Values, size: str, sure: bool = True) -> None:
    """A question, if the unit of a vital column was a guess and is `sure` to be wrong."""
    pick, name, fitting = column.pick, case.name(column.pick), _fitting(case, column)
    problem = f"its values (up to {peak(column.written):.4g}) are too {size} for {column.unit.name}"
    field = case.layout.fields[pick.index]
    firm = stated_unit(case.options, pick) or field.unit or field.usual or names.split_unit(name)[1]
    if pick.vital and sure and not (firm or pick.quantity in case.layout.units):
        raise codes.unit_question(f"column {name} states no unit, and {problem}", pick, fitting)
    if column.assumed and not pick.vital:
        cure = f"give --unit {pick.role}=UNIT, with {' or '.join(units.offered(pick.row))}"
        case.doubt(f"{name} was not read: it states no unit, and {problem}; {cure}")
    elif choices := codes.unit_choices(pick, fitting):
        case.doubt(f"column {name}: {problem}: a fault, or another unit; the sun agrees with {choices[0]}")
    else:
        case.doubt(f"column {name}: {problem}: a fault, or another unit (see --unit)")
