"""HMAC-SHA256 (RFC 2104), which stock MicroPython lacks."""

from hashlib import sha256

KEY_SIZE = 32
MAC_SIZE = 32
_BLOCK = 64
_INNER = int.from_bytes(b"\x36" * _BLOCK, "big")
_OUTER = int.from_bytes(b"\x5c" * _BLOCK, "big")


def sign(key: bytes, *parts: bytes) -> bytes:
    """The signature of the parts, as if they were joined."""
    if len(key) > _BLOCK:
        key = sha256(key).digest()
    padded = int.from_bytes(key + bytes(_BLOCK - len(key)), "big")
    inner = sha256((padded ^ _INNER).to_bytes(_BLOCK, "big"))
    for part in parts:
        inner.update(part)
    return sha256((padded ^ _OUTER).to_bytes(_BLOCK, "big") + inner.digest()).digest()


def verify(key: bytes, message: bytes, mac: bytes) -> bool:
    """Compare every byte, so that the time taken does not tell how many were right."""
    difference = len(mac) ^ MAC_SIZE
    for expected, given in zip(sign(key, message), mac):
        difference |= expected ^ given
    return difference == 0
