"""The tables of mean irradiance: at the data's own interval, and on the 5-minute grid."""

import numpy as np

from heliolog._base.arrays import Table, ratio
from heliolog._base.raw import COMPONENTS
from heliolog._base.times import HOUR
from heliolog._pipeline import geometry
from heliolog._pipeline.columns import AIR, SUMMED, finished
from heliolog._pipeline.series import Series
from heliolog._pipeline.spans import Overlap, Spans, trimmed

STEP = 300


def native(series: Series) -> Table:
    sunshine = series.tracks["sunshine"]
    table: Table = {
        "time": series.end,
        "duration": series.duration,
        "extra": series.sun.extra,
        "kt": ratio(series.tracks["ghi"].values, series.sun.extra),
        "sunshine": sunshine.values * series.duration / HOUR,
        "sunshine_method": sunshine.source,
    }
    table |= {name: series.tracks[name].values for name in (*COMPONENTS, *AIR)} | {"bhi": series.bhi}
    for name in SUMMED:
        track = series.tracks["dni" if name == "bhi" else name]
        table |= {
            f"{name}_source": track.source,
            f"{name}_flags": track.failed,
            f"{name}_tested": track.tested,
        }
    return finished("native", table)


def five_minutes(series: Series) -> Table:
    """Intervals of up to five minutes, averaged by time. Longer ones have no 5-minute values."""
    fine = series.duration <= STEP
    rows = {name: column[fine] for name, column in native(series).items()}
    spans = trimmed(rows["time"] - rows["duration"], rows["time"])
    end = np.unique(np.concatenate([spans.start // STEP + 1, -(-spans.end // STEP)])) * STEP
    end = end[end > series.station.midnight(series.days.start)]
    overlap, needed = Overlap(spans, Spans(end - STEP, end)), series.station.qc.min_coverage

    table: Table = {"time": end, "duration": np.full(len(end), STEP)}
    table |= {name: overlap.mean(rows[name], needed) for name in (*SUMMED, *AIR)}
    table["sunshine"] = overlap.mean(series.tracks["sunshine"].values[fine], needed) * STEP / HOUR
    table["extra"] = geometry.over_intervals(series.station, end, table["duration"]).extra
    table["kt"] = ratio(table["ghi"], table["extra"])
    for name, origin in [*((name, f"{name}_source") for name in SUMMED), ("sunshine", "sunshine_method")]:
        table[origin] = np.where(np.isnan(table[name]), 0, overlap.maximum(rows[origin].astype(float)))
    table |= {name: overlap.union(rows[name]) for name in rows if name.endswith(("_flags", "_tested"))}
    return finished("5min", table)
