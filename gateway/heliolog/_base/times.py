"""Time is integer UTC seconds. An interval covers (start, end] and is labelled by its end.

A day is a count of local days since 1970-01-01, at a station's fixed offset from UTC.
"""

from datetime import UTC, date, datetime, timedelta

HOUR = 3600
DAY = 86400
ALL_DAYS = range(-25567, 84006)  # 1900 to 2199: nothing is stored outside them

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def day_number(day: date) -> int:
    return (day - _EPOCH.date()).days


def day_date(day: int) -> date:
    return _EPOCH.date() + timedelta(days=day)


def days_between(first: date | None, last: date | None) -> range:
    """Both dates included; None leaves that side open."""
    start = ALL_DAYS.start if first is None else max(day_number(first), ALL_DAYS.start)
    stop = ALL_DAYS.stop if last is None else min(day_number(last) + 1, ALL_DAYS.stop)
    return range(start, stop)


def unix_time(moment: date | datetime, offset: int) -> int:
    """A date means its local midnight. Without a zone, a moment is `offset` seconds ahead of UTC."""
    if not isinstance(moment, datetime):
        return day_number(moment) * DAY - offset
    if moment.tzinfo is None:
        return unix_time(moment.replace(tzinfo=UTC), 0) - offset
    return (moment - _EPOCH) // timedelta(seconds=1)


def iso_time(time: int) -> str:
    """As exported: 2015-11-04T15:05:00Z."""
    return (_EPOCH + timedelta(seconds=int(time))).strftime("%Y-%m-%dT%H:%M:%SZ")
