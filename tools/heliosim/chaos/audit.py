"""Holds the store against the nodes' own account of what they measured."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from heliocore.record import Record
from heliolog._store import records
from heliolog._store.database import Connection


@dataclass(frozen=True)
class Audit:
    finished: int  # records whose write to the node's flash ended
    lost: int
    doubled: int
    altered: int  # stored with other bytes, at another time, or never measured at all

    @property
    def clean(self) -> bool:
        return self.finished > 0 and not (self.lost or self.doubled or self.altered)


def audit(db: Connection, node: str, finished: Sequence[Record], begun: Sequence[Record]) -> Audit:
    """`begun` adds the records that a power cut caught inside their write: those may be there, or not."""
    stored = list(records.between(db, node))
    identities = Counter((record.boot, record.sequence) for _, record in stored)
    measured = {record.pack() for record in begun}
    return Audit(
        finished=len(finished),
        lost=sum((record.boot, record.sequence) not in identities for record in finished),
        doubled=identities.total() - len(identities),
        altered=sum(record.pack() not in measured or record.end not in (0, end) for end, record in stored),
    )
