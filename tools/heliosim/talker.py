"""Speaks for a node on MQTT, without its firmware: for loads, and messages that no firmware would send."""

import os
import socket
from collections import deque
from collections.abc import Sequence
from typing import Self

from heliocore import wire
from heliocore.node_wire import NO_CHALLENGE, NONCE_SIZE, receipt_of
from helionode import mqtt


class Talker:
    def __init__(self, port: int, node: str, key: bytes, timeout: float = 60) -> None:
        self.node = node
        self.key = key
        self.echo = NO_CHALLENGE
        self.socket = socket.create_connection(("127.0.0.1", port), timeout)
        self._parser = mqtt.Parser(wire.MAX_MESSAGE)
        self._packets: deque[tuple[int, bytes]] = deque()
        self.socket.sendall(mqtt.connect(f"heliolog-node-{node}", 0, None, None))
        self._expect(mqtt.CONNACK)
        self.socket.sendall(mqtt.subscribe(wire.reply_topic(node)))
        self._expect(mqtt.SUBACK)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.socket.close()

    def report(self, records: Sequence[bytes] = (), health: wire.Health | None = None) -> bytes:
        nonce, health = os.urandom(NONCE_SIZE), health or wire.Health(1, 1)
        return wire.encode_report(self.key, self.node, nonce, self.echo, health, list(records))

    def send(self, message: bytes, topic: str | None = None) -> None:
        self.socket.sendall(mqtt.publish(topic or wire.report_topic(self.node), message))

    def receive(self) -> bytes:
        return mqtt.payload_of(self._expect(mqtt.PUBLISH))

    def reply(self) -> wire.Reply:
        reply = wire.decode_reply(self.key, self.node, self.receive())
        self.echo = reply.challenge
        return reply

    def ask(self, records: Sequence[bytes] = (), health: wire.Health | None = None) -> wire.Reply:
        """Sends a report, and waits for the reply to that one."""
        self.send(message := self.report(records, health))
        while (reply := self.reply()).receipt != receipt_of(message):
            pass
        return reply

    def _expect(self, kind: int) -> bytes:
        while True:
            while not self._packets:
                if not (data := self.socket.recv(65536)):
                    raise ConnectionError("the broker closed the connection")
                self._packets.extend(self._parser.feed(data))
            found, body = self._packets.popleft()
            if found == kind:
                return body
