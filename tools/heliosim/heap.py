"""Runs a node as `heliosim.runner` does, and writes the size of the firmware's heap to heap.json.

The firmware's code is weighed before the simulator is imported. Its config, drivers and data are weighed
against a simulator that has already run, so any later growth of the simulator counts against the firmware.
"""

import gc
import json
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# What main.py comes to load on a board with Wi-Fi and TLS
_FIRMWARE = ("config", "boards.board", "console", "node", "drivers", "mqtt_link", "sockets")
_HOUR_MS = 3_600_000


class _Machine:
    """Lets the real board's code be loaded, though never run."""

    I2C = SPI = Pin = SoftI2C = None


def _scrub_stack(depth: int = 30) -> None:
    """The collector takes stale words on the stack for pointers, and a deep call overwrites them."""
    if depth:
        _scrub_stack(depth - 1)
    else:
        gc.collect()


def _in_use() -> int:
    _scrub_stack()
    gc.collect()
    return int(gc.mem_alloc())  # type: ignore[attr-defined]


def _forget_boot_code() -> None:
    sys.modules["helionode.node"].forget_boot_code()


def _weigh_code() -> int:
    sys.modules["machine"] = _Machine  # type: ignore[assignment]
    before = _in_use()
    __import__("ssl")
    for name in _FIRMWARE:
        __import__("helionode." + name)
    _forget_boot_code()
    return _in_use() - before


class _Scales:
    def __init__(self, simulation: "Any") -> None:
        self.peak = self._signed = self._longest = 0
        # A first life warms the simulator up. Only what dies with the node belongs to the firmware.
        simulation.boot("power")
        for _ in range(20):
            simulation.step()
        simulation.board.power_off()
        simulation.node = simulation.board = None
        _forget_boot_code()
        config = simulation.config
        self._tare = _in_use()
        # As in main.py: the config stays only as far as the node or the console holds it.
        simulation.config = json.loads(json.dumps(config))
        simulation.boot("power")
        self._console = sys.modules["helionode.console"].Console(simulation.board, simulation.config)
        simulation.config = config
        _forget_boot_code()
        wire: Any = __import__("heliocore").node_wire
        self._sign: Callable[..., bytes] = wire.sign
        wire.sign = self._sign_and_weigh

    def weigh(self) -> int:
        size = _in_use() - self._tare
        self.peak = max(self.peak, size)
        return size

    def _sign_and_weigh(self, key: bytes, *parts: bytes) -> bytes:
        """The most is alive just after this: a batch of records, and the report that they are joined into."""
        size = sum(map(len, parts))
        self._signed += 1
        if size > self._longest or self._signed % 16 == 0:  # a collection takes long
            self._longest = max(self._longest, size)
            self.peak = max(self.peak, self.weigh() + size)
        return self._sign(key, *parts)


def main(folder: str) -> None:
    code = _weigh_code()
    from heliosim.runner import load

    simulation = load(folder)
    with open(folder + "/heap.hours", "w") as hours:
        scales = _Scales(simulation)
        next_hour = simulation.time.ms
        while not simulation.is_over():
            simulation.step()
            if simulation.time.ms >= next_hour:
                next_hour += _HOUR_MS
                hours.write("%d\n" % (code + scales.weigh()))
    simulation.finish()
    with open(folder + "/heap.hours") as hours, open(folder + "/heap.json", "w") as file:
        hourly = [int(line) for line in hours]
        json.dump({"code": code, "peak": code + scales.peak, "hourly": hourly}, file)


if __name__ == "__main__":
    main(sys.argv[1])
