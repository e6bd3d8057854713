"""A central database, which many gateways send their results to.

Beside the results it holds a mark for each station and day, which says what the day's rows were made from.
So it is the database itself that knows what it lacks, after an outage, a restore or a wipe.
"""

from dataclasses import dataclass
from typing import Protocol

from heliolog._base.arrays import Table
from heliolog._config.stations import Station
from heliolog._pipeline.columns import Period

FORMAT = 1
TIMEOUT = 60  # seconds, for any one answer
CONNECT_TIMEOUT = 10

TABLES: dict[Period, str] = {"5min": "intervals", "hour": "hours", "day": "days", "month": "months"}

UNSURE = 0
"""The mark of a day whose rows may be anything."""


class CentralError(OSError):
    """A central database cannot be reached, or refuses. The message never holds a password."""


@dataclass(frozen=True)
class Change:
    """Makes `rows` all that a period has from the label `first` to the label `last`."""

    period: Period
    first: int  # a Unix time; for days and months, the number of the day that they start with
    last: int
    rows: Table  # as the Python API gives them: datetime64 labels, and words for codes
    removes: bool  # a row or a value that is there may have to go


class Central(Protocol):
    def marks(self, name: str, since: int) -> dict[int, int]:
        """By day, from the day `since` on."""

    def place(self, name: str) -> tuple[float, float] | None:
        """The latitude and longitude that the database has for a station."""

    def describe(self, name: str, station: Station) -> None: ...

    def apply(self, name: str, station: Station, changes: list[Change], marks: dict[int, int]) -> None:
        """If it fails half way, the days in `marks` are left as they were, or UNSURE."""

    def close(self) -> None: ...


def check_format(found: int) -> None:
    if found > FORMAT:
        raise CentralError(
            f"its tables have format {found}, from a newer heliolog (this one writes {FORMAT}); upgrade it"
        )
