"""The models, held to their datasheets with raw bytes and no driver."""

import pytest

from heliosim.chips import ADS1115, ADS1220, DS3231, Forbidden, SHT3x, SHT4x
from heliosim.chips.base import Source
from heliosim.chips.buses import ChipSelect, SpiBus


class Clock:
    ms = 1000

    def __call__(self):
        return self.ms


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def ads1220(clock):
    chip = ADS1220(clock)
    chip.sources, chip.offset = [Source(8e-3), Source(-0.1e-3)], 0

    def transfer(text, after_ms=0):
        clock.ms += after_ms
        answer = chip.exchange(bytes.fromhex(text))
        chip.deselect()
        return answer

    chip.transfer = transfer
    chip.code = lambda after_ms: int.from_bytes(transfer("10000000", after_ms)[1:], signed=True)
    return chip


def test_ads1220_gives_the_previous_result_until_the_conversion_ends(ads1220, clock):
    assert ads1220.transfer("2300000000") == bytes(5)
    ads1220.transfer("430c001000")
    clock.ms += 52
    assert ads1220.data_ready() == 0
    assert ads1220.code(0) == pytest.approx(0x200000, abs=100)
    assert ads1220.data_ready() == 1
    ads1220.transfer("405c")
    assert ads1220.code(50) == pytest.approx(0x200000, abs=100)
    assert ads1220.code(2) == pytest.approx(0xFF999A - 2**24, abs=100)
    assert ads1220.transfer("000000") == ads1220.transfer("1f000000")[1:]
    assert ads1220.transfer("2300000000").hex() == "005c001000"


@pytest.mark.parametrize(
    ("registers", "code"),
    [
        ("6c001000", -0x200000),
        ("ec001000", 0),
        ("d0001000", 0.825 / 2.048 * 2**23),
        ("08011000", 35.5 * 2**16),
    ],
)
def test_ads1220_reversed_shorted_supply_and_burn_out(ads1220, registers, code):
    ads1220.transfer("43" + registers)
    assert ads1220.code(53) == pytest.approx(code, abs=100)


@pytest.mark.parametrize(("celsius", "word"), [(25, "0c8000"), (-25, "f38000")])
def test_ads1220_temperature(ads1220, celsius, word):
    ads1220.celsius = celsius
    ads1220.transfer("4300021000")
    assert ads1220.transfer("10000000", 53)[1:].hex() == word


def test_ads1220_continuous_mode_follows_the_input_until_powered_down(ads1220):
    ads1220.transfer("430cc4000008")
    ads1220.code(10)
    ads1220.sources[0].steady = 1.0
    assert ads1220.code(2) == 0x7FFFFF
    ads1220.transfer("02")
    ads1220.code(10)
    ads1220.sources[0].steady = -1.0
    assert ads1220.code(10) == 0x7FFFFF


def test_ads1220_is_silently_wrong_with_hum_unfiltered_or_a_lead_grounded(ads1220):
    ads1220.hum = 1e-3
    ads1220.transfer("430c002000")  # 50 Hz only
    assert ads1220.code(53) != pytest.approx(0x200000, abs=1000)
    ads1220.sources[0].bias = 0
    ads1220.transfer("430c001000")
    assert 0 < ads1220.code(53) < 0x180000


@pytest.mark.parametrize(
    "commands",
    ["40f0", "44e0", "4418", "4c01", "4ce0", "43002010" + "00", "4080", "4089", "0608", "27", "10ff", "80"],
)
def test_ads1220_refuses_what_is_forbidden(ads1220, commands):
    with pytest.raises(Forbidden):
        ads1220.transfer(commands)


def test_the_spi_bus_refuses_the_wrong_mode_and_two_chips_at_once(clock):
    bus = SpiBus()
    for settings in ((1_000_000, 0, 0), (1_000_000, 1, 1), (8_000_000, 0, 1)):
        with pytest.raises(Forbidden):
            bus.configure(*settings)
    ChipSelect(bus, ADS1220(clock)).off()
    with pytest.raises(Forbidden):
        ChipSelect(bus, ADS1220(clock)).off()


def test_ads1115_ignores_a_start_while_busy_and_reads_an_open_pair_as_zero(clock):
    chip = ADS1115(clock)
    chip.sources[0] = Source(8e-3, ohms=700)

    def read(register, after_ms=0):
        clock.ms += after_ms
        chip.receive(bytes([register]))
        return int.from_bytes(chip.transmit(2))

    assert [read(register) for register in range(4)] == [0, 0x8583, 0x8000, 0x7FFF]
    chip.receive(b"\x01\x8b\x03")
    assert read(1, 125) == 0x0B03
    chip.receive(b"\x01\xbb\x03")
    assert (read(1, 15), read(0)) == (0xBB03, 1020)  # 1024 steps, less 0.38 % of loading
    chip.receive(b"\x01\xbb\x03")
    assert read(0, 140) == 0
    for forbidden in (b"\x04", b"\x00\x00\x00", b"\x01\x8b"):
        with pytest.raises(Forbidden):
            chip.receive(forbidden)


@pytest.mark.parametrize(
    ("kind", "command", "ms", "humidity"), [(SHT3x, b"\x24\x00", 15, 50.0005), (SHT4x, b"\xfd", 9, 56.501)]
)
def test_an_sht_answers_once_and_not_too_soon(clock, kind, command, ms, humidity):
    chip = kind(clock, lambda unix: (25.0, humidity))
    chip.receive(command)
    clock.ms += ms - 1
    with pytest.raises(OSError):
        chip.transmit(6)
    clock.ms += 1
    assert chip.transmit(6).hex() == "6666938000a2"
    with pytest.raises(OSError):
        chip.transmit(6)


def test_an_sht4x_takes_the_sht3x_command_for_its_heater(clock):
    with pytest.raises(Forbidden, match="heater"):
        SHT4x(clock, None).receive(b"\x24\x00")


def test_a_ds3231_starts_flagged_and_wraps_its_century(clock):
    chip = DS3231(clock)
    assert chip.transmit(16).hex() == "00000001010100" + "00" * 7 + "1c88"
    chip.receive(bytes.fromhex("00" + "59592307311299"))
    chip.ppm = -2
    clock.ms += 1000
    chip.receive(b"\0")
    assert chip.transmit(1) == b"\x59"
    clock.ms += 1
    chip.receive(b"\0")
    assert chip.transmit(16).hex() == "00000001018100" + "00" * 7 + "1c88"
    with pytest.raises(Forbidden):
        chip.receive(b"\x11\x00")
