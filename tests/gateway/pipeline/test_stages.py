import numpy as np
import pytest

from heliocore import rings
from heliolog._base.raw import Block, LogEntry, Reading
from heliolog._pipeline import flags, geometry, intervals
from heliolog._pipeline.flags import Source, SunshineMethod
from heliolog._pipeline.stages import derive
from tests.gateway.pipeline.making import (
    FIRST,
    ONE_DAY,
    RADIOMETERS,
    RING,
    from_node,
    hours_of,
    imported,
    sky,
    station,
)

SITE = station()
END, SKY = sky(SITE)
HOURS = hours_of(SITE, END)
NOON = 143


def native(site, *blocks, days=ONE_DAY, **options):
    return intervals.native(derive(site, days, blocks, **options))


def channel(number, irradiance, **more):
    return Reading(irradiance * 8, microvolts=True, channel=number, **more)


def test_a_calibration_starts_after_the_interval_that_ends_on_its_midnight():
    end = SITE.midnight(FIRST + 1) + np.array([0, 300])
    table = native(station(RADIOMETERS), from_node(end, channel(0, np.ones(2))), days=range(FIRST, FIRST + 2))
    assert table["ghi"].tolist() == [1, 0.8]


def test_volts_from_before_the_first_calibration_have_no_value():
    end = SITE.midnight(19723) + np.array([0, 300])
    table = native(station(RADIOMETERS), from_node(end, channel(0, np.ones(2))), days=range(19722, 19724))
    assert table["ghi"] == pytest.approx([np.nan, 1], nan_ok=True)


@pytest.mark.parametrize("missing", ["ghi", "dni", "dhi"])
def test_any_two_components_give_the_third(missing):
    table = native(SITE, imported(END, **{name: SKY[name] for name in SKY if name != missing}))
    high = (HOURS > 7) & (HOURS < 18)
    assert table[missing][high] == pytest.approx(SKY[missing][high])
    assert (table[f"{missing}_source"] == Source.DERIVED).all()
    assert (table[missing] <= SKY[missing] + 1e-6).all()


@pytest.mark.parametrize(("kt", "sky_factor"), [(0.25, 0.973), (0.6, 1.045), (0.7, 1.125)])
def test_ring_diffuse_gets_both_factors(kt, sky_factor):
    declination = geometry.over_days(SITE, np.array([FIRST])).declination[0]
    loss = rings.formula_loss("melo-escobedo", np.radians(-22.85), declination, 0.4, 0.1)
    table = native(station(RING), imported(END, ghi=SKY["ghi"] * kt / 0.6, dhi=SKY["dhi"] * 0.8))
    assert 0.16 < loss < 0.18
    assert table["dhi"][NOON] == pytest.approx(SKY["dhi"][NOON] * 0.8 / (1 - loss) * sky_factor)


def test_diffuse_that_is_already_corrected_is_left_alone():
    reading = Reading(SKY["dhi"].copy(), quantity="dhi", ring_corrected=True)
    block = Block("import 1", 300, END, np.full(288, 300), (reading,))
    assert native(station(RING), block)["dhi"] == pytest.approx(SKY["dhi"], abs=1e-6)


def test_bad_values_are_emptied_and_suspect_ones_only_when_strict():
    ghi = SKY["ghi"].copy()
    ghi[NOON : NOON + 2] = 3000, 1800
    block = imported(END, ghi=ghi)
    assert native(SITE, block)["ghi"][NOON : NOON + 2] == pytest.approx([np.nan, 1800], nan_ok=True)
    assert np.isnan(native(SITE, block, strict=True)["ghi"][NOON : NOON + 2]).all()
    assert block.readings[0].values[NOON] == 3000


def test_a_faulty_channel_is_derived_from_the_others_and_keeps_its_flag():
    node = from_node(END, channel(0, SKY["ghi"] * 0, faulty=HOURS > 0), channel(1, SKY["dni"]))
    table = native(station(RADIOMETERS), node, imported(END, dhi=SKY["dhi"]))
    assert (table["ghi"][NOON], table["ghi_source"][NOON]) == (
        pytest.approx(SKY["ghi"][NOON]),
        Source.DERIVED,
    )
    assert table["ghi_flags"][NOON] == flags.Test.CHANNEL_STATUS


@pytest.mark.parametrize(("threshold", "method"), [(120, SunshineMethod.COUNTED), (60, SunshineMethod.DNI)])
def test_the_nodes_sunshine_counts_only_at_the_right_threshold(threshold, method):
    direct = channel(1, SKY["dni"], sunny=np.full(288, 0.5), threshold=np.full(288, threshold * 8.0))
    table = native(station(RADIOMETERS), from_node(END, direct))
    assert table["sunshine_method"][NOON] == method
    assert table["sunshine"][NOON] * 12 == pytest.approx(
        0.5 if method == SunshineMethod.COUNTED else 1, abs=1e-4
    )


def test_of_repeated_stamps_the_last_written_is_used():
    table = native(SITE, imported(END[[NOON + 1, NOON, NOON + 1]], ghi=[500, 600, 700]))
    assert table["ghi"].tolist() == [600, 700]


@pytest.mark.parametrize("early", [0, 1])
def test_a_short_record_after_a_reset_does_not_displace_a_whole_one(early):
    end, reading = END[NOON] - np.array([0, early]), channel(0, np.array([500.0, 900]))
    table = native(station(RADIOMETERS), Block("node roof", 300, end, np.array([300, 1]), (reading,), "roof"))
    assert (table["ghi"].tolist(), table["duration"].tolist()) == ([500], [300])


def test_a_node_comes_before_imports_and_a_later_import_before_an_earlier():
    end = END[NOON : NOON + 3]
    node = from_node(end[:1], channel(0, np.array([100.0])))
    old, new = imported(end, ghi=[200, 210, 220]), imported(end, import_id=2, ghi=[300, 310, np.nan])
    assert native(station(RADIOMETERS), old, new, node)["ghi"].tolist() == [100, 310, 220]


def test_a_coarser_source_fills_only_the_hours_that_the_finer_lacks():
    kept = (HOURS <= 12.5) | (HOURS > 14)
    hourly_end, hourly = sky(SITE, 3600)
    coarse = imported(hourly_end, 3600, 2, ghi=hourly["ghi"] * 1.1, air_temperature=np.arange(24))
    table = native(SITE, imported(END[kept], ghi=SKY["ghi"][kept]), coarse)
    assert hours_of(SITE, table["time"][table["duration"] == 3600]).tolist() == [13, 14]
    assert table["duration"].sum() == 86400
    assert table["kt"][NOON : NOON + 2] == pytest.approx([0.6, 0.66])
    assert table["air_temperature"][NOON] == 11


def test_a_reference_sensor_stays_out_of_the_results():
    site = station('[stations.s.sensors.spare]\nquantity = "ghi"\nreference = true')
    block = Block(
        "import 1", 300, END, np.full(288, 300), (Reading(SKY["ghi"], quantity="ghi", sensor="spare"),)
    )
    series = derive(site, ONE_DAY, [block])
    assert np.isnan(series.tracks["ghi"].values).all()
    assert series.references["spare"].values == pytest.approx(SKY["ghi"])


def test_a_clock_correction_moves_its_range_only():
    end = END[NOON : NOON + 2]
    log = [LogEntry("clock", int(end[0]), int(end[1]), shift=3600)]
    assert native(SITE, imported(end, ghi=[500, 600]), log=log)["time"].tolist() == [end[0], end[1] + 3600]
