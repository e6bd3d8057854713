"""The sky, the replay of SONDA's files, the thermopiles and the rig."""

import json
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliocore import record, rings, solar
from helionode.sampler import Sampler
from heliosim.rig import CHANNELS, CHIPS, SPEC, Rig, history
from heliosim.sky import daily_sums, make_sky
from tests.support import run_source

MIDNIGHT = 1446346800  # 1 November 2015 in Brazil
UTC_MIDNIGHT = MIDNIGHT - 3 * 3600
BRASILIA = SPEC | {"latitude": -15.601, "longitude": -47.713}

TEN_MINUTES = """
import json
from helionode.sampler import Sampler
from heliosim.rig import AIR_CHANNELS, AIR_CHIPS, SPEC, Rig
from heliosim.sky import daily_sums
ms = 0
rig = Rig(SPEC | {"rtc_set": False}, AIR_CHIPS, AIR_CHANNELS, lambda: ms, None)
sampler = Sampler(rig, AIR_CHIPS, AIR_CHANNELS)
for second in range(1446386400, 1446387000):
    ms = second * 1000
    for wait in sampler.sample():
        ms += wait
sums = daily_sums(rig.sky, 1446346800)
print(json.dumps([sampler.close()[0].hex()] + ["%.8f" % sums[name] for name in sorted(sums)]))
"""


def measured(spec, start, intervals):
    """Through chips and drivers: each interval's channels and sunshine."""
    now = [0]
    sampler = Sampler(Rig(spec, CHIPS, CHANNELS, lambda: now[0], None), CHIPS, CHANNELS)
    for second in range(start + 1, start + 300 * intervals + 1):
        now[0] = second * 1000
        for wait in sampler.sample(second % 300 == 0):
            now[0] += wait
        if second % 300 == 0:
            packed, _, sunshine, _ = sampler.close()
            yield record.unpack_channels(packed), sunshine


def sonda(tmp_path, rows):
    path = tmp_path / "station.csv"
    path.write_text("".join(f"10;2015;305;{minute};{values};394;0;0;21.3;85.9\n" for minute, values in rows))
    return BRASILIA | {"replay": str(path)}


@given(st.integers(0, 999), st.integers(10**9, 3 * 10**9), st.floats(-90, 90), st.floats(-180, 180))
def test_the_sky_closes_and_is_possible_anywhere(seed, unix, latitude, longitude):
    spec = {"latitude": latitude, "longitude": longitude, "utc_offset": 0, "seed": seed}
    sky = make_sky(spec)
    sky.at(unix - 60)
    ghi, dni, dhi = sky.at(unix)
    assert (ghi, dni, dhi) == make_sky(spec).at(unix)
    cosine, normal = sky.sun(unix)
    assert ghi == pytest.approx(dhi + dni * max(cosine, 0), abs=1.5)
    assert 0 <= dni <= 0.8 * normal
    assert 0 <= dhi <= ghi <= normal * max(cosine, 0) + 2
    assert 0 < sky.air(unix)[1] < 100


def test_a_season_has_clear_and_overcast_days_and_depends_on_the_seed():
    sky = make_sky(SPEC)
    days = [daily_sums(sky, MIDNIGHT + day * solar.DAY) for day in range(0, 60, 2)]
    fractions = [day["dhi"] / day["ghi"] for day in days]
    assert min(fractions) < 0.2 < 0.9 < max(fractions)
    assert daily_sums(make_sky(SPEC | {"seed": 2}), MIDNIGHT) != days[0]


