"""Runs a node as `heliosim.runner` does, and writes the size of the firmware's heap to heap.json.

The firmware's code is weighed before the simulator is imported. Its config, drivers and data are weighed
against a simulator that has already run, so any later growth of the simulator counts against the firmware.
"""

import gc
import json
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# What main.py comes to load on a board with Wi-Fi and TLS
_FIRMWARE = ("config", "boards.board", "console", "node", "drivers", "mqtt_link", "sockets")
_HOUR_MS = 3_600_000


class _Machine:
    """Lets the real board's code be loaded, though never run."""

    I2C = SPI = Pin = SoftI2C = None


def _in_use() -> int:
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
        self.peak = 0
        # A first life warms the simulator up. Only what dies with the node belongs to the firmware.
        simulation.boot("power")
        for _ in range(20):
            simulation.step()
        simulation.board.power_off()
        simulation.node = simulation.board = None
        _forget_boot_code()
        self._first_config = simulation.config
        self._tare = _in_use()
        simulation.config = json.loads(json.dumps(simulation.config))
        simulation.boot("power")
        _forget_boot_code()
        self._wire: Any = sys.modules["heliocore.wire"]
        self._sign = getattr(self._wire, "sign")  # noqa: B009
        self._wire.sign = self._sign_and_weigh

    def weigh(self) -> int:
        size = _in_use() - self._tare
        self.peak = max(self.peak, size)
        return size

    def _sign_and_weigh(self, key: bytes, body: bytes) -> "Any":
        """The most is alive just after this: the records, the report's body, and its signed copy."""
        self.peak = max(self.peak, self.weigh() + len(body))
        return self._sign(key, body)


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
