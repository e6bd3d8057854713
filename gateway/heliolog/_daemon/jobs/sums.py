"""Keeps results.sqlite current for those who read it with SQL. Our own readers never depend on this."""

import time

from heliolog._daemon.job import Job

_SWEEP_SECONDS = 300  # imports and log entries come from other processes, unannounced


def run(job: Job) -> None:
    swept = time.monotonic()
    while job.wait(_SWEEP_SECONDS, records=True):
        stations = job.changed_stations()
        with job.folder() as folder:
            if time.monotonic() - swept >= _SWEEP_SECONDS:
                stations, swept = list(folder.config.stations), time.monotonic()
            for name in stations:
                if name in folder.config.stations:
                    folder.history(name).refresh()
