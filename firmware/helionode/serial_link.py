"""The link over USB serial, which is also how mpremote gets in."""

from heliocore.framing import Deframer, frame
from helionode.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from helionode.board import SerialPort

_CHUNK = 64
_BYTES_PER_POLL = 512
_WRITING_MS = 50
_STALL_MS = 200
_LONGEST_REPLY = 128
_CR = 13
_CTRL_C = 3


class SerialLink(Link):
    timeout_ms = 10000
    ready = True

    def __init__(self, port: "SerialPort", now: "Callable[[], int]") -> None:
        self.knocked = False  # mpremote is waiting for the REPL
        self._port = port
        self._now = now
        self._deframer = Deframer(_LONGEST_REPLY)
        self._knock = 0
        self._outbox = b""

    def poll(self, now: int) -> "list[bytes]":
        if self._outbox:
            self._write()
        data = b"" if self.knocked else self._read()
        self.busy = bool(self._outbox or data)
        return self._deframer.feed(data) if data else []

    def send(self, message: bytes) -> None:
        self._outbox += frame(message)

    def unanswered(self, times: int) -> None:
        self._outbox = b""

    def _write(self) -> None:
        started = self._now()
        at = spent = 0
        while at < len(self._outbox) and spent < _WRITING_MS:
            taken = self._port.write(self._outbox[at : at + _CHUNK])
            at += taken
            spent = self._now() - started
            if not taken:
                break
        # A port that is open but unread stalls every write, so give up after the first.
        self._outbox = self._outbox[at:] if spent < _STALL_MS else b""

    def _read(self) -> bytes:
        """mpremote sends CR, Ctrl-C, CR, Ctrl-A. Stopping after the third leaves the last to the REPL."""
        byte = self._port.read_byte()
        if byte < 0:
            return b""
        data = bytearray()
        while byte >= 0:
            data.append(byte)
            if byte == _CR:
                self.knocked = self._knock == 2
                self._knock = 1
            else:
                self._knock = 2 if byte == _CTRL_C and self._knock else 0
            if self.knocked or len(data) == _BYTES_PER_POLL:
                break
            byte = self._port.read_byte()
        return bytes(data)
