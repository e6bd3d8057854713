"""The node's seconds: a schedule that does not drift, and the UTC label of each."""

from heliocore.const import const
from heliocore.record import CLOCK_GATEWAY, CLOCK_RTC, CLOCK_UNSET
from helionode.board import TICKS_PERIOD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from helionode.drivers.ds3231 import DS3231

MAX_ROUND_TRIP_MS = 2000
_MAX_SLEW_MS = const(5000)
_SLEW_MS_PER_SECOND = const(20)
_GATEWAY_TRUSTED_S = const(3600)
_WORST_CRYSTAL_PPM = const(500)


class Clock:
    """Counts seconds since boot; UTC is that count plus a whole offset.

    Small errors stretch or shrink the coming seconds, so that every interval keeps its 300 samples.
    Only an error of over five seconds changes the offset, and `steps` counts those.
    """

    def __init__(self, ticks_ms: "Callable[[], int]", earliest: int = 0) -> None:
        """An RTC that shows a time before `earliest` is not believed."""
        self.uptime = 0
        self.source = CLOCK_UNSET
        self.steps = 0
        self.due = 1000  # when the next second begins, on the scale of `now`
        self._earliest = earliest
        self._ticks_ms = ticks_ms
        self._ticks = ticks_ms()
        self._now = 0
        self._offset = 0
        self._slew = 0
        self._checked = 0  # the uptime at which `source` last confirmed the time

    def now(self) -> int:
        """Milliseconds since boot, which neither wrap nor step."""
        ticks = self._ticks_ms()
        self._now += (ticks - self._ticks) & (TICKS_PERIOD - 1)
        self._ticks = ticks
        return self._now

    def tick(self) -> None:
        """Begin the second that is due."""
        gain = max(-_SLEW_MS_PER_SECOND, min(_SLEW_MS_PER_SECOND, self._slew)) if self._slew else 0
        self._slew -= gain
        self.due += 1000 - gain
        self.uptime += 1

    def time(self) -> int:
        """UTC at `uptime`, or 0 when it is not known."""
        return self.uptime + self._offset if self.source else 0

    def hear_gateway(self, time_ms: int, round_trip_ms: int) -> bool:
        """Take the time that the gateway read at some moment of a round trip that has just ended."""
        if round_trip_ms > MAX_ROUND_TRIP_MS:
            return False
        doubt = round_trip_ms // 2
        self._correct(time_ms + doubt - self._time_ms(), doubt, CLOCK_GATEWAY)
        return True

    def consult(self, rtc: "DS3231") -> None:
        """Set the RTC while the gateway is heard, and follow it while the gateway is not."""
        try:
            self._consult(rtc)
        except (OSError, ValueError):
            pass  # An absent RTC, or a date it cannot hold: the crystal carries on.

    def _consult(self, rtc: "DS3231") -> None:
        reading = rtc.read()
        now = self._time_ms()
        age = self.uptime - self._checked
        # The RTC shows whole seconds, so the middle of the one it shows is the best guess.
        error = None if reading is None else reading * 1000 + 500 - now
        if self.source == CLOCK_GATEWAY and (error is None or age < _GATEWAY_TRUSTED_S):
            if error is None or abs(error - self._slew) > 1200:
                rtc.write((now + self._slew + 500) // 1000)
        elif reading is None or error is None:
            return
        elif not self.source:
            if reading >= self._earliest and rtc.read() in (reading, reading + 1):  # I²C has no checksum
                self._correct(error, 0, CLOCK_RTC)
        elif abs(error) <= 3000 + age * _WORST_CRYSTAL_PPM // 1000:
            # No crystal drifts further than that, so a larger difference is the RTC's fault.
            self._correct(error, 600, CLOCK_RTC)

    def _time_ms(self) -> int:
        return (self.uptime + self._offset + 1) * 1000 - (self.due - self.now())

    def _correct(self, error: int, doubt: int, source: int) -> None:
        if not self.source or abs(error) > _MAX_SLEW_MS:
            whole, self._slew = divmod(error, 1000)
            self._offset += whole
            self.steps += 1
        elif abs(error) > doubt:
            self._slew = error
        self.source = source
        self._checked = self.uptime
