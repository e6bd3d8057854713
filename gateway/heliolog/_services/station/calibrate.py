"""A sensor's sensitivity from side-by-side days, against another sensor or the other two components."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import cos, radians
from typing import Any

import numpy as np

from heliolog._base.arrays import Floats, Table, concatenate, ratio
from heliolog._base.errors import InputError
from heliolog._base.raw import COMPONENTS
from heliolog._base.times import ALL_DAYS, DAY, day_date
from heliolog._config.sensors import Sensor
from heliolog._config.stations import Station
from heliolog._diagnosis import side_by_side
from heliolog._diagnosis.side_by_side import Comparison
from heliolog._pipeline import stages
from heliolog._pipeline.calibrate import sensitivity
from heliolog._pipeline.doubts import ALL_HOURS
from heliolog._pipeline.flags import Source, Test
from heliolog._pipeline.series import Series, Track
from heliolog._services.station.batches import BATCH_DAYS
from heliolog._services.station.history import History

SUM = "sum"
USUAL_DAYS = 30
REFERENCE_UNCERTAINTY = 2.0  # per cent

_LOWEST_MU = cos(radians(70))  # a lower sun tests the cosine response, not the sensitivity
_LEAST_LIGHT = {"ghi": 200, "dni": 500, "dhi": 100}  # W/m², so that offsets do not count
_LEAST_KD = 0.5  # for diffuse as a difference: under a clear sky it is the small rest of two large numbers


@dataclass(frozen=True)
class Result:
    sensor: str
    against: str
    present: float | None  # µV per W/m² on the last day; None for a sensor that has no calibration
    comparison: Comparison  # its ratio is the sensitivity, or without `present` how much the sensor reads

    @property
    def sensitivity(self) -> float | None:
        return self.comparison.ratio if self.present else None

    @property
    def factor(self) -> float:
        """What the present values would be multiplied by."""
        return (self.present or 1) / self.comparison.ratio


def calibrate(
    history: History,
    sensor: str,
    against: str | None = None,
    days: range = ALL_DAYS,
    reference_uncertainty: float = REFERENCE_UNCERTAINTY,
) -> Result:
    """By default against the reference sensor of the same quantity, or without one the component sum."""
    if not 0 <= reference_uncertainty <= 50:
        raise InputError("the reference's uncertainty is a percentage from 0 to 50, such as 1.5")
    name = _radiometer(history.station, sensor)
    history.refresh()
    against = _reference(history.station, name, against)
    pair = _Pair(history, _side_by_side(history.station, name, against), name, against)
    chosen = _days(history, name, days)
    # A sensitivity that is far off would fail quality control, so it is first put roughly right.
    rough = pair.rows(chosen, None)
    reads = float(np.median(rough["value"] / rough["truth"])) if len(rough["day"]) else 1.0
    rows = pair.rows(chosen, reads)
    signal = rows["value"] * reads * rows["sensitivity"]
    comparison = side_by_side.compare(
        rows["day"], rows["duration"], signal, rows["truth"], reference_uncertainty
    )
    present = float(rows["sensitivity"][-1]) if _sensor(history.station, name).calibrations else None
    return Result(name, against, present, comparison)


def as_json(result: Result) -> dict[str, Any]:
    comparison = result.comparison
    return {
        "sensor": result.sensor,
        "against": result.against,
        "sensitivity": result.sensitivity,
        "uncertainty": result.sensitivity and result.sensitivity * comparison.uncertainty / 100,
        "present": result.present,
        "factor": result.factor,
        "percent": {
            "total": comparison.uncertainty,
            "scatter": comparison.scatter,
            "reference": comparison.reference,
        },
        "from": str(day_date(int(comparison.days[0]))),
        "to": str(day_date(int(comparison.days[-1]))),
        "days": len(comparison.days),
        "intervals": comparison.intervals,
        "rejected": comparison.rejected,
    }


@dataclass(frozen=True)
class _Pair:
    history: History
    station: Station
    name: str
    against: str

    def rows(self, days: list[int], reads: float | None) -> Table:
        """The intervals fit to compare: unchecked, or after quality control with the sensor over `reads`."""
        return concatenate(self._table(series, reads) for series in self._assembled(days))

    def _assembled(self, days: list[int]) -> Iterator[Series]:
        log = self.history.log()
        for first in range(days[0], days[-1] + 1, BATCH_DAYS):
            batch = range(first, min(first + BATCH_DAYS, days[-1] + 1))
            blocks = [block for block in self.history.blocks(batch) if block.step < DAY]
            series = stages.assemble(self.station, batch, blocks, log)
            if _sensor(self.station, self.name).quantity != "ghi":  # a wrong global is no reference
                series.doubts = {day: bits & ALL_HOURS for day, bits in self.history.doubts(batch).items()}
            yield series

    def _table(self, series: Series, reads: float | None) -> Table:
        sensor = _sensor(self.station, self.name)
        if reads:
            self._track(series, self.name).values /= reads
            for stage in stages.STAGES:
                stage(series)
        value = self._values(series, self.name)
        truth = (
            _summed(series, sensor.quantity) if self.against == SUM else self._values(series, self.against)
        )
        used = sensitivity(self.station, sensor, series.end) if sensor.calibrations else np.ones(len(value))
        fit = (series.sun.mu > _LOWEST_MU) & (truth > _LEAST_LIGHT[sensor.quantity]) & (value * used > 0)
        table = {"day": series.day + series.days.start, "duration": series.duration, "sensitivity": used}
        return {name: column[fit] for name, column in (table | {"value": value, "truth": truth}).items()}

    def _track(self, series: Series, name: str) -> Track:
        sensor = _sensor(self.station, name)
        if not sensor.reference:
            return series.tracks[sensor.quantity]
        return series.references.get(name) or Track.of(np.full(len(series.end), np.nan))

    def _values(self, series: Series, name: str) -> Floats:
        track = self._track(series, name)
        own = track.sensor == list(self.station.sensors).index(name) if name in self.station.sensors else True
        return np.where(own, _measured(track), np.nan)


def _measured(track: Track) -> Floats:
    return np.where(track.source == Source.MEASURED, track.without(Test.LONG_FAULT), np.nan)


def _summed(series: Series, quantity: str) -> Floats:
    ghi, dni, dhi = map(_measured, series.components)
    if quantity == "dni":
        return ratio(ghi - dhi, series.sun.mu)
    bhi = dni * series.sun.mu
    return dhi + bhi if quantity == "ghi" else np.where(ghi - bhi > _LEAST_KD * ghi, ghi - bhi, np.nan)


def _sensor(station: Station, name: str) -> Sensor:
    return station.sensors.get(name) or Sensor.model_validate({"quantity": name})


def _radiometer(station: Station, name: str) -> str:
    """A quantity stands for its latest sensor, or for itself at a station that lists none."""
    listed = {each: sensor for each, sensor in station.sensors.items() if sensor.quantity in COMPONENTS}
    if name in listed:
        return name
    if name not in COMPONENTS:
        raise InputError(
            f"there is no radiometer called {name!r}; use one of: {', '.join([*listed, *COMPONENTS])}"
        )
    own = [each for each, sensor in listed.items() if sensor.quantity == name and not sensor.reference]
    return max(own, key=lambda each: station.service(listed[each])[1], default=name)


def _reference(station: Station, name: str, against: str | None) -> str:
    quantity = _sensor(station, name).quantity
    if against is None:
        others = (each for each, s in station.sensors.items() if s.reference and s.quantity == quantity)
        return next((each for each in others if each != name), SUM)
    if against == SUM:
        return SUM
    against = _radiometer(station, against)
    if against == name or _sensor(station, against).quantity != quantity:
        raise InputError(
            f"{against} cannot be the reference of {name}; name another {quantity} sensor, or {SUM}"
        )
    return against


def _side_by_side(station: Station, *names: str) -> Station:
    """A sensor that only fills another's gaps is made a reference, so that all its values are seen."""
    sensors = dict(station.sensors)
    for name in set(names) & set(sensors):
        sensor, (start, end) = sensors[name], station.service(sensors[name])
        earlier = list(station.sensors.values())[: list(sensors).index(name)]
        rivals = [station.service(s) for s in earlier if s.quantity == sensor.quantity and not s.reference]
        if any(first < end and last >= end > start for first, last in rivals):
            sensors[name] = sensor.model_copy(update={"reference": True})
        if sensors[name].reference and sensor.ring:
            raise InputError(
                f"{name} has a ring, which only the first diffuse sensor is corrected for; list it first"
            )
    return station.model_copy(update={"sensors": sensors})


def _days(history: History, name: str, wanted: range) -> list[int]:
    """Those with data. Without a first date, the last USUAL_DAYS of the instrument that is there last."""
    station, sensor = history.station, _sensor(history.station, name)
    _, end = station.service(sensor)
    days = [day for day in history.fingerprints(wanted) if station.midnight(day) < end]
    if not days:
        raise InputError(f"{history.name} has no data on those days; check --from and --to")
    dated = sorted(sensor.calibrations, key=lambda each: station.time(each.start))
    swaps = [
        station.time(new.start)
        for old, new in pairwise(dated)
        if new.instrument and new.instrument != old.instrument
    ]
    swaps += [e.end for e in history.log() if e.kind == "swap" and e.sensor in (name, sensor.quantity)]
    swap = max((time for time in swaps if time < station.midnight(days[-1] + 1)), default=-(2**62))
    if wanted.start == ALL_DAYS.start:
        return [day for day in days[-USUAL_DAYS:] if station.midnight(day) >= swap] or days[-1:]
    if station.midnight(days[0]) < swap:
        date = day_date(station.day_of(swap + 1))
        raise InputError(f"the instrument of {name} was swapped on {date}; choose days on one side of that")
    return days
