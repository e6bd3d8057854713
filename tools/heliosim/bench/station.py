"""The benchmark's station: three radiometers on one node, under seeded clouds."""

import shutil
from pathlib import Path

import numpy as np

from heliocore.record import CHANNEL_DTYPE, CLOCK_GATEWAY, INTERVAL, NANOVOLTS, Record
from heliocore.solar import SUNSHINE_THRESHOLD
from heliolog._base.raw import Block, Reading
from heliolog._config.load import FILE_NAME, parse
from heliolog._pipeline import geometry
from heliolog._pipeline.rings import daily_loss
from heliolog._services.station.create import create as create_folder
from heliolog._services.station.folder import Folder
from heliolog._store import records
from heliolog._store.database import writing

SENSITIVITY = 8.0
_FIRST_DAY = 3652  # 1980-01-01, so that a century of records still fits the wire's 32-bit time
_CONFIG = """
[stations.bench]
latitude = -22.85
longitude = -48.45
altitude = 785
utc_offset = -3
simulated = true
""" + "".join(
    f"""
[stations.bench.sensors.{quantity}]
quantity = "{quantity}"
node = "roof"
channel = {channel}
calibrations = [{{ from = 1980-01-01, sensitivity = {SENSITIVITY} }}]
"""
    for channel, quantity in enumerate(("ghi", "dni", "dhi"))
)
_RING = 'ring = { mount = "melo-escobedo", radius = 0.40, width = 0.10 }\n'
_CONFIG += _RING

# Each heading's least value, its spread, and its share of global.
_WEATHER = {
    "air_temperature (C)": (15, 2, 0.01),
    "relative_humidity (%)": (80, 5, -0.03),
    "lwd (W/m2)": (350, 30, 0.02),
    "par (umol/m2/s)": (0, 1, 2),
    "pressure (hPa)": (925, 2, 0),
    "precipitation (mm)": (0, 0.02, 0),
    "wind_speed (m/s)": (1, 2, 0),
    "wind_gust (m/s)": (3, 3, 0),
    "wind_direction (deg)": (90, 90, 0),
}

STATION = parse(_CONFIG.encode()).stations["bench"]
[RING] = [sensor.ring for sensor in STATION.sensors.values() if sensor.ring]


def days_of(years: float) -> range:
    return range(_FIRST_DAY, _FIRST_DAY + max(round(years * 365.25), 1))


def block(days: range) -> Block:
    """The node's readings in microvolts. heliosim's sky is not used: it would take minutes for a century."""
    random = np.random.default_rng(days.start)
    end = np.arange(STATION.midnight(days.start), STATION.midnight(days.stop), INTERVAL) + INTERVAL
    duration, per_day = np.full(len(end), INTERVAL), len(end) // len(days)
    sun = geometry.over_intervals(STATION, end, duration)
    weather = np.repeat(random.normal(0.7, 0.5, len(days)), per_day)
    clear = np.clip(weather + random.normal(0, 0.25, len(end)), 0, 1)
    dni = clear * sun.normal * 0.72 ** np.maximum(sun.mu, 1e-3) ** -0.678
    dhi = sun.extra * (0.26 - 0.16 * clear) * random.uniform(0.9, 1.1, len(end))
    behind_ring = dhi * np.repeat(1 - daily_loss(STATION, RING, days), per_day) / 1.05

    def reading(channel: int, irradiance: np.ndarray) -> Reading:
        values = (irradiance + random.normal(-1, 0.2, len(end))) * SENSITIVITY
        spread, sound = 2 + 0.05 * abs(values), np.zeros(len(end), bool)
        extremes = {"minimum": values - spread, "maximum": values + spread}
        return Reading(values, True, channel=channel, sampled=np.ones(len(end)), faulty=sound, **extremes)

    readings = reading(0, dhi + dni * sun.mu), reading(1, dni), reading(2, behind_ring)
    return Block("node roof", INTERVAL, end, duration, readings, node="roof")


def build(path: Path, years: float) -> None:
    """A station folder with the records stored and their results derived."""
    path.mkdir()
    (path / FILE_NAME).write_text(_CONFIG)
    days = days_of(years)
    with Folder(path) as folder:
        for first in range(days.start, days.stop, 366):
            with writing(folder.raw):
                records.add(folder.raw, "roof", _records(block(range(first, min(first + 366, days.stop)))))
        folder.history().refresh()


def create(path: Path, ring: bool = False) -> Path:
    """An empty station at the same place, in place of whatever is there. It has no sensor, or the `ring`."""
    shutil.rmtree(path, ignore_errors=True)
    place = STATION.latitude, STATION.longitude, STATION.altitude, STATION.utc_offset
    with create_folder(path, "bench", *place).open("a", encoding="utf-8") as config:
        config.write(f'[stations.bench.sensors.dhi]\nquantity = "dhi"\n{_RING}' * ring)
    return path


def write_table(path: Path, days: range, components: int = 3, weather: bool = False) -> None:
    """The same readings as a CSV in W/m². `weather` adds nine quantities."""
    names = ["time", *("ghi", "dni", "dhi")[:components], *(_WEATHER if weather else ())]
    row = ",".join(["{}", *["{:.2f}"] * (len(names) - 1)]) + "\n"
    with path.open("w", encoding="ascii") as file:
        file.write(",".join(names) + "\n")
        for first in range(days.start, days.stop, 366):
            rows = block(range(first, min(first + 366, days.stop)))
            stamps = np.datetime_as_string((rows.end + STATION.offset).astype("datetime64[s]"))
            columns = [each.values / SENSITIVITY for each in rows.readings[:components]]
            noise = np.random.default_rng(first).random((len(_WEATHER), len(rows.end))) if weather else ()
            for (base, spread, light), each in zip(_WEATHER.values(), noise):
                columns.append(base + spread * each + light * np.maximum(columns[0], 0))
            file.writelines(map(row.format, stamps.tolist(), *(each.tolist() for each in columns)))


def _records(rows: Block) -> list[Record]:
    channels = np.zeros((len(rows.end), len(rows.readings)), CHANNEL_DTYPE)
    channels["channel"], channels["unit"], channels["count"] = range(len(rows.readings)), NANOVOLTS, INTERVAL
    for field, name in (("mean", "values"), ("min", "minimum"), ("max", "maximum")):
        channels[field] = np.transpose([getattr(reading, name) for reading in rows.readings]) * 1000
    channels["sd"] = (channels["max"] - channels["min"]) // 4
    threshold = round(SUNSHINE_THRESHOLD * SENSITIVITY * 1000)
    sunshine = (INTERVAL * (channels["mean"][:, 1] > threshold)).tolist()
    uptimes = (rows.end - STATION.midnight(_FIRST_DAY)).tolist()
    return [
        Record(
            1, uptime // INTERVAL, uptime, end, INTERVAL, CLOCK_GATEWAY, packed.tobytes(), 1, sunny, threshold
        )
        for uptime, end, packed, sunny in zip(uptimes, rows.end.tolist(), channels, sunshine, strict=True)
    ]
