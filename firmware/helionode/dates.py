"""The Gregorian calendar in Unix seconds, in place of `time.mktime`, whose epoch differs between boards."""

_DAYS_BEFORE_1970 = 719468  # counted from 1 March of the year 0, so that a leap day ends its year


def to_unix(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0) -> int:
    year, month = divmod(year * 12 + month - 3, 12)
    days = year * 365 + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day - 1
    return (days - _DAYS_BEFORE_1970) * 86400 + hour * 3600 + minute * 60 + second


def from_unix(unix: int) -> "tuple[int, int, int, int, int, int]":
    """Year, month, day, hour, minute and second in UTC."""
    days, seconds = divmod(unix, 86400)
    year = 1970 + days // 365
    while to_unix(year, 1, 1) > unix:
        year -= 1
    month = 12
    while to_unix(year, month, 1) > unix:
        month -= 1
    day = days - to_unix(year, month, 1) // 86400 + 1
    return year, month, day, seconds // 3600, seconds // 60 % 60, seconds % 60


def weekday(unix: int) -> int:
    """0 on Monday."""
    return (unix // 86400 + 3) % 7
