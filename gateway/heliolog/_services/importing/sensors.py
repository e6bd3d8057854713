"""Which sensor, calibration and ring the pipeline will give each column of a file."""

from dataclasses import dataclass, replace

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Bools, Ints
from heliolog._base.errors import InputError
from heliolog._base.measurements import Column, Measurements
from heliolog._base.raw import QUANTITIES
from heliolog._base.text import counted
from heliolog._base.times import day_date
from heliolog._config.sensors import Sensor
from heliolog._config.stations import Station
from heliolog._formats.read import Result
from heliolog._pipeline.calibrate import calibrate, sensitivity
from heliolog._pipeline.flags import SunshineMethod
from heliolog._pipeline.series import NO_SENSOR


@dataclass(frozen=True)
class ColumnUse:
    column: Column
    assumed_unit: bool
    values: int
    treatment: str


def describe(result: Result, name: str, station: Station) -> tuple[list[ColumnUse], list[str]]:
    """With warnings for the values that no result will use."""
    rows = result.rows

    def other_day(before: Ints, after: Ints) -> Bools:
        return np.not_equal(station.day_of(before), station.day_of(after))

    turns = spool.where(other_day, *spool.neighbours(rows.end))[:]
    bounds = rows.select(np.unique(np.concatenate([[0, len(rows.end) - 1], turns, turns + 1])))
    uses, warnings = [], []
    for column, values, assumed in zip(rows.columns, rows.values, result.assumed, strict=True):
        words, lost = _treatment(bounds, column, station)
        if len(lost) == len(bounds.end) and (column.sensor or column.quantity in QUANTITIES):
            raise InputError(_unusable(column, name, station, lost))
        if len(lost):
            warnings.append(
                f"{_unusable(column, name, station, lost)}. Until then those values are kept, unused"
            )
        uses.append(ColumnUse(column, assumed, spool.count(np.isfinite, values), words))
    return uses, warnings


def _treatment(rows: Measurements, column: Column, station: Station) -> tuple[str, Ints]:
    """In words, with the ends of the rows that nothing takes. The pipeline itself is asked."""
    if column.modelled:
        return "modelled", rows.end[:0]
    probe = replace(rows, columns=(column,), values=(np.ones(len(rows.end)),))
    used, words = np.zeros(len(rows.end), bool), []
    for trace in calibrate(probe.block(), station):
        taken = np.isfinite(trace.track.values)
        used |= taken
        if taken.any() and (place := int(trace.track.sensor[taken][0])) != NO_SENSOR:
            name, sensor = list(station.sensors.items())[place]
            words.append(", ".join([f"sensor {name}", *_details(column, station, sensor, rows.end[taken])]))
    if column.sunshine_method:
        words.append(f"method {SunshineMethod(column.sunshine_method).name.lower()}")
    if column.height:
        words.append(f"at {column.height:g} m")
    if column.quantity == "dhi" and not words:
        words.append("no ring factors")
    return "; ".join(words), rows.end[~used]


def _details(column: Column, station: Station, sensor: Sensor, ends: Ints) -> list[str]:
    details = ["a reference"] * sensor.reference
    if column.unit.microvolts:
        values = list(dict.fromkeys(sensitivity(station, sensor, ends).tolist()))
        shown = " then ".join(f"{each:g}" for each in values)
        details.append(
            f"{shown} µV per {_unit(column, station)}"
            if len(values) < 5
            else counted(len(values), "calibration")
        )
    elif sensor.calibrations:
        details.append("already calibrated")
    if sensor.ring and column.ring_corrected:
        details.append("taken as corrected for its ring (see --no-ring-corrected)")
    elif sensor.ring:
        details.append(f"{sensor.ring.mount} ring factors applied (see --ring-corrected)")
    return details


def _unusable(column: Column, name: str, station: Station, lost: Ints) -> str:
    first, last = (day_date(station.day_of(int(end))) for end in (lost[0], lost[-1]))
    if not column.unit.microvolts:
        return f"sensor {column.sensor} is out of service on {first} to {last}; move its until"
    fitting = (
        key
        for key, each in station.sensors.items()
        if each.quantity == column.quantity and not each.reference
    )
    sensor = column.sensor or next(fitting, column.quantity)
    return (
        f"column {column.name} is in {column.unit.name}, and no calibration covers {first} to {last}; "
        f'in heliolog.toml give [stations.{name}.sensors.{sensor}] quantity = "{column.quantity}" and '
        f"calibrations = [{{ from = {first}, sensitivity = ... }}], in µV per {_unit(column, station)}"
    )


def _unit(column: Column, station: Station) -> str:
    return station.quantities[column.quantity].unit
