"""SPI, I²C and pins from `machine`. Each bus is set up when a driver first asks for it."""

from time import sleep_ms, sleep_us  # type: ignore[attr-defined, unused-ignore]

from machine import I2C, SPI, Pin

from heliocore.const import const

_SPI_HZ = const(1_000_000)
_I2C_HZ = const(100_000)  # slow enough for a cable to the radiation shield
_PULSES = const(9)  # a byte and its acknowledgement


class MachineBuses:
    """`pins` names the SPI controller `spi` with its `sck`, `mosi` and `miso`, and I²C's `sda` and `scl`."""

    def __init__(self, pins: "dict[str, int]") -> None:
        self._pins = pins
        self._spi: SPI | None = None
        self._i2c: I2C | None = None

    def spi(self) -> SPI:
        if self._spi is None:
            sck, mosi, miso = [Pin(self._pins[name]) for name in ("sck", "mosi", "miso")]
            self._spi = SPI(self._pins["spi"], _SPI_HZ, polarity=0, phase=1, sck=sck, mosi=mosi, miso=miso)
        return self._spi

    def i2c(self) -> I2C:
        if self._i2c is None:
            self._i2c = I2C(0, scl=Pin(self._pins["scl"]), sda=Pin(self._pins["sda"]), freq=_I2C_HZ)
        return self._i2c

    def output(self, pin: int, level: int = 1) -> Pin:
        return Pin(pin, Pin.OUT, value=level)

    def input(self, pin: int) -> Pin:
        return Pin(pin, Pin.IN, Pin.PULL_UP)

    def recover_i2c(self) -> None:
        """Clock out the byte in which a chip is stuck. The next transfer's start condition does the rest."""
        sda = Pin(self._pins["sda"])  # with no mode given, the pin stays the controller's
        if sda.value():
            return
        scl = Pin(self._pins["scl"], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(_PULSES):
            scl.off()
            sleep_us(5)
            scl.on()
            sleep_us(5)
            if sda.value():
                break
        self._i2c = None  # setting it up again gives the controller its pins back

    def sleep_ms(self, ms: int) -> None:
        sleep_ms(ms)
