from datetime import UTC, datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from helionode.dates import from_unix, to_unix, weekday
from helionode.drivers import find_rtc
from heliosim.rig import SPEC, Rig

CHIPS = [{"type": "ds3231"}]
Y2000, Y2100 = 946684800, 4102444800


class Desk:
    def __init__(self):
        self.ms = 0
        self.rig = Rig(SPEC | {"rtc_set": False}, CHIPS, [], lambda: self.ms, None)
        self.chip = self.rig.chips[0]
        self.rtc = find_rtc(self.rig, CHIPS)


@given(st.integers(0, 2**33))
def test_the_calendar_agrees_with_pythons(unix):
    moment = datetime.fromtimestamp(unix, UTC)
    assert from_unix(unix) == moment.timetuple()[:6]
    assert (to_unix(*from_unix(unix)), weekday(unix)) == (unix, moment.weekday())


@given(st.integers(Y2000, Y2100 - 10**8), st.integers(0, 10**8 - 1))
@example(2**31 - 1, 1)
@example(1835395199, 1)  # into 29 February 2028
def test_the_clock_counts_on_from_the_time_written(unix, seconds):
    desk = Desk()
    assert desk.rtc.read() is None
    desk.rtc.write(unix)
    desk.ms += seconds * 1000 + 999
    desk.rig.power_cycle()
    assert desk.rtc.read() == unix + seconds


def test_the_registers_are_the_datasheets():
    desk = Desk()
    desk.chip.registers[0x0E] = 0x9C  # told to stop on its battery
    desk.rtc.write(to_unix(2026, 12, 31, 23, 59, 58))
    assert desk.chip.registers[:7].hex() == "58592304311226"
    assert desk.chip.registers[0x0E:0x10].hex() == "1c00"


@pytest.mark.parametrize(
    ("registers", "expected"),
    [
        ("00005201010126", (2026, 1, 1, 0, 0, 0)),  # 12 a.m.
        ("00007201010126", (2026, 1, 1, 12, 0, 0)),
        ("00007101018126", (2026, 1, 1, 23, 0, 0)),  # with the century bit
        ("00000001310226", None),
        ("0a000001010126", None),
        ("00000001001326", None),
        ("000000010101a0", None),
        ("00000000000000", None),  # SDA stuck low
    ],
)
def test_what_another_program_left(registers, expected):
    desk = Desk()
    desk.rtc.write(Y2000)
    desk.chip.registers[:7] = bytes.fromhex(registers)
    assert desk.rtc.read() == (expected and to_unix(*expected))


def test_faults():
    desk = Desk()
    desk.rtc.write(Y2000 + 5)
    desk.chip.fault = "holds-sda"
    assert desk.rtc.read() == Y2000 + 5
    desk.chip.fault = "flat-battery"
    desk.rig.power_cycle()
    assert desk.rtc.read() is None
    with pytest.raises(ValueError, match="2100"):
        desk.rtc.write(Y2100)
    desk.chip.fault = "dead"
    with pytest.raises(OSError):
        desk.rtc.read()
