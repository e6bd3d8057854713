"""Name look-ups as bytes (RFC 1035, RFC 6762), because `getaddrinfo` blocks and can hang for ever."""

import struct

_MDNS = ("224.0.0.251", 5353)
_A = 1


def is_address(host: str) -> bool:
    parts = host.split(".")
    return len(parts) == 4 and all(part.isdigit() and int(part) < 256 for part in parts)


def server_for(host: str, name_server: str) -> "tuple[str, int]":
    """A plain query to the multicast group gets a plain answer, so `.local` needs no more than this."""
    return _MDNS if host.lower().endswith(".local") else (name_server, 53)


def query(identifier: bytes, host: str) -> bytes:
    name = b"".join([bytes((len(label),)) + label for label in host.encode().split(b".")])
    flags = 0 if host.lower().endswith(".local") else 0x0100  # recursion desired
    return identifier + struct.pack(">5H", flags, 1, 0, 0, 0) + name + struct.pack(">BHH", 0, _A, 1)


def answer(identifier: bytes, packet: bytes) -> str:
    """The first IPv4 address in a response, or nothing."""
    if len(packet) < 12 or packet[:2] != identifier or packet[2] < 0x80 or packet[3] & 15:
        return ""
    questions, answers = struct.unpack_from(">HH", packet, 4)
    at = 12
    try:
        for _ in range(questions):
            at = _after_name(packet, at) + 4
        for _ in range(answers):
            at = _after_name(packet, at) + 10
            length = packet[at - 2] << 8 | packet[at - 1]
            if packet[at - 10] << 8 | packet[at - 9] == _A and length == 4:
                return ".".join([str(packet[at + part]) for part in range(4)])
            at += length
    except IndexError:
        pass
    return ""


def _after_name(packet: bytes, at: int) -> int:
    while 0 < packet[at] < 0xC0:
        at += packet[at] + 1
    return at + (2 if packet[at] else 1)
