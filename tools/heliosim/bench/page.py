"""Each view's data from the real daemon, and what a busy page costs a node and the daemon."""

import json
import posixpath
import shutil
import statistics
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle
from urllib.request import ProxyHandler, build_opener

import numpy as np
import psutil

from heliolog._base.times import day_date
from heliolog._config.keys import ensure_key
from heliolog._config.load import FILE_NAME
from heliolog._services.station.folder import Folder
from heliosim.backlog import made_up_records
from heliosim.bench import station
from heliosim.bench.harness import Bench, Row, best_of
from heliosim.processes import Gateway
from heliosim.rig import CHANNELS
from heliosim.station import gateway_toml
from heliosim.talker import Talker

_RUNS = 5
_POLL_SECONDS = 5  # as the Now view asks
_LINES = "&column=ghi&column=dni&column=dhi&column=extra"


class _Page:
    def __init__(self, url: str, days: range) -> None:
        self._api = f"{url}api/v1"
        self._days = days

    def get(self, path: str) -> bytes:
        """Under the station's address. Without compression, so the size is that of the JSON."""
        address = self._api + posixpath.normpath(f"/stations/bench{path}")
        with build_opener(ProxyHandler({})).open(address) as answer:
            return bytes(answer.read())

    def last(self, count: int) -> str:
        return f"from={day_date(self._days[-count:][0])}&to={day_date(self._days[-1])}"

    def views(self) -> dict[str, list[str]]:
        """The requests that each makes. History and Quality are taken where they read the most."""
        everything, day = self.last(len(self._days)), day_date(self._days[-1])
        curves = [f"/series?period=native&{self.last(count)}" for count in (1, 7)]

        def quality(count: int) -> list[str]:
            return [f"/quality?{self.last(count)}", f"/findings?{self.last(count)}", "/coverage"]

        return {
            "Now": ["/status", f"/day?date={day}", *curves, "/findings?ongoing=true"],
            "History, every day": [f"/series?period=day&{everything}{_LINES}"],
            "History, every day's peak": [f"/series?period=native&{everything}{_LINES}"],
            "History, two years of hours": [f"/series?period=hour&{self.last(732)}{_LINES}"],
            "History, two months of records": [f"/series?period=native&{self.last(62)}{_LINES}"],
            "Quality, a year": quality(365),
            "Quality, two years": quality(732),
            "Quality, 45 days of records": quality(45),
            "Explain": [f"/explain?time={day}T12:00"],
            "Models, before a calculation": ["/../../methods"],
            "Log": ["/log"],
        }


def measure(bench: Bench) -> Iterator[Row]:
    path, days = shutil.copytree(bench.folder(), bench.scratch / "page"), station.days_of(bench.years)
    scale = min(bench.years / 10, 1)
    with (path / FILE_NAME).open("a") as config:
        config.write(gateway_toml({"port": 0}, {"port": 0}))
    key = ensure_key(path, "roof")
    with Folder(path) as folder:
        ghi = folder.history().read("native", days, columns=["ghi"])
    with Gateway(path) as gateway:
        while not (url := gateway.state().page):
            time.sleep(0.1)
        page = _Page(url, days)
        for name, requests in page.views().items():
            yield _view(page, name, ["", *requests])
        yield _peaks(page, days, ghi["time"], ghi["ghi"])
        yield _watched(page, psutil.Process(gateway.pid), max(60 * scale, 1))
        yield from _fit(page, len(days))
        with Talker(gateway.broker_port, "roof", key) as talker:
            yield _acknowledgements(page, talker, days, max(round(200 * scale), 5))
    shutil.rmtree(path)


def _view(page: _Page, name: str, requests: list[str]) -> Row:
    times = []
    for _ in range(_RUNS):
        began = time.perf_counter()
        size = sum(len(page.get(each)) for each in requests)
        times.append(time.perf_counter() - began)
    seconds = statistics.median(times)
    ours = f"{seconds * 1000:.0f} ms, {size / 1000:.0f} kB"
    return Row(f"Page: {name}", ours, "", None, "300 ms, 1 MB", seconds < 0.3 and size < 1e6)


def _peaks(page: _Page, days: range, end: np.ndarray, ghi: np.ndarray) -> Row:
    def highest(count: int) -> tuple[float, float]:
        line = json.loads(page.get(f"/series?period=native&column=ghi&{page.last(count)}"))["columns"]["ghi"]
        stored = ghi[end > station.STATION.midnight(days[-count:][0])]
        return max(value for value in line["value"] if value is not None), float(np.nanmax(stored))

    pairs = [highest(62), highest(len(days))]
    drawn, stored = (", ".join(f"{value:.1f}" for value in side) for side in zip(*pairs, strict=True))
    job = "Page: highest global drawn, of two months and of all"
    return Row(job, f"{drawn} W/m²", f"every record: {stored}", None, "equal", drawn == stored)


def _watched(page: _Page, daemon: psutil.Process, seconds: float) -> Row:
    began, before = time.monotonic(), sum(daemon.cpu_times()[:2])
    while time.monotonic() - began < seconds:
        page.get("/status")
        time.sleep(min(_POLL_SECONDS, seconds))
    share = (sum(daemon.cpu_times()[:2]) - before) / (time.monotonic() - began)
    megabytes = daemon.memory_info().rss / 1e6
    ours, met = f"{megabytes:.0f} MB, {share:.2%} of a core", megabytes < 100 and share < 0.01
    return Row("Daemon after every view, with Now left open", ours, "", None, "100 MB, 1 %", met)


def _fit(page: _Page, count: int) -> Iterator[Row]:
    """Models shows nothing until it is asked to calculate, which no store can have ready."""
    if count < 60:
        return
    for name, request, most in (("fit", "/fit?model=angstrom-prescott", 1), ("comparison", "/compare", 2)):
        size, seconds = len(page.get(request)), best_of(3, partial(page.get, request))
        job, ours = (
            f"Page: Models, calculating a {name} on every day",
            f"{seconds:.1f} s, {size / 1000:.0f} kB",
        )
        yield Row(job, ours, "", None, f"{most} s", seconds <= most)


def _acknowledgements(page: _Page, talker: Talker, days: range, count: int) -> Row:
    """While three readers ask for one view after another, and a fourth for exports."""
    records = iter(made_up_records(CHANNELS, station.STATION.midnight(days.stop), 2 * count))
    done = threading.Event()

    def wait() -> tuple[float, float]:
        times = []
        for _ in range(count):
            time.sleep(0.05)
            began = time.perf_counter()
            if not talker.ask([next(records)]).stored:
                raise RuntimeError("the daemon refused a report")
            times.append(1000 * (time.perf_counter() - began))
        return statistics.median(times), max(times)

    def read(requests: list[str]) -> None:
        for request in cycle(requests):
            if done.is_set():
                return
            page.get(request)

    talker.ask()
    quiet, views = wait(), [request for requests in page.views().values() for request in requests]
    with ThreadPoolExecutor() as pool:
        readers = [
            pool.submit(read, each) for each in (views, views[::-1], views[5:], ["/export?period=hour"])
        ]
        try:
            busy = wait()
        finally:
            done.set()
    for reader in readers:
        reader.result()
    ours, peer = (f"{median:.0f} ms, at worst {worst:.0f}" for median, worst in (busy, quiet))
    job = "Acknowledgement under four busy readers"
    return Row(job, ours, f"no reader: {peer}", quiet[0] / busy[0], "250 ms", busy[1] < 250)
