"""SPI, I²C and pins with the same calls as MicroPython's `machine`, and models on their other ends."""

from heliosim.chips.ads1220 import ADS1220
from heliosim.chips.base import Forbidden, I2cChip, not_acknowledged


class SpiBus:
    def __init__(self) -> None:
        self.selected: ADS1220 | None = None

    def configure(self, baudrate: int, polarity: int, phase: int) -> None:
        if (polarity, phase) != (0, 1) or baudrate > 6_600_000:
            raise Forbidden("ADS1220: SPI must be in mode 1, at 6.6 MHz or less")

    def write(self, data: bytes) -> None:
        if self.selected:
            self.selected.exchange(data)

    def write_readinto(self, data: bytes, answer: bytearray) -> None:
        answer[:] = self.selected.exchange(data) if self.selected else bytes(len(data))


class ChipSelect:
    def __init__(self, bus: SpiBus, chip: ADS1220) -> None:
        self._bus = bus
        self._chip = chip

    def off(self) -> None:
        if self._bus.selected is not None and self._bus.selected is not self._chip:
            raise Forbidden("two chips are selected, and both drive MISO")
        self._bus.selected = self._chip

    def on(self) -> None:
        if self._bus.selected is self._chip:
            self._bus.selected = None
            self._chip.deselect()


class DataReady:
    def __init__(self, chip: ADS1220) -> None:
        self.value = chip.data_ready


class LoosePin:
    """A pin with nothing on it but its pull-up."""

    def on(self) -> None:
        pass

    def off(self) -> None:
        pass

    def value(self) -> int:
        return 1


class I2cBus:
    def __init__(self) -> None:
        self.chips: list[I2cChip] = []

    def held_low(self) -> bool:
        return any(chip.fault == "holds-sda" for chip in self.chips)

    def pulse_clock(self) -> None:
        for chip in self.chips:
            if chip.fault == "holds-sda":
                chip.fault = None

    def writeto(self, address: int, data: bytes) -> None:
        self._find(address).receive(bytes(data))

    def readfrom(self, address: int, size: int) -> bytes:
        return self._find(address).transmit(size)

    def readfrom_mem(self, address: int, register: int, size: int) -> bytes:
        self.writeto(address, bytes((register,)))
        return self.readfrom(address, size)

    def _find(self, address: int) -> I2cChip:
        found = None
        for chip in self.chips:
            if chip.fault == "holds-sda":
                raise not_acknowledged()
            if chip.address == address:
                found = chip
        if found is None:
            raise not_acknowledged()
        return found
