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


def retime(block: Block, station: Station, log: Sequence[LogEntry]) -> list[Block]:
    """Applies the log's clock corrections, whose ranges are in the wrong clock's own stamps.

    Moved rows become a source of their own, after the unmoved ones, however the raw rows were read.
    """
    if block.step >= DAY:
        return [replace(block, end=-((block.end + station.offset) // -DAY) * DAY - station.offset)]
    parts, unmoved = [], np.ones(len(block.end), bool)
    for entry in log:
        if entry.kind == "clock" and (rows := (block.end > entry.start) & (block.end <= entry.end)).any():
            parts.append(replace(block.select(rows), end=block.end[rows] + entry.shift, shift=entry.shift))
            unmoved &= ~rows
    return [block.select(unmoved), *parts] if parts else [block]


def untangle(block: Block, start: int, end: int) -> Block:
    """The rows that end in (start, end], sorted, without those that lie wholly inside another.

    Of rows over one interval, the last written is used: a clock that is stepped back is being put right.
    """
    ends, starts = block.end, block.end - block.duration
    ordered = (ends[1:] > ends[:-1]).all() and (starts[1:] > starts[:-1]).all()
    if len(ends) and ordered and ends[0] > start and ends[-1] <= end:
        return block
    inside = np.flatnonzero((ends > start) & (ends <= end))
    order = inside[np.lexsort((block.duration[inside], ends[inside]))]
    # A row that crosses local midnight must not hide one of the day before.
    midnights = start + (ends[order] - 1 - start) // DAY * DAY
    starts = np.append(np.maximum(starts[order], midnights), end)
    earliest_later_start = np.minimum.accumulate(starts[::-1])[::-1][1:]
    return block.select(order[starts[:-1] < earliest_later_start])
