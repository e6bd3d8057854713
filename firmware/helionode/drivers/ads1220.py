"""Texas Instruments ADS1220, a 24-bit converter on SPI (datasheet SBAS501).

Input 0 is AIN0−AIN1 and input 1 is AIN2−AIN3. Every conversion is a single shot at 20 SPS, with 50 and
60 Hz rejected. The chip has no identity register or checksum, so all four registers are written before
each conversion and read back after it, and the result is read twice.
"""

from heliocore.const import const
from heliocore.record import BAD_BIAS, BAD_READBACK, NO_RESPONSE, OPEN_WIRE, OVERRANGE
from helionode.channel import Channel, divide
from helionode.drivers.sensor import ChipFault, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from helionode.drivers.buses import Buses

_RESET = const(b"\x06")
_WRITE_REGISTERS = const(0x43)
_START = const(0x08)
_READ_DATA_AND_REGISTERS = const(b"\x10\0\0\0\x23\0\0\0\0\x10\0\0\0")  # RDATA, RREG, RDATA

_MUX_PAIR = const((0x0, 0x5))
_MUX_NEGATIVE_LEAD = const((0x9, 0xB))
_MUX_SHORTED = const(0xE)
_BYPASS_PGA = const(0x01)
_BURN_OUT_SOURCES = const(0x01)
_REJECT_50_AND_60_HZ = const(0x10)
_SUPPLY_AS_REFERENCE = const(0xC0)
_GAIN_BITS = {1 << power: power << 1 for power in range(8)}

_CONVERSION_MS = const(53)  # 51.1 ms with the slowest oscillator, and a millisecond tick
_SETTLE_MS = const(10)  # for the input filter, in case a fault left the burn-out sources on
_FULL_SCALE = const(1 << 23)
_OPEN_ABOVE = const(_FULL_SCALE * 5 // 8)
_OFFSETS_AVERAGED = const(8)
_LARGEST_OFFSET_NV = const(200_000)  # the datasheet's limit is 30 µV


def _setup(mux: int, gain: int, bypass: int = 0, sources: int = 0, reference: int = 0) -> bytes:
    """The commands that write the four registers and start a conversion."""
    first = mux << 4 | _GAIN_BITS[gain] | bypass
    return bytes((_WRITE_REGISTERS, first, sources, reference | _REJECT_50_AND_60_HZ, 0, _START))


def nanovolts(code: int, gain: int) -> int:
    # 2.048 V / 2²³ is 15625/64 nV.
    return (code * 15625 + 32 * gain) // (64 * gain)


class ADS1220(Sensor):
    GAINS = (64, 8, 16, 32, 128)
    PINS = ("cs", "drdy")

    def __init__(self, buses: "Buses", chip: "dict[str, Any]", channels: "list[Channel]") -> None:
        super().__init__(buses, chip, channels)
        self._spi = buses.spi()
        self._select = buses.output(chip["cs"], 1)
        self._busy = buses.input(chip["drdy"])
        self._answer = bytearray(len(_READ_DATA_AND_REGISTERS))
        self._readings = [(c, _setup(_MUX_PAIR[c.source], c.gain)) for c in channels]
        self._shorted: dict[int, list[int]] = {c.gain: [] for c in channels}
        self._offset: dict[int, int] = {}

    def sample(self, test: bool) -> "Iterator[int]":
        sound, self._sound = self._sound, False
        if not sound:
            self._send(_RESET)
            yield _SETTLE_MS
            for codes in self._shorted.values():
                codes.clear()
            yield from self._measure_offsets()
        for channel, setup in self._readings:
            self._send(setup)
            yield _CONVERSION_MS
            code = self._result(setup)
            if -_FULL_SCALE < code < _FULL_SCALE - 1:
                channel.add(nanovolts(code - self._offset[channel.gain], channel.gain))
            else:
                channel.fail(OVERRANGE)
        if test:
            for channel in self.channels:
                yield from self._test_wiring(channel)
            # Last, since it also turns the burn-out sources off and lets the filter settle.
            yield from self._measure_offsets()
        self._sound = True

    def _test_wiring(self, channel: Channel) -> "Iterator[int]":
        # The amplifier is linear only with its inputs in the middle half of the supply, and sets no flag.
        setup = _setup(_MUX_NEGATIVE_LEAD[channel.source], 1, _BYPASS_PGA, reference=_SUPPLY_AS_REFERENCE)
        self._send(setup)
        yield _CONVERSION_MS
        if not _FULL_SCALE // 4 <= self._result(setup) <= _FULL_SCALE * 3 // 4:
            channel.tested(BAD_BIAS)
            return
        # 10 µA through a sound sensor and its filter adds up to 30 mV, which would saturate the working gain.
        setup = _setup(_MUX_PAIR[channel.source], min(16, channel.gain // 4), sources=_BURN_OUT_SOURCES)
        self._send(setup)
        yield _CONVERSION_MS
        channel.tested(OPEN_WIRE if self._result(setup) > _OPEN_ABOVE else 0)

    def _measure_offsets(self) -> "Iterator[int]":
        for gain, codes in self._shorted.items():
            setup = _setup(_MUX_SHORTED, gain)
            self._send(setup)
            yield _CONVERSION_MS
            code = self._result(setup)
            if abs(nanovolts(code, gain)) > _LARGEST_OFFSET_NV:
                raise ChipFault(BAD_READBACK)
            codes.append(code)
            if len(codes) > _OFFSETS_AVERAGED:
                codes.pop(0)
            self._offset[gain] = divide(sum(codes), len(codes))

    def _send(self, commands: bytes) -> None:
        self._select.off()
        try:
            self._spi.write(commands)
        finally:
            self._select.on()

    def _result(self, setup: bytes) -> int:
        # RDATA gives the last result, new or not. The level, unlike an edge, outlasts a flash stall.
        if self._busy.value():
            raise ChipFault(NO_RESPONSE)
        answer = self._answer
        self._select.off()
        try:
            self._spi.write_readinto(_READ_DATA_AND_REGISTERS, answer)
        finally:
            self._select.on()
        if answer[5:9] != setup[1:5] or answer[1:4] != answer[10:]:
            raise ChipFault(BAD_READBACK)
        code = answer[1] << 16 | answer[2] << 8 | answer[3]
        return code - 2 * _FULL_SCALE if code >= _FULL_SCALE else code
