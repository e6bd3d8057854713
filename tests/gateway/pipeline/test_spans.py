"""Intervals against one another, by looking at each."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from heliolog._pipeline.spans import trimmed


@given(st.dictionaries(st.integers(0, 60), st.integers(0, 9), min_size=1), st.lists(st.integers(-5, 65)))
def test_each_time_is_found_in_its_interval(lengths, times):
    end = np.array(sorted(lengths))
    spans = trimmed(end - [lengths[each] for each in end], end)
    for asked in (end, np.array(times, np.int64)):  # its own ends take a short cut
        rows = [np.flatnonzero((spans.start < time) & (time <= spans.end)) for time in asked]
        assert spans.containing(asked).tolist() == [each[0] if len(each) else -1 for each in rows]
