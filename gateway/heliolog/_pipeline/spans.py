"""Arithmetic on sorted intervals that do not overlap one another."""

from dataclasses import dataclass

import numpy as np

from heliolog._base.arrays import Bits, Bools, Floats, Ints, ratio


@dataclass(frozen=True)
class Spans:
    start: Ints
    end: Ints

    def __len__(self) -> int:
        return len(self.end)

    @property
    def duration(self) -> Ints:
        return self.end - self.start

    def containing(self, ends: Ints) -> Ints:
        """For each time, the row whose (start, end] holds it, or -1."""
        if not len(self):
            return np.full(len(ends), -1)
        if np.array_equal(ends, self.end):
            return np.where(self.start < ends, np.arange(len(ends)), -1)
        row = np.minimum(np.searchsorted(self.end, ends), len(self) - 1)
        return np.where((self.start[row] < ends) & (ends <= self.end[row]), row, -1)


def cut(*edges: Ints) -> Spans:
    """The pieces between all the given times."""
    times = np.sort(np.concatenate(edges), kind="stable")
    distinct = np.flatnonzero(times[1:] != times[:-1])
    return Spans(times[distinct], times[distinct + 1])


def trimmed(start: Ints, end: Ints) -> Spans:
    """Rows sorted by distinct ends, each made to start no earlier than the one before it ends."""
    return Spans(np.concatenate([start[:1], np.maximum(start[1:], end[:-1])]), end)


class Overlap:
    """How the rows of a source fall into the rows of a target. Results have a value per target row."""

    def __init__(self, source: Spans, target: Spans) -> None:
        pieces = cut(source.start, source.end, target.start, target.end)
        source_row, target_row = source.containing(pieces.end), target.containing(pieces.end)
        both = (source_row >= 0) & (target_row >= 0)
        self._source, self._target, self._seconds = source_row[both], target_row[both], pieces.duration[both]
        self.duration = target.duration
        self.coarser: Bools = self.maximum(source.duration.astype(float)) > 2 * self.duration

    def share(self, chosen: Bools) -> Floats:
        """How much of the row the chosen source rows cover."""
        return self._total(self._seconds * chosen[self._source]) / self.duration

    def mean(self, values: Floats, min_share: float) -> Floats:
        """Weighted by time. NaN where less than `min_share` of the row has a value."""
        known = np.isfinite(values)
        seconds = self._seconds * known[self._source]
        covered = self._total(seconds)
        # Weights first: a row that maps onto itself then keeps its value to the last bit.
        weights = ratio(seconds, covered[self._target], 0)
        mean = self._total(weights * np.where(known, values, 0)[self._source])
        return np.where((covered > 0) & (covered >= min_share * self.duration), mean, np.nan)

    def maximum(self, values: Floats) -> Floats:
        result = np.full(len(self.duration), np.nan)
        np.fmax.at(result, self._target, values[self._source])
        return result

    def union(self, bits: Bits) -> Bits:
        result = np.zeros(len(self.duration), np.uint32)
        np.bitwise_or.at(result, self._target, bits[self._source])
        return result

    def _total(self, weights: Floats | Ints) -> Floats:
        return np.bincount(self._target, weights, len(self.duration)).astype(float)
