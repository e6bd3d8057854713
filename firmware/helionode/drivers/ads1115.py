"""Texas Instruments ADS1115, a 16-bit converter on I²C (datasheet SBAS444), on its ±256 mV range.

Input 0 is AIN0−AIN1 and input 1 is AIN2−AIN3. The chip has no burn-out sources, and a cut wire reads as
zero. So the `probe` pin feeds each positive input through a diode and 1 MΩ, which lifts only an open one.
"""

from heliocore.const import const
from heliocore.record import BAD_READBACK, NO_RESPONSE, OPEN_WIRE, OVERRANGE
from helionode.drivers.sensor import ChipFault, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from helionode.channel import Channel
    from helionode.drivers.buses import Buses

_RESULT = const(0)
_CONFIG = const(1)
_IDLE = const(0x8000)  # written, it starts a conversion
_SINGLE_SHOT_8_SPS = const((0x8B03, 0xBB03))
_AT_128_SPS = const(0x0080)

_SLOW_MS = const(141)  # 125 ms with the oscillator 10 % slow, and a millisecond tick
_FAST_MS = const(10)
_CHARGE_MS = const(50)  # 1 MΩ into the input filter
_FULL_SCALE = const(1 << 15)
_OPEN_RISE = const(6400)  # 50 mV; a sound sensor rises by 3 mV


class ADS1115(Sensor):
    ADDRESSES = (0x48, 0x49, 0x4A, 0x4B)
    OPTIONAL_PINS = ("probe",)

    def __init__(self, buses: "Buses", chip: "dict[str, Any]", channels: "list[Channel]") -> None:
        super().__init__(buses, chip, channels)
        self._probe = buses.output(chip["probe"], 0) if "probe" in chip else None

    def sample(self, test: bool) -> "Iterator[int]":
        sound, self._sound = self._sound, False
        if not sound:
            self._set_probe(False)
            # A start is ignored while the chip is busy, and the result would then be another input's.
            yield _SLOW_MS
        codes = []
        for channel in self.channels:
            config = _SINGLE_SHOT_8_SPS[channel.source]
            self._start(config)
            yield _SLOW_MS
            code = self._result(config)
            codes.append(code)
            if -_FULL_SCALE < code < _FULL_SCALE - 1:
                channel.add(code * 15625 // 2)  # 7812.5 nV a step
            else:
                channel.fail(OVERRANGE)
        if test and self._probe:
            yield from self._test_wiring(codes)
        elif test:
            for channel in self.channels:
                channel.tested()
        self._sound = True

    def recover(self) -> None:
        self._set_probe(False)
        super().recover()

    def _test_wiring(self, codes: "list[int]") -> "Iterator[int]":
        self._set_probe(True)
        yield _CHARGE_MS
        for channel, before in zip(self.channels, codes):
            config = _SINGLE_SHOT_8_SPS[channel.source] | _AT_128_SPS
            self._start(config)
            yield _FAST_MS
            channel.tested(OPEN_WIRE if self._result(config) - before > _OPEN_RISE else 0)
        self._set_probe(False)

    def _set_probe(self, on: bool) -> None:
        if self._probe and on:
            self._probe.on()
        elif self._probe:
            self._probe.off()

    def _start(self, config: int) -> None:
        self._buses.i2c().writeto(self._address, bytes((_CONFIG, config >> 8, config & 0xFF)))

    def _register(self, register: int) -> int:
        high, low = self._buses.i2c().readfrom_mem(self._address, register, 2)
        return high << 8 | low

    def _result(self, config: int) -> int:
        found = self._register(_CONFIG)
        if found | _IDLE != config:
            raise ChipFault(BAD_READBACK)
        if not found & _IDLE:
            raise ChipFault(NO_RESPONSE)
        code = self._register(_RESULT)
        # A reset between the two reads would leave a plausible zero.
        if code == 0 and self._register(_CONFIG) != config:
            raise ChipFault(BAD_READBACK)
        return code - 2 * _FULL_SCALE if code >= _FULL_SCALE else code
