"""The link over Wi-Fi and an MQTT broker, either of which may be gone for weeks."""

import binascii

from heliocore import node_wire as wire
from heliocore.const import const
from helionode import dns, mqtt
from helionode.link import Link
from helionode.wifi import Wifi

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    from helionode.board import Board
    from helionode.sockets import Stream

_PING_MS = const(45000)
_KEEP_ALIVE_S = const(120)
_PATIENCE_MS = const(20000)
_LOOKUP_MS = const(5000)
_LONGEST_PACKET = const(256)
_READS_PER_POLL = const(4)
_REJOIN_AFTER_FAILURES = const(8)
_RECONNECT_AFTER_UNANSWERED = const(30)
_REFUSALS = {b"\x04": "wrong user or password", b"\x05": "wrong user or password, or no rights"}


class MqttLink(Link):
    timeout_ms = 20000
    longest_pause_ms = 60000

    def __init__(self, board: "Board", config: "dict[str, Any]", best_time: "Callable[[], int]") -> None:
        self._board = board
        self._node = config["node"]
        self._broker = config["mqtt"]
        self._best_time = best_time
        self._wifi = Wifi(board.wlan, config["wifi"]) if "wifi" in config else None
        self._address = ""
        self._now = 0
        self._failures = 0
        self._said = ""
        self._stream: Stream | None = None
        self._outbox: list[bytes] = []
        self._inbox: list[bytes] = []
        self._parser = mqtt.Parser(_LONGEST_PACKET)
        self._awaited = 0  # the type of packet that the broker owes
        self._session = self._run(0)

    def poll(self, now: int) -> "list[bytes]":
        self._now = now
        try:
            next(self._session)
        except (OSError, ValueError) as error:
            self._restart(str(error))
        except Exception:
            self._restart("internal error")  # a generator that has raised cannot go on
            raise
        if not self._inbox:
            return self._inbox
        messages, self._inbox = self._inbox, []
        return messages

    def send(self, message: bytes) -> None:
        self._outbox.append(mqtt.publish(wire.report_topic(self._node), message))

    def unanswered(self, times: int) -> None:
        # Pings show that the broker is there, but not that it still holds the subscription.
        if self._outbox or times % _RECONNECT_AFTER_UNANSWERED == 0:
            self._restart("no reply from the gateway")

    def rssi(self) -> int:
        return self._wifi.rssi() if self._wifi else 0

    def _restart(self, reason: str) -> None:
        self._say(reason)
        self._hang_up()
        self.ready = self.busy = False
        self._outbox = []
        self._failures += 1
        if self._wifi and self._failures % _REJOIN_AFTER_FAILURES == 0:
            self._wifi.join(self._now)  # a radio can claim to be connected and pass nothing
        # A TLS handshake computes for seconds, so it is tried at most once an interval.
        longest = 300 if "ca" in self._broker else 60
        pause = min(1 << min(self._failures - 1, 9), longest) * 1000 + self._board.random(1)[0] * 4
        self._session = self._run(self._now + pause)

    def _run(self, start: int) -> "Iterator[None]":
        """One connection, from waiting for Wi-Fi until it fails."""
        while self._now < start:
            yield
        while self._wifi and not self._wifi.is_up(self._now):
            self._say("waiting for Wi-Fi")
            yield
        self.busy = True
        yield from self._look_up()
        stream = yield from self._dial()
        broker = self._broker
        hello = mqtt.connect(
            "heliolog-node-" + self._node, _KEEP_ALIVE_S, broker.get("user"), broker.get("password")
        )
        yield from self._ask(stream, hello, mqtt.CONNACK)
        yield from self._ask(stream, mqtt.subscribe(wire.reply_topic(self._node)), mqtt.SUBACK)
        self._say("connected")
        self.ready = True
        while True:
            next_ping = self._now + _PING_MS
            while self._now < next_ping:
                self._exchange(stream)
                yield
            yield from self._ask(stream, mqtt.PING, mqtt.PINGRESP)
            self._failures = 0

    def _look_up(self) -> "Iterator[None]":
        """Find the broker's address, or keep the last one when the name server is silent."""
        host = self._broker["host"]
        if dns.is_address(host):
            self._address = host
        elif self._wifi:
            server, port = dns.server_for(host, self._wifi.name_server())
            stream = self._stream = self._board.dial(server, port, True)
            identifier = self._board.random(2)
            stream.write(dns.query(identifier, host))
            deadline = self._now + _LOOKUP_MS
            while not (found := dns.answer(identifier, stream.read(512))) and self._now < deadline:
                yield
            self._address = found or self._address
            self._hang_up()
        if not self._address:
            raise OSError("no address for " + host)

    def _dial(self) -> "Generator[None, None, Stream]":
        broker = self._broker
        secure = "ca" in broker
        stream = self._stream = self._board.dial(self._address, broker.get("port", 8883 if secure else 1883))
        deadline = self._now + _PATIENCE_MS
        while not stream.is_connected():
            if self._now >= deadline:
                raise OSError("no answer from the broker")
            yield
        if secure:
            if self._best_time():
                self._board.set_system_time(self._best_time())
            stream.secure(binascii.a2b_base64(broker["ca"]), broker.get("server_name") or broker["host"])
        self._parser = mqtt.Parser(_LONGEST_PACKET)
        return stream

    def _ask(self, stream: "Stream", packet: bytes, answer: int) -> "Iterator[None]":
        self._outbox.append(packet)
        self._awaited = answer
        deadline = self._now + _PATIENCE_MS
        while True:
            self._exchange(stream)
            if not self._awaited:
                return
            if self._now >= deadline:
                raise OSError("no answer from the broker")
            yield

    def _exchange(self, stream: "Stream") -> None:
        outbox = self._outbox
        while outbox:
            taken = stream.write(outbox[0])
            if taken < len(outbox[0]):
                outbox[0] = outbox[0][taken:]
                break
            outbox.pop(0)
        data = b""
        for _ in range(_READS_PER_POLL):  # bounded, so that a flood cannot hold up the next sample
            data = stream.read(512)
            if not data:
                break
            for kind, body in self._parser.feed(data):
                self._receive(kind, body)
            if not self.ready:
                break  # a refusal is followed by a close, which would hide its reason
        self.busy = bool(outbox or data or self._awaited)

    def _receive(self, kind: int, body: bytes) -> None:
        if kind == mqtt.PUBLISH:
            self._inbox.append(mqtt.payload_of(body))
        elif kind != self._awaited:
            raise ValueError("the peer does not speak MQTT")
        elif kind != mqtt.PINGRESP and body[-1:] != b"\x00":
            raise OSError("refused: " + _REFUSALS.get(body[-1:], "code " + body[-1:].hex()))
        else:
            self._awaited = 0

    def _hang_up(self) -> None:
        if self._stream:
            self._stream.close()
            self._stream = None

    def _say(self, text: str) -> None:
        if text != self._said:
            self._said = text
            self._board.log("mqtt: " + text.strip())
