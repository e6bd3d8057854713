"""The drivers and the sampler, against the register-level chips."""

import math
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliocore import record
from helionode.channel import Channel, square_root
from helionode.drivers.ads1220 import nanovolts
from helionode.drivers.sht import crc8
from helionode.sampler import Sampler
from heliosim.chips.base import Source
from heliosim.rig import SPEC, Rig

ADS1220 = [{"type": "ads1220", "cs": 10 + n, "drdy": 20 + n} for n in range(4)]
ADS1115 = [{"type": "ads1115", "address": 0x48 + n, "probe": 10 + n} for n in range(4)]
CONVERTERS = pytest.mark.parametrize("chips", [ADS1220, ADS1115], ids=["ads1220", "ads1115"])
VOLTS = (8e-3, -0.1e-3, 15e-3, 1e-3, 2e-3, 3e-3, 4e-3, 0.0)


class Station:
    """Eight steady voltages and the air."""

    def __init__(self, converters, air="sht4x", soldered=None, **first_channel):
        self.ms = 1_700_000_000_000
        self.longest_ms = 0
        channels = [{"channel": n, "chip": n // 2, "input": n % 2} for n in range(2 * len(converters))]
        channels[0].update(first_channel)
        channels += [{"channel": 8 + n, "chip": len(converters), "input": n} for n in (0, 1)]
        wired = [*converters, {"type": soldered or air}]
        self.rig = Rig(SPEC | {"sensors": []}, wired, channels, lambda: self.ms, None)
        self.chips = self.rig.chips
        self.sources = [Source(volts, ohms=700) for volts in VOLTS]
        for n, chip in enumerate(self.chips[:-1]):
            chip.sources = self.sources[2 * n : 2 * n + 2]
        self.chips[-1].air = lambda unix: (-12.5, 99.5)
        self.sampler = Sampler(self.rig, [*converters, {"type": air}], channels)

    def sample(self, count, closing=False):
        for left in reversed(range(count)):
            self.ms = began = self.ms // 1000 * 1000 + 1000
            for wait in self.sampler.sample(closing and not left):
                self.ms += wait - 1  # a millisecond tick can cut a wait this short
            self.longest_ms = max(self.longest_ms, self.ms - began)

    def interval(self, count=20):
        self.sample(count, closing=True)
        packed, *self.sunshine = self.sampler.close()
        names = [name for name, _ in record.CHANNEL_DTYPE]
        return {c[0]: dict(zip(names, c)) for c in record.unpack_channels(packed)}


def states(channels):
    """Of those that are not whole and sound: (status, count)."""
    whole = max(c["count"] for c in channels.values())
    return {n: (c["status"], c["count"]) for n, c in channels.items() if c["status"] or c["count"] != whole}


@pytest.mark.parametrize(("chips", "nanovolts_off", "loading"), [(ADS1220, 150, 0), (ADS1115, 7813, 0.0038)])
def test_eight_channels_are_read_well_within_a_second(chips, nanovolts_off, loading):
    station = Station(chips)
    channels = station.interval(100)
    assert states(channels) == {}
    assert channels[0]["count"] == 100
    for number, volts in enumerate(VOLTS):
        assert channels[number]["mean"] == pytest.approx(volts * 1e9 * (1 - loading), abs=nanovolts_off)
    assert station.longest_ms < 520


def test_the_two_kinds_of_converter_work_side_by_side():
    station = Station([ADS1220[0], ADS1115[1]])
    assert states(station.interval()) == {}
    assert station.longest_ms < 800


def test_the_datasheet_check_values():
    assert nanovolts(0x200000, 64) == 8_000_000
    assert nanovolts(0xFF999A - 2**24, 64) == pytest.approx(-100_000, abs=4)
    words = [(0xBE, 0xEF), (0, 0), (0x66, 0x66), (0x80, 0), (0xFF, 0xFF)]
    assert [crc8(*word) for word in words] == [0x92, 0x81, 0x93, 0xA2, 0xAC]


@pytest.mark.parametrize("gain", [8, 16, 32, 64, 128])
def test_every_gain_reads_near_its_full_scale_with_no_false_alarm(gain):
    station = Station(ADS1220[:1], gain=gain)
    station.sources[0].steady = volts = 0.97 * 2.048 / gain
    channels = station.interval()
    assert states(channels) == {}
    assert channels[0]["mean"] == pytest.approx(volts * 1e9, abs=2000)


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_hum_and_a_drifting_offset_are_taken_out(mains):
    station = Station(ADS1220[:1])
    chip = station.chips[0]
    chip.mains, chip.hum, chip.offset = mains, 1e-3, 30e-6
    assert station.interval(100)[0]["sd"] < 200
    chip.offset = -30e-6
    station.interval(80)
    assert station.interval()[0]["mean"] == pytest.approx(8_000_000, abs=150)


@pytest.mark.parametrize(
    ("chips", "index", "fault", "status"),
    [
        (ADS1220, 1, "dead", record.NO_RESPONSE),
        (ADS1220, 1, "stalled", record.NO_RESPONSE),
        (ADS1220, 1, "stuck-low", record.BAD_READBACK),
        (ADS1220, 1, "stuck-high", record.BAD_READBACK),
        (ADS1220, 1, "brown-out", record.BAD_READBACK),
        (ADS1220, 1, "glitch", record.BAD_READBACK),
        (ADS1115, 1, "dead", record.NO_RESPONSE),
        (ADS1115, 1, "stalled", record.NO_RESPONSE),
        (ADS1115, 1, "brown-out", record.BAD_READBACK),
        (ADS1220, 4, "dead", record.NO_RESPONSE),
        (ADS1220, 4, "stuck-low", record.BAD_CHECKSUM),
    ],
)
@pytest.mark.parametrize("from_boot", [True, False])
def test_a_failed_chip_gives_a_status_and_no_value_and_comes_back(chips, index, fault, status, from_boot):
    station = Station(chips)
    if not from_boot:
        station.interval()
    station.chips[index].fault = fault
    assert states(station.interval()) == {2 * index: (status, 0), 2 * index + 1: (status, 0)}
    assert station.sampler.latest[2 * index] == (None, status)
    station.chips[index].fault = None
    mended = station.interval()
    assert states(mended) == {}
    assert mended[2]["min"] == pytest.approx(15e6, rel=0.005)


@CONVERTERS
@pytest.mark.parametrize("cut_after", [1, 7, 11, 18])
def test_no_sample_from_a_cut_wire_is_counted(chips, cut_after):
    station = Station(chips)
    station.sample(cut_after)
    station.sources[0].cut = True
    channels = station.interval(19 - cut_after)
    assert states(channels) == {0: (record.OPEN_WIRE, 1 if cut_after < 11 else 11)}
    assert channels[0]["min"] == pytest.approx(8e6, rel=0.005)
    assert states(station.interval(15)) == {0: (record.OPEN_WIRE, 0)}
    station.sample(3)
    station.sources[0].cut = False
    mended = station.interval(17)
    assert states(mended) == {0: (record.OPEN_WIRE, 10)}
    assert mended[0]["min"] == pytest.approx(8e6, rel=0.005)
    assert states(station.interval()) == {}


@pytest.mark.parametrize("bias", [0.0, 0.7, 3.3])
def test_a_grounded_or_unbiased_lead_gives_no_value(bias):
    station = Station(ADS1220[:1])
    station.sources[1].bias = bias
    assert states(station.interval()) == {1: (record.BAD_BIAS, 0)}


@pytest.mark.parametrize(
    ("chips", "volts"), [(ADS1220, 0.033), (ADS1220, -0.033), (ADS1115, 0.3), (ADS1115, -0.3)]
)
def test_a_clipped_sample_is_flagged_and_left_out(chips, volts):
    station = Station(chips)
    station.sample(15)
    station.sources[0].steady = volts
    channels = station.interval(10)
    assert states(channels) == {0: (record.OVERRANGE, 15)}
    assert channels[0]["max"] == pytest.approx(8e6, rel=0.005)


@CONVERTERS
@pytest.mark.parametrize("waits", range(1, 6))
def test_a_sample_that_is_broken_off_spoils_no_other(chips, waits):
    station = Station(chips[:1])
    station.interval()
    broken = station.sampler.sample(closing=True)
    for _ in range(waits):
        station.ms += next(broken)
    next(broken, None)
    station.sampler.close()
    for wait in station.sampler.sample():
        station.ms += wait
    assert station.sampler.latest[0][0] == pytest.approx(8e6, rel=0.005)
    assert station.sampler.latest[1][0] == pytest.approx(-1e5, abs=8000)


@pytest.mark.parametrize("kind", ["sht3x", "sht4x"])
def test_the_air_is_read_and_a_bad_checksum_spoils_only_its_value(kind):
    station = Station(ADS1220[:1], kind)
    channels = station.interval()
    assert (channels[8]["unit"], channels[9]["unit"]) == (record.MILLI_CELSIUS, record.MILLI_PERCENT)
    assert (channels[8]["mean"], channels[9]["mean"]) == pytest.approx((-12_500, 99_500), abs=2)
    station.chips[-1].air = lambda unix: (25.0, 104.0)
    station.chips[-1].fault = "glitch"
    channels = station.interval()
    assert states(channels) == {8: (record.BAD_CHECKSUM, 0)}
    assert channels[9]["mean"] == 100_000


@pytest.mark.parametrize(("configured", "soldered"), [("sht3x", "sht4x"), ("sht4x", "sht3x")])
def test_the_wrong_sht_gives_a_status_and_is_never_heated(configured, soldered):
    station = Station(ADS1220[:1], configured, soldered)
    assert states(station.interval()) == {8: (record.NO_RESPONSE, 0), 9: (record.NO_RESPONSE, 0)}


def test_a_bus_held_low_costs_one_sample():
    station = Station(ADS1115[:1])
    station.interval()
    station.chips[-1].fault = "holds-sda"
    assert [channel["count"] for channel in station.interval().values()] == [19, 19, 20, 20]


def test_sunshine_counts_the_good_samples_above_the_threshold():
    station = Station(ADS1220[:1], sunshine_nv=927_600)
    station.sample(7)
    station.sources[0].steady = 0.92e-3
    station.interval(13)
    assert station.sunshine == [0, 7, 927_600]
    station.sources[0].cut = True  # which floats above the threshold
    station.interval()
    assert station.sunshine == [0, 0, 927_600]


@given(st.lists(st.integers(-256_000_000, 256_000_000), min_size=1, max_size=300), st.integers(1, 20))
def test_the_statistics_are_exact_to_the_nearest_integer(values, every):
    channel = Channel(3, record.NANOVOLTS, 0, threshold=5)
    for index, value in enumerate(values):
        channel.add(value)
        if index % every == 0:
            channel.tested()
    (_, _, status, count, mean, low, high, deviation), above = channel.close()
    assert (status, count, low, high) == (0, len(values), min(values), max(values))
    assert above == sum(value > 5 for value in values)
    assert mean == pytest.approx(statistics.mean(values), abs=0.500001, rel=0)
    assert deviation == pytest.approx(statistics.pstdev(values), abs=0.500001, rel=0)


@given(st.integers(0, 2**80))
def test_square_root(value):
    assert square_root(value) == math.isqrt(value)


FIRST = {"channel": 0, "chip": 0, "input": 0}
SECOND = {"channel": 1, "chip": 0, "input": 1}


@pytest.mark.parametrize(
    ("chips", "channels", "problem"),
    [
        (ADS1220, [], "no channels"),
        ([{"type": "ads1256"}], [FIRST], "unknown chip type 'ads1256'"),
        ([{"type": []}], [FIRST], "unknown chip type"),
        (["ads1220"], [FIRST], "not an object"),
        ([{"type": "ads1220", "cs": 1}], [FIRST], "pin number as drdy"),
        ([ADS1220[0], ADS1220[0]], [FIRST], "pin 10 is used twice"),
        ([{"type": "ads1115"}] * 2, [FIRST], "address 72 is used twice"),
        ([{"type": "sht3x", "address": 0x46}], [FIRST], "cannot have the address"),
        ([{"type": "sht3x"}], [FIRST], "must be from 8 to 8"),
        ([{"type": "ds3231"}], [FIRST], "has no inputs"),
        (ADS1220, [FIRST | {"chip": -1}], "no such chip"),
        (ADS1220, [FIRST | {"input": True}], "input must be 0 or 1"),
        (ADS1220, [FIRST | {"channel": 8}], "must be from 0 to 7"),
        (ADS1220, [FIRST | {"gain": 64.0}], "no gain"),
        (ADS1115, [FIRST | {"gain": 64}], "no gain"),
        (ADS1220, [FIRST | {"sunshine_nv": 0.9}], "impossible sunshine_nv"),
        (ADS1220, [FIRST, SECOND | {"channel": 0}], "channel 0 is used twice"),
        (ADS1220, [FIRST, SECOND | {"input": 0}], "chip and input"),
        (ADS1220, [FIRST | {"sunshine_nv": 1}, SECOND | {"sunshine_nv": 1}], "only one channel"),
    ],
)
def test_a_configuration_that_cannot_work_is_refused(chips, channels, problem):
    with pytest.raises(ValueError, match=problem):
        Sampler(None, chips, channels)
