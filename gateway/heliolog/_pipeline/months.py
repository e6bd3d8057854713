"""Monthly means of the daily sums."""

import numpy as np

from heliolog._base.arrays import Floats, Table, day_bounds, length, ratio
from heliolog._config.stations import Station
from heliolog._pipeline import geometry
from heliolog._pipeline.columns import AIR, SUMMED, empty_table, finished


def whole_months(days: range) -> range:
    """The days of every month that `days` touches."""
    first, after = day_bounds(np.array([days.start, days.stop - 1], "datetime64[D]").astype("datetime64[M]"))
    return range(first[0], after[1])


def monthly(station: Station, day: Table) -> Table:
    """A row for each month that has a day. Coverage is the share of the month's days that have a sum."""
    if not length(day):
        return empty_table("month")
    months, index = np.unique(day["date"].astype("datetime64[M]"), return_inverse=True)
    first, after = day_bounds(months)
    lengths = after - first
    needed = station.qc.min_month_days - 1e-9

    def mean(values: Floats) -> tuple[Floats, Floats]:
        known = np.isfinite(values)
        count = np.bincount(index, known)
        average = ratio(np.bincount(index, np.where(known, values, 0)), count)
        return np.where(count / lengths >= needed, average, np.nan), count / lengths

    table: Table = {"month": months}
    for name in (*SUMMED, "sunshine", "tmin", "tmax", *AIR):
        table[name], table[f"{name}_coverage"] = mean(day[name])
    for name, origin in [*((name, f"{name}_source") for name in SUMMED), ("sunshine", "sunshine_method")]:
        least_direct = np.zeros(len(months), np.uint8)
        np.maximum.at(least_direct, index, day[origin])
        table[origin] = least_direct * np.isfinite(table[name])
    table["kt"] = ratio(table["ghi"], mean(np.where(np.isnan(day["ghi"]), np.nan, day["extra"]))[0])

    sun = geometry.over_days(station, (first[:, None] + np.arange(31)).ravel())
    in_month = np.arange(31) < lengths[:, None]
    table["extra"] = sun.extra.reshape(-1, 31).mean(axis=1, where=in_month)
    table["day_length"] = sun.length.reshape(-1, 31).mean(axis=1, where=in_month)
    return finished("month", table)
