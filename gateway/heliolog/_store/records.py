"""The raw records."""

from heliolog._base.raw import Block
from heliolog._store.database import Connection

SCHEMA: tuple[str, ...] = ()


def blocks(db: Connection, node: str, start: int, end: int) -> list[Block]:
    return []
