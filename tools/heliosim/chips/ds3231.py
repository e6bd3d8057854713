"""The DS3231, after Maxim's datasheet. It counts in its registers, as the chip does."""

import time

from heliosim.chips.base import Forbidden, I2cChip, not_acknowledged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_REGISTERS = 0x13
_STATUS = 0x0F
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_WRITABLE = b"\x7f\x7f\x7f\x07\x3f\x9f\xff"  # the other bits of the time read as 0


def _bcd(value: int) -> int:
    return int(str(value), 16)


def _value(bcd: int) -> int:
    return bcd - 6 * (bcd >> 4)


class DS3231(I2cChip):
    """Starts as from the factory. `ppm` is how fast it runs.

    dead: no acknowledgement. flat-battery: a power cycle loses the time. holds-sda: it blocks the whole bus
    until SCL is pulsed.
    """

    FAULTS = ("dead", "flat-battery", "holds-sda")
    address = 0x68

    def __init__(self, now_ms: "Callable[[], int]") -> None:
        super().__init__(now_ms)
        self.ppm = 0
        self._forget()

    def _forget(self) -> None:
        self.registers = bytearray(b"\0\0\0\1\1\1\0" + bytes(7) + b"\x1c\x88\0\x19\0")
        self._pointer = 0
        self._restart_second(self._now_ms())

    def _restart_second(self, at_ms: int) -> None:
        self._since = at_ms
        self._counted = 0

    def power_cycle(self) -> None:
        if self.fault == "flat-battery" or self.registers[0x0E] & 0x80:
            self._forget()

    def set(self, unix_ms: int) -> None:
        """As someone would have before the simulation began."""
        year, month, day, hour, minute, second, weekday = time.gmtime(unix_ms // 1000)[:7]
        fields = (second, minute, hour, weekday + 1, day, month, year % 100)
        self.registers[:7] = bytes([_bcd(field) for field in fields])
        self.registers[_STATUS] &= 0x7F
        self._restart_second(self._now_ms() - unix_ms % 1000)

    def receive(self, data: bytes) -> None:
        self._answer()
        if not data or data[0] >= _REGISTERS:
            raise Forbidden("DS3231: no such register")
        self._pointer = data[0]
        for byte in data[1:]:
            at = self._pointer
            if at > 0x10:
                raise Forbidden("DS3231: the temperature is read-only")
            if at == 0:
                self._restart_second(self._now_ms())
            if at == _STATUS:  # its flags can be cleared and not set
                byte = byte & 0x08 | byte & self.registers[at] & 0x83
            self.registers[at] = byte & _WRITABLE[at] if at < 7 else byte
            self._pointer += 1

    def transmit(self, size: int) -> bytes:
        self._answer()
        answer = bytes([self.registers[(self._pointer + step) % _REGISTERS] for step in range(size)])
        self._pointer = (self._pointer + size) % _REGISTERS
        return answer

    def _answer(self) -> None:
        if self.fault == "dead":
            raise not_acknowledged()
        due = (self._now_ms() - self._since) * (1_000_000 + self.ppm) // 1_000_000_000
        if due > self._counted:
            self._count(due - self._counted)
            self._counted = due

    def _count(self, seconds: int) -> None:
        registers = self.registers
        twelve = registers[2] & 0x40
        hour = _value(registers[2])
        if twelve:
            hour = _value(registers[2] & 0x1F) % 12 + (12 if registers[2] & 0x20 else 0)
        days, seconds = divmod(
            seconds + hour * 3600 + _value(registers[1]) * 60 + _value(registers[0]), 86400
        )
        hour = seconds // 3600
        registers[0], registers[1] = _bcd(seconds % 60), _bcd(seconds // 60 % 60)
        registers[2] = twelve | hour // 12 << 5 | _bcd(hour % 12 or 12) if twelve else _bcd(hour)
        for _ in range(days):
            self._next_day()

    def _next_day(self) -> None:
        registers = self.registers
        century = registers[5] & 0x80
        day, month, year = _value(registers[4]) + 1, _value(registers[5] & 0x1F), _value(registers[6])
        if day > _DAYS[(month - 1) % 12] + (month == 2 and year % 4 == 0):
            day, month = 1, month + 1
        if month > 12:
            month, year = 1, year + 1
        if year > 99:
            year, century = 0, century ^ 0x80
        registers[3:7] = bytes((registers[3] % 7 + 1, _bcd(day), century | _bcd(month), _bcd(year)))
