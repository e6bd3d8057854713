"""What a file adds to its own earlier imports: the rows that it has grown by, or columns not read before."""

import hashlib
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from heliolog._base import spool
from heliolog._base.lacking import fits, lacking, with_columns
from heliolog._base.measurements import LongMeasurements
from heliolog._base.spool import Spool
from heliolog._formats.read import Result
from heliolog._services.station.folder import Folder
from heliolog._store import imports
from heliolog._store.database import reading
from heliolog._store.imports import Import


@dataclass(frozen=True)
class Addition:
    held_by: list[Import]
    entry: Import  # one of those if the rows go into it; else a new one, with no id
    rows: LongMeasurements


def entry_of(station: str, file: str, result: Result) -> Import:
    name = file.encode(errors="replace").decode()  # a name from an old disk may not be UTF-8
    blank = Import(
        station, name, result.part, result.sha256, result.format, result.timing, "", 0, 0, 0, 0, ()
    )
    return describing(blank, result.rows)


def describing(entry: Import, rows: LongMeasurements) -> Import:
    first, last = int(rows.end[0]), int(rows.end[-1])
    return replace(
        entry,
        digest=_digest(rows),
        step=rows.step,
        first=first,
        last=last,
        rows=len(rows.end),
        columns=rows.columns,
    )


def is_kin(folder: Folder, old: Import, entry: Import, rows: LongMeasurements) -> bool:
    """`old` is this very table, read in the same way, when it was shorter or longer or had fewer columns."""
    start, end = max(old.first, entry.first), min(old.last, entry.last)
    nested = (start, end) in ((old.first, old.last), (entry.first, entry.last))
    if not (
        old.id and old.step == entry.step and nested and old.columns and fits(old.columns, entry.columns)
    ):
        return False
    same_file = old.part == entry.part and (old.file == entry.file or old.sha256 == entry.sha256)
    if not (same_file or old.watch):
        return old.rows == entry.rows and old.digest == _digest(with_columns(rows, old.columns))
    after = start - 1
    for piece in rows.pieces():
        with reading(folder.raw):
            held = imports.stored(folder.raw, old, after, min(int(piece.end[-1]), end))
        after = max(after, int(piece.end[-1]))
        if old.sha256 == entry.sha256:  # it has not grown, so a value that is new here comes of other options
            again = with_columns(piece, old.columns).select((piece.end >= start) & (piece.end <= end))
            if lacking(again, [held]).any():
                return False
        if lacking(held, [piece]).any():
            return False
    return True


def beside(folder: Folder, kin: list[Import], entry: Import, rows: LongMeasurements) -> Addition | None:
    wanted, places, done = np.zeros(len(rows.columns), bool), Spool(np.int64), 0
    for piece in rows.pieces():
        window = int(piece.end[0]) - 1, int(piece.end[-1])
        with reading(folder.raw):
            lacks = lacking(piece, (imports.stored(folder.raw, old, *window) for old in kin))
        wanted |= lacks.any(axis=1)
        places.extend(done + np.flatnonzero(lacks.any(axis=0)))
        done += len(piece.end)
    if not (columns := list(compress(rows.columns, wanted))):
        return None
    for old in reversed(kin):
        if old.file == entry.file and not old.watch and fits(columns, old.columns):
            whole = with_columns(rows, old.columns).taken(places.finished())
            return Addition(kin, replace(old, sha256=entry.sha256), whole)
    new = with_columns(rows, columns).taken(places.finished())
    return Addition(kin, describing(entry, new), new)


def _digest(rows: LongMeasurements) -> str:
    digest = hashlib.sha256()
    for column in rows.columns:
        unit = column.unit
        meaning = column.quantity, column.sensor, column.ring_corrected, column.sunshine_method
        scale = unit.factor, unit.offset, unit.summed, unit.microvolts
        # Only where they are set, so that the digests in a store of format 1 still match.
        later = (column.modelled, column.height) if column.modelled or column.height else ()
        digest.update(repr((*meaning, *scale, *later)).encode())
    for times in (rows.end, rows.duration):
        for [some] in spool.pieces(times):
            digest.update(np.ascontiguousarray(some, "<i8").data)
    for values in rows.values:
        for [some] in spool.pieces(values):
            digest.update(np.where(np.isnan(some), np.inf, some + 0.0).astype("<f8", copy=False).data)
    return digest.hexdigest()