def test_both_interpreters_see_the_same_sky_and_make_the_same_record(micropython, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(TEN_MINUTES)
    assert json.loads(run_source(micropython, script)) == json.loads(run_source(sys.executable, script))


def test_history_is_what_the_chips_measure():
    first_broken = next(
        end for end, _, sun in history(SPEC, MIDNIGHT + 30000, MIDNIGHT + 10**6) if 0 < sun < 250
    )
    start = first_broken - 600
    for (channels, sunshine), (_, means, seconds) in zip(
        measured(SPEC, start, 4), history(SPEC, start, start + 1200), strict=True
    ):
        # A sample falls at the end of its second, which is worth 2 W/m² as a cloud clears.
        assert [channel[4] for channel in channels] == pytest.approx([means[n] for n in range(3)], abs=16_000)
        assert sunshine == pytest.approx(seconds, abs=2)


def test_thermopiles_read_a_little_below_zero_at_night():
    [(channels, _)] = measured(SPEC, MIDNIGHT, 1)
    assert channels[0][4] == pytest.approx(-1.5 * 8130, abs=300)
    assert 200 < channels[0][7] < 800


@pytest.mark.parametrize(("ghi", "sky_factor"), [(200, 0.973), (700, 1.045), (1100, 1.125)])
def test_the_ring_takes_what_the_correction_gives_back(tmp_path, ghi, sky_factor):
    spec = sonda(tmp_path, [(minute, f"{ghi};0;200") for minute in range(901, 906)])
    [(_, means, _)] = history(spec, UTC_MIDNIGHT + 900 * 60, UTC_MIDNIGHT + 905 * 60)
    loss = rings.formula_loss("melo-escobedo", -15.601 * solar.RADIANS, -14.45 * solar.RADIANS, 0.4, 0.1)
    assert means[2] / 8170 / (1 - loss) * sky_factor == pytest.approx(200, rel=0.001)


def test_a_gap_in_a_replay_is_a_status_and_never_a_zero(tmp_path):
    rows = [(901, "500;N/A;100"), (902, "500;N/S;100"), (904, "500;;3333"), (905, "500;-5555;100")]
    spec = sonda(tmp_path, rows)
    (first, _), (second, _) = measured(spec, UTC_MIDNIGHT + 900 * 60, 2)
    (_, _, status, count, _, lowest, _, _), direct, _ = first
    assert (status, count, lowest) == (
        record.OPEN_WIRE,
        pytest.approx(230, abs=10),
        pytest.approx(500 * 8130, rel=1e-3),
    )
    assert [channel[2:4] for channel in (direct, *second)] == [(record.OPEN_WIRE, 0)] * 4
    assert sorted(next(history(spec, UTC_MIDNIGHT + 900 * 60, 2**32))[1]) == [0, 2]


@pytest.mark.parametrize(("first_minute", "start"), [(0, MIDNIGHT), (181, MIDNIGHT), (182, MIDNIGHT + 86400)])
def test_a_replay_starts_at_the_first_local_midnight(tmp_path, first_minute, start):
    sky = make_sky(sonda(tmp_path, [(first_minute, "1;2;3"), (first_minute + 1, "4;5;6")]))
    label = UTC_MIDNIGHT + first_minute * 60
    assert (sky.start, sky.end) == (start, label + 60)
    assert [sky.at(label + step)[0] for step in (-60, -59, 0, 1, 60, 61)] == [None, 1, 1, 4, 4, None]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "no SONDA rows"),
        ("a,b\n" * 50, "line 21"),
        ("10;2015;305;0;1;2;3\n10;2015;305;1;1;x;3\n", "line 2: not a row"),
        ("10;2015;305;0;1;2;3\n10;2015;305;0;1;2;3\n", "line 2: the time does not advance"),
    ],
)
def test_a_file_that_cannot_be_replayed_is_refused(tmp_path, text, problem):
    (tmp_path / "bad").write_text(text)
    with pytest.raises(ValueError, match=problem):
        make_sky(SPEC | {"replay": str(tmp_path / "bad")})


def test_the_real_files_give_their_known_sums(data):
    sky = make_sky(BRASILIA | {"replay": str(data / "sonda" / "BRB1511ED.csv")})
    expected = {"ghi": 19.061, "dni": 12.289, "dhi": 9.569, "sunshine": 5.25}
    assert daily_sums(sky, sky.start + solar.DAY) == pytest.approx(expected, rel=0.001)
    newer = make_sky(BRASILIA | {"replay": str(data / "sonda" / "CGR_2023_SD.dat")})
    assert newer.at(1675126560) == (-0.9064474, -0.1614501, -0.9660146)
    assert newer.at(newer.start + 43200) == (None, None, None)
