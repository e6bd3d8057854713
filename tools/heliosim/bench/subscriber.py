"""The daemon's peer: the paho and sqlite3 script that a lab would write.

It commits each message as durably as the daemon does, and answers. It verifies and unpacks nothing.
"""

import socket
import sqlite3
import sys
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion


def main(port: int, path: str) -> None:
    db = sqlite3.connect(path, isolation_level=None)
    db.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE messages (topic, body)"
    )

    def store(client: Client, _: Any, message: MQTTMessage) -> None:
        db.execute("INSERT INTO messages VALUES (?, ?)", (message.topic, message.payload))
        client.publish(message.topic.removesuffix("up") + "down", bytes(65))

    def send_at_once(_: Client, __: Any, channel: Any) -> None:
        channel.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    client = Client(CallbackAPIVersion.VERSION2)
    client.on_message = store
    client.on_subscribe = lambda *_: print("ready", flush=True)
    client.on_socket_open = send_at_once
    client.connect("127.0.0.1", port)
    client.subscribe("heliolog/+/up")
    client.loop_forever()


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
