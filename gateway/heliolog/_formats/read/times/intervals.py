"""From the stamps of a file to the intervals that its rows cover."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from heliolog._base import spool
from heliolog._base.arrays import Ints
from heliolog._base.spool import Long
from heliolog._base.times import DAY, HOUR
from heliolog._formats.read.columns.picks import column_choices
from heliolog._formats.read.layout import Layout
from heliolog._formats.read.options import LABELS, Options, spell_interval
from heliolog._formats.read.questions import Choice, Question
from heliolog._formats.read.times.orders import ORDER_WORDS
from heliolog._formats.read.times.stamps import NONE
from heliolog._formats.read.times.wall_time import Clock, Times
from heliolog._formats.read.times.zones import fixed, to_utc

_RUN = 12  # rows in a row, after which a spacing is the logger's interval and not a pattern of gaps
_USUAL_INTERVALS = [
    Choice.of(interval=each) for each in ("1min", "5min", "10min", "15min", "30min", "1h", "1d")
]
_LABEL_WORDS = {
    None: "stamps mark the end of each interval (the default; see --label)",
    "start": "stamps mark the start of each interval",
    "middle": "stamps mark the middle of each interval",
    "end": "stamps mark the end of each interval",
    "instant": "each row is a sample, and stands for the interval around its stamp",
}


@dataclass(frozen=True)
class Intervals:
    """A value for each row, in the order written."""

    end: Long
    duration: Long
    step: int
    spacing: int  # the least seconds between two daily rows: more than a day for weekly or monthly tables
    description: str
    zone: tzinfo | None = None  # None where each stamp gives its own
    label: str = "end"
    guessed: frozenset[str] = frozenset()  # of "timezone" and "label": nothing stated it


def intervals(
    clock: Clock, times: Times, layout: Layout, options: Options, offset: int, stated: Long | None
) -> Intervals:
    """`offset` is the station's, in seconds. `stated` are the rows' durations, if the file has them."""
    told = options.zone or clock.zone or layout.zone or layout.header_zone
    zone, zone_words = _zone(times, told, options, offset)
    label = options.label or (clock.label if times.lengths is not None else layout.label or clock.label)
    dates = f"; dates {ORDER_WORDS[times.order]}" if times.order else ""
    if stated is None and _is_daily(times, layout, options):
        days, words = _days(times, layout, zone, label, offset)
        spacing = DAY if options.interval else int(np.diff(spool.distinct(days)[:]).min(initial=10**6)) * DAY
        # Stamped at noon, a day stays the same day if the station's offset is corrected later.
        noon, whole = days * DAY + 12 * HOUR - offset, np.full(len(days), DAY)
        return Intervals(noon, whole, DAY, spacing, f"one row a day, {words}{dates}", zone, label or "end")
    if layout.solar_time and not told:
        raise Question(
            "its header speaks of true solar time, which is not read; save it in UTC, "
            "or if its stamps are in a zone give that with --timezone",
            "timezone",
        )
    utc = _utc(times, zone)
    stated = times.lengths if stated is None else stated
    if options.interval:
        duration = spool.constant(options.interval, len(utc))
    elif stated is not None and spool.count(lambda some: (some >= 1) & (some < DAY), stated) == len(utc):
        duration = spool.mapped(lambda some: some.astype(np.int64), stated)
    else:
        duration = durations(spool.mapped(np.negative, utc) if label == "start" else utc)
    steps, counts = spool.tally(some for [some] in spool.pieces(duration))
    spelled = ", ".join(spell_interval(int(step)) for step in steps[np.argsort(-counts, kind="stable")][:5])
    description = f"every {spelled}; {zone_words}; {_LABEL_WORDS[label]}{dates}"
    share = LABELS[label or "end"]
    end = spool.mapped(
        lambda some, long: some + layout.shift + (long * share).astype(np.int64), utc, duration
    )
    own = spool.extremes(times.offset)[0] != NONE
    guessed = frozenset(name for name, known in (("timezone", told or own), ("label", label)) if not known)
    step = int(steps[counts.argmax()])
    return Intervals(end, duration, step, 0, description, None if own else zone, label or "end", guessed)


def durations(ends: Long) -> Long:
    """Each row's interval. A gap does not lengthen it, and a logger that was set to another is followed."""
    stamps = spool.distinct(ends)
    if len(stamps) < 2:
        problem = "it has one time only, which does not show its interval; give --interval 5min, say"
        raise Question(problem, "interval", _USUAL_INTERVALS)
    gaps = spool.mapped(_gaps, *spool.neighbours(stamps))
    runs = np.concatenate([_runs(gaps, rows) for rows in spool.slices(len(gaps))])
    steps = gaps[runs]
    if len(set(steps.tolist())) < 2:
        return spool.constant(steps[0] if len(runs) else _usual(gaps), len(ends))

    def own(rows: slice) -> Ints:
        """Each stamp takes the interval of the run that it is in or next to."""
        run = np.searchsorted(runs, np.arange(rows.start, rows.stop) - 1, "right")
        earlier, later = steps[np.maximum(run - 1, 0)], steps[np.minimum(run, len(runs) - 1)]
        around = gaps[max(rows.start - 1, 0) : rows.stop]
        around = np.pad(around, (int(rows.start == 0), int(rows.stop == len(stamps))))
        before, after = around[:-1], around[1:]
        return np.where((before == earlier) | ((after == earlier) & (before != later)), earlier, later)

    lengths = spool.joined(map(own, spool.slices(len(stamps))))
    lasts = np.append(spool.where(np.not_equal, *spool.neighbours(lengths))[:], len(stamps) - 1)
    until, length = stamps[lasts], lengths[lasts]
    return spool.mapped(lambda some: length[np.searchsorted(until, some)], ends)


