"""Reads the serial port, and notices when mpremote wants the REPL."""

from heliocore.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from helionode.board import SerialPort

_BYTES_PER_READ = const(512)
_CR = const(13)
_CTRL_C = const(3)


class Listener:
    def __init__(self, port: "SerialPort") -> None:
        self.knocked = False
        self._port = port
        self._knock = 0

    def read(self) -> bytes:
        """mpremote sends CR, Ctrl-C, CR, Ctrl-A. Stopping after the third leaves the last to the REPL."""
        byte = -1 if self.knocked else self._port.read_byte()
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
            if self.knocked or len(data) == _BYTES_PER_READ:
                break
            byte = self._port.read_byte()
        return bytes(data)
