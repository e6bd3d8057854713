"""The packets of MQTT 3.1.1 that a QoS 0 client needs, as bytes."""

import struct

CONNACK = 2
PUBLISH = 3
SUBACK = 9
PINGRESP = 13
PING = b"\xc0\x00"


def connect(client: str, keep_alive_s: int, user: "str | None", password: "str | None") -> bytes:
    flags = 0x02  # clean session
    payload = _text(client)
    for bit, text in ((0x80, user), (0x40, password)):
        if text is not None:
            flags |= bit
            payload += _text(text)
    return _packet(0x10, _text("MQTT") + struct.pack(">BBH", 4, flags, keep_alive_s) + payload)


def subscribe(topic: str) -> bytes:
    return _packet(0x82, b"\x00\x01" + _text(topic) + b"\x00")


def publish(topic: str, payload: bytes) -> bytes:
    return _packet(0x30, _text(topic) + payload)


def payload_of(body: bytes) -> bytes:
    """The payload of a QoS 0 PUBLISH."""
    return body[2 + int.from_bytes(body[:2], "big") :]


class Parser:
    """Splits a stream into (type, body). A packet longer than `longest` is passed over and never held."""

    def __init__(self, longest: int) -> None:
        self._longest = longest
        self._buffer = b""
        self._skip = 0

    def feed(self, data: bytes) -> "list[tuple[int, bytes]]":
        buffer = self._buffer + data
        packets: list[tuple[int, bytes]] = []
        while True:
            skipped = min(self._skip, len(buffer))
            buffer = buffer[skipped:]
            self._skip -= skipped
            start, length = _header(buffer)
            if not start or len(buffer) - start < length <= self._longest:
                self._buffer = buffer
                return packets
            if length <= self._longest:
                packets.append((buffer[0] >> 4, buffer[start : start + length]))
            self._skip = start + length


def _header(buffer: bytes) -> "tuple[int, int]":
    """Where the body starts and how long it is; zeros while the header is incomplete."""
    length = 0
    for at in range(1, min(len(buffer), 5)):
        length |= (buffer[at] & 0x7F) << 7 * (at - 1)
        if buffer[at] < 0x80:
            return at + 1, length
    if len(buffer) >= 5:
        raise ValueError("the peer does not speak MQTT")
    return 0, 0


def _packet(first: int, body: bytes) -> bytes:
    header = bytearray((first,))
    length = len(body)
    while length > 0x7F:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    header.append(length)
    return bytes(header) + body


def _text(text: str) -> bytes:
    encoded = text.encode()
    return struct.pack(">H", len(encoded)) + encoded
