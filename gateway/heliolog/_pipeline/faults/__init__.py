"""The stages that name a broken instrument within one day, and keep its spell out of the sums."""

from heliolog._pipeline.faults.gaps import find_gaps
from heliolog._pipeline.faults.impossible import find_impossible
from heliolog._pipeline.faults.shade import find_unshaded
from heliolog._pipeline.faults.stuck import find_stuck
from heliolog._pipeline.faults.tracker import find_tracker_off

__all__ = ["find_gaps", "find_impossible", "find_stuck", "find_tracker_off", "find_unshaded"]
