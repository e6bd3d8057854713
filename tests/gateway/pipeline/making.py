"""Stations and raw blocks for the pipeline's tests, under a sky whose components close."""

import numpy as np

from heliolog._base.raw import Block, Reading
from heliolog._config.load import parse
from heliolog._pipeline import geometry
from heliolog._pipeline.stages import derive
from heliolog._pipeline.sums import summarise

FIRST = 19782  # 2024-02-29
ONE_DAY = range(FIRST, FIRST + 1)

RADIOMETERS = """
[stations.s.sensors.global]
quantity = "ghi"
node = "roof"
channel = 0
calibrations = [{ from = 2024-01-01, sensitivity = 8 }, { from = 2024-03-01, sensitivity = 10 }]
[stations.s.sensors.direct]
quantity = "dni"
node = "roof"
channel = 1
calibrations = [{ from = 2024-01-01, sensitivity = 8 }]
"""
RING = """
[stations.s.sensors.ring]
quantity = "dhi"
ring = { mount = "melo-escobedo", radius = 0.4, width = 0.1 }
"""


def toml(more="", latitude=-22.85, longitude=-48.45, offset=-3):
    return f"[stations.s]\nlatitude = {latitude}\nlongitude = {longitude}\nutc_offset = {offset}\n{more}"


def station(more="", **place):
    return parse(toml(more, **place).encode()).stations["s"]


def sky(site, step=300, days=ONE_DAY, phase=0):
    """Interval ends, and the components at a steady clearness of 0.6."""
    end = np.arange(site.midnight(days.start) + step, site.midnight(days.stop) + 1, step) - phase
    sun = geometry.over_intervals(site, end, np.full(len(end), step))
    return end, {"ghi": 0.6 * sun.extra, "dni": 0.4 * sun.normal * (sun.mu > 0), "dhi": 0.2 * sun.extra}


def imported(end, step=300, import_id=1, **columns):
    readings = tuple(Reading(np.array(values, float), quantity=name) for name, values in columns.items())
    return Block(f"import {import_id}", step, end, np.full(len(end), step), readings, import_id=import_id)


def from_node(end, *readings):
    return Block("node roof", 300, end, np.full(len(end), 300), readings, node="roof")


def sums(site, *blocks, days=ONE_DAY, **options):
    return summarise(derive(site, days, blocks, **options), blocks)


def hours_of(site, end):
    """Local clock hours of interval ends, in (0, 24]."""
    return ((end + site.offset - 1) % 86400 + 1) / 3600
