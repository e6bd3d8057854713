"""Solar position, the pipeline in memory, and reprocessing from disk, each beside its peer."""

import sys
from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np

import heliolog as api
from heliolog._base.arrays import Floats, concatenate
from heliolog._base.raw import Block
from heliolog._pipeline.months import monthly
from heliolog._pipeline.stages import derive
from heliolog._pipeline.sums import summarise
from heliolog._services.station.batches import BATCH_DAYS
from heliosim.bench import peers, station
from heliosim.bench.harness import (
    PEER,
    Bench,
    Row,
    against,
    best_of,
    best_process,
    heliolog,
    process,
    scaling,
)


def measure(bench: Bench) -> Iterator[Row]:
    days = station.days_of(bench.years)
    block = station.block(days)
    place = station.STATION.latitude, station.STATION.longitude

    ours = best_of(5, lambda: api.solar_position(block.end, *place))
    peer = best_of(5, lambda: peers.sg2_zenith(block.end, *place))
    yield Row("Solar position", f"{ours:.3f} s", f"sg2 {peer:.3f} s", peer / ours, "2×", peer / ours >= 2)

    ours = best_of(3, lambda: daily_diffuse(block, days))
    peer = bench.peer_seconds
    job = "Geometry, rings, QC and sums, in memory"
    yield Row(job, f"{ours:.2f} s", f"{PEER} {peer:.2f} s", peer / ours, "10×", peer / ours >= 10)

    whole = best_process(3, lambda: heliolog("-C", bench.folder(), "reprocess", "--all"))
    yield against("reprocess --all", whole, "the same, in memory", peer, 8, 200)
    long = heliolog("-C", bench.folder(bench.years * 10), "reprocess", "--all")
    yield scaling("reprocess --all, ten times the years", long, whole, 10, 200)

    ours = min(heliolog("--help").seconds for _ in range(5))
    peer = (
        min(process(sys.executable, "-m", "pip", "--help").seconds for _ in range(5))
        if find_spec("pip")
        else 0
    )
    beside = f"pip --help {peer:.2f} s" if peer else ""
    yield Row("heliolog --help", f"{ours:.2f} s", beside, peer / ours or None, "0.3 s", ours < 0.3)


def daily_diffuse(block: Block, days: range) -> Floats:
    """All of the pipeline and its sums, in the batches that the store uses."""
    site, tables = station.STATION, []
    for first in range(days.start, days.stop, BATCH_DAYS):
        batch = range(first, min(first + BATCH_DAYS, days.stop))
        rows = np.searchsorted(block.end, [site.midnight(batch.start), site.midnight(batch.stop)], "right")
        tables.append(summarise(derive(site, batch, [block.select(slice(*rows))])).day)
    day = concatenate(tables)
    monthly(site, day)
    return day["dhi"]