def _gaps(before: Ints, after: Ints) -> Ints:
    """A clock that wanders by some seconds is taken to mean whole minutes."""
    gaps = after - before
    wandering = np.flatnonzero(gaps != gaps // 60 * 60)
    minutes = (gaps[wandering] + 30) // 60 * 60
    near = (gaps[wandering] > 50) & (np.abs(gaps[wandering] - minutes) <= 10)
    gaps[wandering[near]] = minutes[near]
    return gaps


def _runs(gaps: Long, rows: slice) -> Ints:
    """Those of `rows` at which a run begins."""
    first = max(rows.start - 1, 0)
    some = gaps[first : rows.stop + _RUN]
    starts = np.flatnonzero(np.diff(some, prepend=0))
    starts = first + starts[(np.diff(starts, append=len(some)) >= _RUN) & (some[starts] < DAY)]
    own: Ints = starts[(starts >= rows.start) & (starts < rows.stop)]
    return own


def _usual(gaps: Long) -> int:
    """The commonest gap, or a frequent one that divides it."""
    sizes, counts = spool.tally(some[some < DAY] for [some] in spool.pieces(gaps))
    if not len(sizes):
        problem = "no two of its rows are on one day, so their interval is unknown; give --interval"
        raise Question(problem, "interval", _USUAL_INTERVALS)
    commonest = sizes[counts.argmax()]
    return int(sizes[(commonest % sizes == 0) & (counts * 4 >= counts.max())][0])


def _zone(times: Times, told: tzinfo | None, options: Options, offset: int) -> tuple[tzinfo, str]:
    least, most = spool.extremes(times.offset)
    if least != NONE:
        return fixed(offset), "each stamp gives its zone" + (
            ", so --timezone is not used" * bool(options.zone)
        )
    if told:
        return told, str(told)
    if most != NONE:
        line = times.lines[_zoneless(times)[0]]
        problem = f"line {line} gives no zone, though other lines do; give its zone with --timezone"
        raise Question(problem, "timezone", [Choice.of(timezone=fixed(each)) for each in (offset, 0)])
    return fixed(offset), f"{fixed(offset)} (the station's offset, the default; see --timezone)"


def _zoneless(times: Times) -> Long:
    return spool.where(lambda some: some == NONE, times.offset)


def _utc(times: Times, zone: tzinfo) -> Long:
    if spool.extremes(times.offset)[1] == NONE:
        return to_utc(times.local, zone, times.lines)
    utc = spool.mapped(np.subtract, times.local, times.offset)
    if len(rows := _zoneless(times)):
        moved = to_utc(spool.taken(times.local, rows), zone, spool.taken(times.lines, rows))
        for some, values in spool.pieces(rows, moved):
            utc[some] = values
    return utc


def _is_daily(times: Times, layout: Layout, options: Options) -> bool:
    if not times.has_clock and not layout.daily:
        crowded = len(spool.distinct(times.local)) * 3 <= len(times.local) * 2
        if (options.interval or DAY) < DAY or (crowded and not options.interval):
            raise Question(
                "it has several rows a day but no times of day; name their column with --column time=NAME, "
                "or give --interval 1d if each row is a whole day",
                "column",
                [*column_choices(layout, "time"), Choice.of(interval="1d")],
                "time",
            )
    if options.interval:
        return options.interval == DAY
    if layout.daily or not times.has_clock:
        return True
    pairs = spool.neighbours(spool.distinct(times.local))  # a spreadsheet may have sorted it by value
    return spool.count(lambda before, after: after - before >= 20 * HOUR, *pairs) > 0.8 * len(pairs[0])


def _days(times: Times, layout: Layout, zone: tzinfo, label: str | None, offset: int) -> tuple[Ints, str]:
    """The local day that holds most of each row's 24 hours."""
    if layout.daily or not (times.has_clock or layout.campbell):
        return times.local[:] // DAY, "the station's day of that date"
    local = _utc(times, zone)[:] + offset
    if label is None and (times.local[:] % DAY < 12 * HOUR).any():
        raise Question(
            "it has one row a day, stamped early in the day, which may close the day before; give --label "
            "start if a row belongs to the date that it shows, or --label end if to the day before",
            "label",
            [Choice.of(label="start"), Choice.of(label="end")],
        )
    middle = local + {"start": 12 * HOUR - 1, "middle": 0, "instant": 0}.get(label or "", -12 * HOUR)
    return middle // DAY, f"whose {label or 'end'} the stamp marks"
