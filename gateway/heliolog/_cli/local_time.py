"""Times as the people at a station read them."""

from heliolog._base.times import iso_time
from heliolog._config.stations import Station


def local(station: Station, time: int) -> str:
    """2015-11-04 12:05, in the station's standard time."""
    return iso_time(time + station.offset)[:16].replace("T", " ")


def zone(station: Station) -> str:
    return f"UTC{station.utc_offset:+g}"
