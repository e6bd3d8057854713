"""The simulator's true time, which passes only when the firmware sleeps or the hardware is busy."""

import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# While the node expects an answer from a real program, time passes at most this fast, so that the
# node's timeouts leave that program a fair chance.
_WAITING_SPEED = 20
_LONGEST_POLL_MS = 5


def real_ms() -> int:
    return (time.time_ns() if sys.implementation.name == "micropython" else time.monotonic_ns()) // 1_000_000


class VirtualTime:
    """`ms` is Unix milliseconds. `speed` is virtual seconds to the real second, or 0 for flat out."""

    def __init__(self, start_ms: int, speed: float = 0) -> None:
        self.ms = start_ms
        self.set_speed(speed)

    def now_ms(self) -> int:
        return self.ms

    def set_speed(self, speed: float) -> None:
        self._speed = speed
        self._anchor = (self.ms, real_ms())

    def sleep_ms(self, ms: int) -> None:
        self.ms += ms
        if self._speed:
            virtual, real = self._anchor
            ahead = (self.ms - virtual) / self._speed - (real_ms() - real)
            if ahead >= 1:
                time.sleep(ahead / 1000)

    def wait(self, ms: int, poll: "Callable[[int], object]") -> None:
        """Pass up to `ms`, while `poll` waits for real input for the milliseconds it is given."""
        speed = min(self._speed or _WAITING_SPEED, _WAITING_SPEED)
        began = real_ms()
        poll(max(1, min(_LONGEST_POLL_MS, int(ms / speed))))
        self.sleep_ms(max(1, min(ms, int((real_ms() - began) * speed))))
