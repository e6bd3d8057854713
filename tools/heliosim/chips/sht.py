"""The SHT3x and SHT4x, after Sensirion's datasheets, taking the longest times that they allow."""

from heliosim.chips.base import Forbidden, I2cChip, not_acknowledged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def _remainder(byte: int) -> int:
    for _ in range(8):
        byte = (byte << 1 & 0xFF) ^ (0x31 if byte & 0x80 else 0)
    return byte


_CRC = bytes([_remainder(byte) for byte in range(256)])


def _word(share: float) -> bytes:
    high, low = divmod(max(0, min(65535, round(share * 65535))), 256)
    return bytes((high, low, _CRC[_CRC[0xFF ^ high] ^ low]))


class _Sht(I2cChip):
    """`air(unix)` gives °C and %RH, or None when there is nothing to measure and the chip is to be absent.

    dead: no acknowledgement. glitch: a bit of the temperature is flipped on the line. stuck-low: all zeros.
    """

    FAULTS = ("dead", "glitch", "stuck-low")
    ADDRESSES: "tuple[int, ...]"
    _RESET: bytes
    _MEASURE_MS: "dict[bytes, int]"
    _HUMIDITY: "tuple[int, int]"

    def __init__(
        self,
        now_ms: "Callable[[], int]",
        air: "Callable[[int], tuple[float, float] | None]",
        address: int = 0x44,
    ) -> None:
        super().__init__(now_ms)
        if address not in self.ADDRESSES:
            raise Forbidden("SHT: no such address")
        self.address = address
        self.air = air
        self.power_cycle()

    def power_cycle(self) -> None:
        self._busy_until = 0
        self._result = b""

    def receive(self, data: bytes) -> None:
        now = self._answer()
        self._result = b""
        if data == self._RESET:
            self._busy_until = now + 2
        elif data in self._MEASURE_MS and (air := self.air(now // 1000)):
            self._busy_until = now + self._MEASURE_MS[data]
            self._result = _word((air[0] + 45) / 175) + _word(
                (air[1] - self._HUMIDITY[0]) / self._HUMIDITY[1]
            )
        else:
            raise not_acknowledged()

    def transmit(self, size: int) -> bytes:
        self._answer()
        result, self._result = self._result, b""
        if not result:
            raise not_acknowledged()
        if self.fault == "glitch":
            result = bytes((result[0] ^ 0x10,)) + result[1:]
        return bytes(size) if self.fault == "stuck-low" else (result + b"\xff" * size)[:size]

    def _answer(self) -> int:
        now = self._now_ms()
        if self.fault == "dead" or now < self._busy_until:
            raise not_acknowledged()
        return now


class SHT3x(_Sht):
    ADDRESSES = (0x44, 0x45)
    _RESET = b"\x30\xa2"
    _MEASURE_MS = {b"\x24\x00": 15, b"\x24\x0b": 6, b"\x24\x16": 4}
    _HUMIDITY = (0, 100)


class SHT4x(_Sht):
    ADDRESSES = (0x44, 0x45, 0x46)
    _RESET = b"\x94"
    _MEASURE_MS = {b"\xfd": 9, b"\xf6": 5, b"\xe0": 2}
    _HUMIDITY = (-6, 125)

    def receive(self, data: bytes) -> None:
        if data and data[0] in (0x39, 0x32, 0x2F, 0x24, 0x1E, 0x15):
            raise Forbidden("SHT4x: 0x%02x turns the heater on, which spoils the air temperature" % data[0])
        super().receive(data)
