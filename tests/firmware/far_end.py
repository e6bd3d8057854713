"""A real Mosquitto, and the least that can stand for a gateway behind it or behind a serial port."""

import contextlib
import socket
import subprocess
import threading

import paho.mqtt.client as paho
import serial

from heliocore import wire
from heliocore.framing import Deframer, frame
from tests.support import free_port, wait_for

KEY = bytes(range(32))


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def mosquitto(program, folder, *settings):
    """Yields two ports: one with `settings`, for the node, and an open one."""
    ports = free_port(), free_port()
    lines = ["per_listener_settings true", "user root", f"listener {ports[0]} 127.0.0.1"]
    lines += [*settings, f"listener {ports[1]} 127.0.0.1", "allow_anonymous true"]
    (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
    with subprocess.Popen([program, "-c", folder / "mosquitto.conf"], stderr=subprocess.DEVNULL) as broker:
        try:
            wait_for(lambda: _listens(ports[1]))
            yield ports
        finally:
            broker.kill()


class Collector:
    def __init__(self):
        self.records = {}
        self.reports = []

    def answer(self, message):
        report = wire.decode_report(KEY, message)
        self.reports.append(report)
        for record in report.records:
            assert self.records.setdefault((record.boot, record.sequence), record.pack()) == record.pack()
        return [wire.encode_reply(KEY, report.node, wire.Reply(report.receipt, True))]

    def _answer_if_whole(self, message):
        try:
            return self.answer(message)
        except wire.WireError:
            return []

    @contextlib.contextmanager
    def over_mqtt(self, port):
        def on_message(client, _, message):
            for reply in self._answer_if_whole(message.payload):
                client.publish(wire.reply_topic("roof"), reply)

        subscribed = threading.Event()
        client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        client.on_message = on_message
        client.on_subscribe = lambda *_: subscribed.set()
        client.connect("127.0.0.1", port)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe(wire.report_topic("+"))
        client.loop_start()
        try:
            assert subscribed.wait(60)
            yield client
        finally:
            client.disconnect()
            client.loop_stop()

    def serve_serial(self, node):
        deframer = Deframer()
        with serial.Serial(str(node.serial), timeout=0.05) as port:
            while node.running():
                for message in deframer.feed(port.read(max(1, port.in_waiting))):
                    for reply in self._answer_if_whole(message):
                        port.write(frame(reply))
