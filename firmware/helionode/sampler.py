"""Reads every configured chip once per call, and sums the samples up into a record's channels."""

from heliocore.record import NO_CHANNEL, NO_RESPONSE, pack_channels
from helionode.drivers.sensor import ChipFault, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from helionode.drivers.buses import Buses

TEST_EVERY = 10  # samples between tests of the wiring and measurements of the offset


class Sampler:
    """Keeps no time and never sleeps. A chip's fault becomes a status on its channels, not an exception."""

    def __init__(
        self, buses: "Buses", chips: "list[dict[str, Any]]", channels: "list[dict[str, Any]]"
    ) -> None:
        from helionode.drivers import make_sensors  # not above, so that the node can unload it

        self._sensors = make_sensors(buses, chips, channels)
        self._channels = [channel for sensor in self._sensors for channel in sensor.channels]
        self._channels.sort(key=lambda channel: channel.number)
        self._until_test = 0

    def sample(self, closing: bool = False) -> "Iterator[int]":
        """Take one sample of every channel, yielding the least milliseconds to wait before going on.

        The chips convert side by side. Set `closing` on an interval's last sample, so that a wire test
        stands behind all of its samples.
        """
        test = closing or self._until_test == 0
        self._until_test = TEST_EVERY - 1 if test else self._until_test - 1
        jobs = [(sensor, sensor.sample(test)) for sensor in self._sensors]
        while True:
            longest = 0
            for sensor, job in jobs:
                try:
                    for wait in job:
                        if wait > longest:
                            longest = wait
                        break
                except (ChipFault, OSError) as error:
                    self._give_up(sensor, error)
            if not longest:
                return
            yield longest

    def _give_up(self, sensor: Sensor, error: Exception) -> None:
        for channel in sensor.channels:
            channel.fail(error.status if isinstance(error, ChipFault) else NO_RESPONSE)
        sensor.recover()

    def close(self) -> "tuple[bytes, int, int, int]":
        """End the interval: its packed channels, and the sunshine channel, count and threshold."""
        summaries = []
        sunshine = (NO_CHANNEL, 0, 0)
        for channel in self._channels:
            summary, above = channel.close()
            summaries.append(summary)
            if channel.threshold is not None:
                sunshine = (channel.number, above, channel.threshold)
        return pack_channels(summaries), sunshine[0], sunshine[1], sunshine[2]

    @property
    def latest(self) -> "dict[int, tuple[int | None, int]]":
        """Each channel's last sample and 0, or None and the status bit that says why."""
        return {c.number: (c.value, c.fault if c.value is None else 0) for c in self._channels}
