"""`heliolog import` of a 5-minute CSV, beside pandas reading it; then longer and wider files."""

import sys
from collections.abc import Iterator
from operator import add
from pathlib import Path

from heliolog._store.raw import FILE_NAME
from heliosim.bench import station
from heliosim.bench.harness import Bench, Row, Usage, against, best_process, heliolog, process, scaling

_PEER = 'import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=["time"])'
_PEER_NAME = "pandas read_csv alone"
_MOST_MEGABYTES = 300


def measure(bench: Bench) -> Iterator[Row]:
    table = _table(bench, bench.years)
    read = best_process(3, lambda: process(sys.executable, "-c", _PEER, table))
    whole, summed = _imported(bench, table, runs=3)
    size = (bench.scratch / "import" / FILE_NAME).stat().st_size / 1e6 / bench.years
    for job, usage in (
        ("Import a CSV, checked and stored", whole),
        ("The same, and summed by `reprocess`", whole + summed),
    ):
        yield against(job, usage, _PEER_NAME, read.seconds, 0.6, _MOST_MEGABYTES)
    faulty = add(*_imported(bench, table, runs=2, ring=False))
    peer = f"{_PEER_NAME} {read.seconds:.2f} s"
    yield Row("The same, with a long fault", str(faulty), peer, read.seconds / faulty.seconds)
    yield Row("Store, imported", f"{size:.1f} MB a station-year", "", None, "under 25 MB", size < 25)

    for name, years, wide in (
        ("ten times the years", 10, False),
        ("twelve quantities for three", 1, True),
        ("ten times the years of twelve", 10, True),
    ):
        larger, again = _imported(bench, _table(bench, bench.years * years, wide))
        times = years * (4 if wide else 1)
        yield scaling(f"Import, {name}", larger, whole, times, _MOST_MEGABYTES)
        yield scaling(f"Its sums, {name}", again, summed, times, 200)


def _table(bench: Bench, years: float, weather: bool = False) -> Path:
    path = bench.scratch / "records.csv"
    station.write_table(path, station.days_of(years), weather=weather)
    return path


def _imported(bench: Bench, table: Path, runs: int = 1, ring: bool = True) -> tuple[Usage, Usage]:
    """Into a new station, and summed. Without the `ring`, diffuse reads low for months on end."""

    def once() -> tuple[Usage, Usage]:
        folder = station.create(bench.scratch / "import", ring)
        return heliolog("-C", folder, "import", table), heliolog("-C", folder, "reprocess")

    return min((once() for _ in range(runs)), key=lambda run: add(*run).seconds)
