"""Messages on a serial line that also carries boot noise, tracebacks and a REPL.

A frame is one line of printable ASCII, so it never holds Ctrl-C, and it starts with `#`, so a REPL that
receives one sees a comment.
"""

import binascii
import struct

from heliocore.node_wire import MAX_MESSAGE

BAUD_RATE = 115200
_MARK = b"#HL"


def frame(message: bytes) -> bytes:
    return _MARK + binascii.b2a_base64(message + struct.pack("<I", binascii.crc32(message)))


class Deframer:
    """Finds the messages in a stream of bytes, in bounded memory. `damaged` counts failed CRCs."""

    def __init__(self, max_message: int = MAX_MESSAGE) -> None:
        self.damaged = 0
        self._longest = len(_MARK) + (max_message + 6) // 3 * 4 + 1
        self._partial = b""

    def feed(self, data: bytes) -> "list[bytes]":
        lines = (self._partial + data).split(b"\n")
        self._partial = lines.pop()[-self._longest :]
        messages = []
        for line in lines:
            # The last mark, since a frame that was cut off has no line end of its own.
            start = line.rfind(_MARK, max(0, len(line) - self._longest))
            if start >= 0:
                message = _checked(line[start + len(_MARK) :])
                if message:
                    messages.append(message)
                else:
                    self.damaged += 1
        return messages


def _checked(text: bytes) -> bytes:
    try:
        data = binascii.a2b_base64(text)
    except ValueError:
        return b""
    message = data[:-4]
    return message if data[-4:] == struct.pack("<I", binascii.crc32(message)) else b""
