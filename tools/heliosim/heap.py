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

# What main.py comes to load on a board with Wi-Fi
_FIRMWARE = ("config", "boards.board", "console", "node", "drivers", "mqtt_link", "sockets")
_HOUR_MS = 3_600_000


class _Machine:
    """Lets the real board's code be loaded, though never run."""

    I2C = SPI = Pin = SoftI2C = None


def _in_use() -> int:
    gc.collect()
    return int(gc.mem_alloc())  # type: ignore[attr-defined]


def _start_up(work: "Callable[[], None]", depth: int = 20) -> None:
    """Far down the stack, where what it leaves behind is not taken for pointers by later collections."""
    if depth:
        _start_up(work, depth - 1)
    else:
        work()
        sys.modules["helionode.node"].forget_boot_code()


def _load_code() -> None:
    for name in _FIRMWARE:
        __import__("helionode." + name)


def _weigh_code() -> int:
    sys.modules["machine"] = _Machine  # type: ignore[assignment]
    before = _in_use()
    _start_up(_load_code)
    return _in_use() - before


class _Scales:
    def __init__(self, simulation: "Any") -> None:
        self.peak = self._signed = self._longest = 0
        self._simulation = simulation
        _start_up(self._warm_up)
        self._tare = _in_use()
        _start_up(self._boot)
        wire: Any = __import__("heliocore").node_wire
        self._sign: Callable[..., bytes] = wire.sign
        wire.sign = self._sign_and_weigh

    def _warm_up(self) -> None:
        """A first life, after which only the simulator's own memory is left."""
        simulation = self._simulation
        simulation.boot("power")
        for _ in range(20):
            simulation.step()
        simulation.board.power_off()
        simulation.node = simulation.board = None

    def _boot(self) -> None:
        """As in main.py, the config stays only as far as the node or the console holds it."""
        simulation = self._simulation
        config = simulation.config
        simulation.config = json.loads(json.dumps(config))
        simulation.boot("power")
        self._console = sys.modules["helionode.console"].Console(simulation.board, simulation.config)
        simulation.config = config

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
