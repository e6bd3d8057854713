"""Drops, doubles, garbles and delays whole messages, in both directions, on either link."""

import random

from helionode.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from heliosim.outages import Outages


class LossyLink(Link):
    def __init__(self, link: Link, outages: "Outages") -> None:
        self.timeout_ms = link.timeout_ms
        self.longest_pause_ms = link.longest_pause_ms
        self._link = link
        self._outages = outages
        self._delayed: list[tuple[int, bytes]] = []

    def poll(self, now: int) -> "list[bytes]":
        for message in self._link.poll(now):
            for copy in self._spoil(message):
                delay = self._outages.active()["delay"].get("seconds", 10) if self._happens("delay") else 0
                self._delayed.append((now + 1000 * delay, copy))
        self.ready, self.busy = self._link.ready, self._link.busy
        due = [message for when, message in self._delayed if when <= now]
        self._delayed = [entry for entry in self._delayed if entry[0] > now]
        return due

    def send(self, message: bytes) -> None:
        for copy in self._spoil(message):
            self._link.send(copy)

    def unanswered(self, times: int) -> None:
        self._link.unanswered(times)

    def rssi(self) -> int:
        return self._link.rssi()

    def _spoil(self, message: bytes) -> "list[bytes]":
        if message and self._happens("garble"):
            at = random.randint(0, len(message) - 1)
            message = message[:at] + bytes((message[at] ^ random.randint(1, 255),)) + message[at + 1 :]
        if self._happens("drop"):
            return []
        return [message, message] if self._happens("double") else [message]

    def _happens(self, kind: str) -> bool:
        entry = self._outages.active().get(kind)
        return entry is not None and random.random() < entry.get("rate", 0.1)
