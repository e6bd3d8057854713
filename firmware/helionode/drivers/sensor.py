"""What the sampler asks of a driver."""

from heliocore.record import NANOVOLTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from helionode.channel import Channel
    from helionode.drivers.buses import Buses


class ChipFault(Exception):
    """A chip gave an answer that cannot be trusted. `status` is the channel status bit that says how."""

    def __init__(self, status: int) -> None:
        self.status = status


class Sensor:
    """A chip with two inputs. The class attributes say what its part of the configuration may hold."""

    UNITS = (NANOVOLTS, NANOVOLTS)
    GAINS: "tuple[int, ...]" = ()  # the default first
    ADDRESSES: "tuple[int, ...]" = ()  # on I²C, the default first
    PINS: "tuple[str, ...]" = ()
    OPTIONAL_PINS: "tuple[str, ...]" = ()

    def __init__(self, buses: "Buses", chip: "dict[str, Any]", channels: "list[Channel]") -> None:
        self.channels = channels
        self._buses = buses
        self._address: int = chip.get("address", self.ADDRESSES[0]) if self.ADDRESSES else 0
        # False until a sample has run to its end, so that the one after a fault starts from a known state.
        self._sound = False

    def sample(self, test: bool) -> "Iterator[int]":
        """Give each channel a value or a status, and with `test` the outcome of a wire test too.

        Yields the least milliseconds to wait. Raises ChipFault or OSError when the whole chip fails.
        """
        raise NotImplementedError

    def recover(self) -> None:
        if self.ADDRESSES:
            self._buses.recover_i2c()
