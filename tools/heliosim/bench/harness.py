"""What the benchmark's jobs share: their result, their clocks and their station folders."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryFile

from heliosim.bench import station

# Linux hands a parent's peak memory down to its child, so the measured process is started by a small one.
_METER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
sys.exit(os.waitstatus_to_exitcode(status))
"""
_LOOK_SECONDS = 0.2

PEER = "pvlib + pvanalytics + pandas"


@dataclass(frozen=True)
class Row:
    job: str
    ours: str  # "0.12 s"
    peer: str = ""  # "sg2 0.40 s"; empty where nothing compares
    ratio: float | None = None  # above 1, heliolog is ahead
    target: str = ""
    met: bool | None = None  # None where there is no target


@dataclass(frozen=True)
class Bench:
    scratch: Path  # removed when the run ends
    years: float  # 10, or less for a quick look; scale other sizes by `years / 10`

    def folder(self, years: float | None = None) -> Path:
        """A station folder with that many years of one node's records, made once. Do not change it."""
        path = self.scratch / f"station-{years or self.years:g}"
        if not path.exists():
            station.build(path, years or self.years)
        return path

    @cached_property
    def peer_seconds(self) -> float:
        """For the field's usual libraries to derive the same station, in memory."""
        from heliosim.bench import peers

        block = station.block(station.days_of(self.years))
        return best_of(2, lambda: peers.daily_diffuse(block))


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float  # at the peak, with its helper processes

    def __add__(self, later: "Usage") -> "Usage":
        return Usage(self.seconds + later.seconds, max(self.megabytes, later.megabytes))

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def heliolog(*arguments: object) -> Usage:
    """Runs the command as a whole process."""
    return process(sys.executable, "-m", "heliolog", *arguments)


def process(*arguments: object) -> Usage:
    command = [sys.executable, "-S", "-c", _METER, *map(str, arguments)]
    with (
        TemporaryFile("w+") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as meter,
    ):
        together = 0.0
        while meter.poll() is None:
            together = max(together, _family_megabytes(meter.pid))
            time.sleep(_LOOK_SECONDS)
        if meter.returncode:
            errors.seek(0)
            raise RuntimeError(f"{' '.join(command[4:])} failed: {errors.read()}")
        seconds, largest = map(float, meter.communicate()[0].split())
    return Usage(seconds, max(largest, together))


def _family_megabytes(pid: int) -> float:
    """Of all below a process, with what they share counted once. Only Linux tells that, and has helpers."""
    import psutil  # of an extra, and `heliosim bench --help` imports this module

    with suppress(psutil.Error):
        if len(family := psutil.Process(pid).children(recursive=True)) > 1:
            return sum(getattr(each.memory_full_info(), "pss", 0) for each in family) / 1e6
    return 0


def best_process(runs: int, job: Callable[[], Usage]) -> Usage:
    """The quickest run, with the most memory of any."""
    usages = [job() for _ in range(runs)]
    return Usage(min(each.seconds for each in usages), max(each.megabytes for each in usages))


def against(job: str, ours: Usage, peer: str, seconds: float, ratio: float, megabytes: float = 0) -> Row:
    """`ratio` and `megabytes` are the target."""
    met = seconds / ours.seconds >= ratio and (not megabytes or ours.megabytes < megabytes)
    target = f"{ratio:g}×" + f", {megabytes:g} MB" * bool(megabytes)
    return Row(job, str(ours), f"{peer} {seconds:.2f} s", seconds / ours.seconds, target, met)


def scaling(job: str, larger: Usage, usual: Usage, times: int, megabytes: float) -> Row:
    growth = larger.seconds / usual.seconds
    met = growth <= times and larger.megabytes < megabytes
    ours = f"{growth:.1f}× the time, {larger.megabytes:.0f} MB"
    return Row(job, ours, "", None, f"{times}× at most, {megabytes:g} MB", met)


def best_of(runs: int, job: Callable[[], object]) -> float:
    """Seconds for the quickest run, which is the one least disturbed by other work."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)
