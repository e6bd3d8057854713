"""From a block's channels and columns to the station's quantities, in their units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heliocore.solar import SUNSHINE_THRESHOLD
from heliolog._base.arrays import Bools, Floats, Ints
from heliolog._base.raw import Block, Reading
from heliolog._config.sensors import Sensor
from heliolog._config.stations import Station
from heliolog._pipeline.flags import Source, SunshineMethod, Test
from heliolog._pipeline.series import Track

_THRESHOLD_TOLERANCE = 0.2  # what the WMO allows a sunshine recorder


@dataclass(frozen=True)
class Trace:
    """One sensor's values on the rows of one block."""

    quantity: str
    track: Track
    reference: str | None = None  # the sensor's name, if it is a reference


def calibrate(block: Block, station: Station) -> list[Trace]:
    """A block's traces, those of the station's first sensors first."""
    traces: list[Trace] = []
    unclaimed = [np.ones(len(block.end), bool) for _ in block.readings]
    for place, (name, sensor) in enumerate(station.sensors.items()):
        start, end = station.service(sensor)
        for reading, free in zip(block.readings, unclaimed, strict=True):
            if _belongs(reading, block, name, sensor):
                # Values already in W/m² need no calibration, so they may be older than the first one.
                rows = free & (block.end <= end) & ((block.end > start) | (not reading.microvolts))
                free &= ~rows
                if rows.any():
                    traces += _traces(block, reading, rows, station, place)
    for reading, free in zip(block.readings, unclaimed, strict=True):
        if reading.quantity and not (reading.sensor or reading.microvolts) and free.any():
            method = reading.sunshine_method or SunshineMethod.RECORDED
            source = method if reading.quantity == "sunshine" else Source.MEASURED
            traces.append(Trace(reading.quantity, Track.of(np.where(free, reading.values, np.nan), source)))
    return traces


def sensitivity(station: Station, sensor: Sensor, end: Ints) -> Floats:
    """µV per W/m² for each interval; NaN before the sensor's first calibration."""
    dated = sorted((station.time(each.start), each.sensitivity) for each in sensor.calibrations)
    values = np.array([np.nan, *(value for _, value in dated)])
    return values[np.searchsorted([start for start, _ in dated], end)]


def _belongs(reading: Reading, block: Block, name: str, sensor: Sensor) -> bool:
    if block.node:
        wired = (sensor.node, sensor.channel) == (block.node, reading.channel)
        # A sensor entered on the wrong kind of channel must not turn microvolts into degrees.
        return wired and reading.microvolts == bool(sensor.calibrations)
    if reading.sensor:
        return reading.sensor == name
    return reading.quantity == sensor.quantity and not sensor.reference


def _traces(block: Block, reading: Reading, rows: Bools, station: Station, place: int) -> Iterator[Trace]:
    name, sensor = list(station.sensors.items())[place]
    scale = sensitivity(station, sensor, block.end) if reading.microvolts else 1.0

    def trace(quantity: str, values: Floats, source: int = Source.MEASURED) -> Trace:
        track = Track.of(np.where(rows, values, np.nan), source)
        track.sensor[rows] = place
        _test_sampling(track, reading, rows, station)
        return Trace(quantity, track, name if sensor.reference else None)

    main = trace(sensor.quantity, reading.values / scale)
    if sensor.ring and not reading.ring_corrected:
        main.track.behind_ring |= rows
    yield main
    if sensor.reference:
        return
    if sensor.quantity == "air_temperature" and reading.minimum is not None and reading.maximum is not None:
        yield trace("tmin", reading.minimum)
        yield trace("tmax", reading.maximum)
    if sensor.quantity == "dni" and reading.sunny is not None and reading.threshold is not None:
        # After a recalibration the node may have been counting above the wrong irradiance.
        fair = abs(reading.threshold / scale / SUNSHINE_THRESHOLD - 1) <= _THRESHOLD_TOLERANCE
        yield trace("sunshine", np.where(fair, reading.sunny, np.nan), SunshineMethod.COUNTED)


def _test_sampling(track: Track, reading: Reading, rows: Bools, station: Station) -> None:
    if reading.faulty is not None:
        track.record(Test.CHANNEL_STATUS, rows, ~reading.faulty)
    if reading.sampled is not None:
        track.record(Test.TOO_FEW_SAMPLES, rows, reading.sampled >= station.qc.min_samples)
