"""Puts a block's rows at their true times, in order, one to a stamp."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from heliolog._base.raw import Block, LogEntry
from heliolog._base.times import DAY
from heliolog._config.stations import Station


def raw_windows(station: Station, days: range, log: Sequence[LogEntry]) -> list[tuple[int, int]]:
    """The ranges (start, end] of raw stamps that can land in `days`: in order, and not overlapping."""
    start, end = station.midnight(days.start), station.midnight(days.stop)
    moved = [(max(start - e.shift, e.start), min(end - e.shift, e.end)) for e in log if e.kind == "clock"]
    windows: list[tuple[int, int]] = []
    for first, last in sorted(window for window in [(start, end), *moved] if window[0] < window[1]):
        if windows and first <= windows[-1][1]:
            windows[-1] = windows[-1][0], max(last, windows[-1][1])
        else:
            windows.append((first, last))
    return windows


def retime(block: Block, log: Sequence[LogEntry]) -> Block:
    """Applies the log's clock corrections, whose ranges are in the wrong clock's own stamps."""
    end = block.end
    for entry in log:
        if entry.kind == "clock" and block.step < DAY:
            end = end + entry.shift * ((block.end > entry.start) & (block.end <= entry.end))
    return replace(block, end=end)


def untangle(block: Block, start: int, end: int) -> Block:
    """The rows that end in (start, end], sorted. Of rows with one stamp, the last written is used:
    a clock that is stepped back is being put right."""
    stamps = block.end
    if len(stamps) and stamps[0] > start and stamps[-1] <= end and (stamps[1:] > stamps[:-1]).all():
        return block
    inside = np.flatnonzero((stamps > start) & (stamps <= end))
    order = inside[np.argsort(stamps[inside], kind="stable")]
    return block.select(order[np.diff(stamps[order], append=end + 1) != 0])
