"""Station folders for the page's tests, filled from the simulated sky."""

import time
from contextlib import contextmanager

from heliocore import record
from heliocore.record import INTERVAL, Record, pack_channels
from heliocore.wire import Health
from heliolog._config.keys import ensure_key
from heliolog._config.load import load
from heliolog._services.folder import Folder
from heliolog._services.presence import DaemonState
from heliolog._store import health, records
from heliolog._store.database import writing
from heliolog._web.server import serving
from heliolog._web.site import Site
from heliosim.faults import faulty_history
from heliosim.rig import SPEC
from heliosim.station import gateway_toml, station_toml

DAY = 86400
OFFSET = -3 * 3600
PASSWORD = "pireliômetro 7"
MARKUP = '<img src=x onerror="alert(1)"> <b>&amp;</b>'

_UNITS = {8: record.MILLI_CELSIUS, 9: record.MILLI_PERCENT}


def midnight(days_ago):
    return (int(time.time()) + OFFSET) // DAY * DAY - OFFSET - days_ago * DAY


def local_date(unix):
    return time.strftime("%Y-%m-%d", time.gmtime(unix + OFFSET))


def configure(path, name="Botucatu", web=None, more=""):
    path.mkdir(exist_ok=True)
    text = (
        station_toml("botucatu", "roof", SPEC, name)
        + more
        + gateway_toml({"port": 0}, {"port": 0, **(web or {})})
    )
    (path / "heliolog.toml").write_text(text)
    ensure_key(path, "roof")
    return path


def simulated_records(start, end, faults=(), spec=SPEC):
    for label, means, sunshine in faulty_history(spec, start, end, faults):
        channels = pack_channels([(c, _UNITS.get(c, 0), 0, INTERVAL, v, v, v, 0) for c, v in means.items()])
        yield Record(1, label // INTERVAL, label - 10**9, label, INTERVAL, 1, channels, 1, sunshine, 927600)


def store(path, start, end, faults=(), node="roof", spec=SPEC):
    state = Health(1, 40 * DAY, clock=record.CLOCK_GATEWAY, reset_cause=1, rssi=-61, free_heap=120_000)
    with Folder(path) as folder, writing(folder.raw):
        records.add(folder.raw, node, list(simulated_records(start, end, faults, spec)))
        health.write(folder.raw, node, health.Sighting(int(time.time()), "mqtt", state))
    return path


@contextmanager
def served(path):
    """The real server on a free port of loopback, without the rest of the daemon."""
    config = load(path)
    site = Site(path, lambda: config, DaemonState(connected=True, clock="always"))
    with serving(site) as url:
        site.daemon.page = url
        yield site
