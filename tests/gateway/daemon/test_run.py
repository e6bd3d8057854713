"""The real `heliolog run`, as a process."""

import os
import signal
import socket
import sqlite3
import subprocess
import tempfile
import threading
from contextlib import closing, suppress

import pytest

from heliolog._config.keys import write_secret
from heliosim.processes import Gateway, Mosquitto
from heliosim.talker import Talker
from tests.gateway.daemon.parts import edit, make_folder, packed, stored
from tests.support import heliolog, wait_for


def beside(broker, **more):
    return {"host": "127.0.0.1", "port": broker.port, **more}


def noon_sum(path):
    """As a SQL client sees it: nothing here derives it."""
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{path}/results.sqlite?mode=ro", uri=True)) as db,
    ):
        return db.execute("SELECT max(ghi) FROM hour").fetchone()[0]


def test_a_days_work(tmp_path):
    """Under systemd's eye: ready, sums kept current, reloads good and bad, and a clean stop."""
    key = make_folder(tmp_path)
    gateway = Gateway(tmp_path)
    with tempfile.TemporaryDirectory() as short, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(gateway.environment.setdefault("NOTIFY_SOCKET", f"{short}/notify"))
        systemd.settimeout(60)
        with gateway, Talker(gateway.broker_port, "roof", key) as node:
            assert systemd.recv(4096) == b"READY=1"
            assert systemd.recv(4096).startswith(b"WATCHDOG=1\n")
            assert f"(process {gateway.pid}) already runs" in heliolog("-C", tmp_path, "run", code=2).stderr

            node.send(bytes(1_000_000))
            assert node.ask(packed(range(150, 156))).stored
            assert node.ask(packed(range(144, 153))).stored
            wait_for(lambda: noon_sum(tmp_path) == 0.36)
            wait_for(lambda: gateway.state().counters["repeated"] == 3)
            assert gateway.state().counters["oversized"] == 1

            edit(tmp_path, "8.13", '"8,13"')
            assert "sensitivity" in wait_for(lambda: gateway.state().problems.get("config"))
            assert node.ask(packed([156])).stored
            edit(tmp_path, '"8,13"', "4.065")
            wait_for(lambda: noon_sum(tmp_path) == 0.72)
            wait_for(lambda: not gateway.state().problems)

            reloads = wait_for(lambda: gateway.log().count("reloaded"))
            os.kill(gateway.pid, signal.SIGHUP)
            wait_for(lambda: gateway.log().count("reloaded") > reloads)
            assert node.ask().stored  # on the connection that it had

            edit(tmp_path, '"never"', '"always"')
            wait_for(lambda: gateway.state().clock == "always")
            assert node.ask().time_ms

            systemd.setblocking(False)
            with suppress(BlockingIOError):
                while systemd.recv(4096):
                    pass
            assert gateway.stop() == 0
            while systemd.recv(4096) != b"STOPPING=1":
                pass
    assert "Traceback" not in gateway.log()
    assert stored(tmp_path) == packed(range(144, 157))


def test_a_taken_port_stops_nothing_else(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, socket.create_server(("127.0.0.1", 0)) as also:
        port = taken.getsockname()[1]
        key = make_folder(tmp_path, {"port": port}, {"port": also.getsockname()[1]})
        with Gateway(tmp_path) as gateway:
            assert 'set host = "localhost"' in gateway.state().problems["broker"]
            assert "[web]" in wait_for(lambda: gateway.state().problems.get("job page job"))
            edit(tmp_path, f"port = {port}", "port = 0")
            wait_for(lambda: gateway.state().connected)
            with Talker(gateway.broker_port, "roof", key) as node:
                assert node.ask(packed([0])).stored


def test_a_broker_with_a_password_and_tls_that_is_down_at_first(tmp_path, program):
    def run(*command):
        subprocess.run([program(command[0]), *command[1:]], cwd=tmp_path, check=True, capture_output=True)

    run("mosquitto_passwd", "-c", "-b", "passwords", "gateway", "sol é")
    certificate = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=broker"
    for name in ("broker", "other"):
        files = f"-keyout {name}.key -out {name}.pem -addext subjectAltName=IP:127.0.0.1"
        run("openssl", *certificate.split(), *files.split())
    files = {"password_file": "passwords", "certfile": "broker.pem", "keyfile": "broker.key"}
    broker = Mosquitto(tmp_path, "".join(f"{key} {tmp_path / name}\n" for key, name in files.items()))
    make_folder(tmp_path, beside(broker, user="gateway", ca="other.pem"))
    write_secret(tmp_path, "broker.password", "wrong")

    with Gateway(tmp_path) as gateway:
        assert "cannot connect" in gateway.state().problems["broker"]
        with broker:
            wait_for(lambda: "CERTIFICATE_VERIFY_FAILED" in gateway.state().problems["broker"])
            edit(tmp_path, "other.pem", "broker.pem")
            wait_for(lambda: "refuses the login" in gateway.state().problems["broker"])
            write_secret(tmp_path, "broker.password", "sol é")
            wait_for(lambda: gateway.state().connected)
    assert "sol é" not in gateway.log()


def test_what_was_acknowledged_survives_sigkill_at_full_speed(tmp_path, program):
    program("mosquitto")
    acknowledged = []

    def pour(node):
        with suppress(OSError):
            while True:
                rows = packed(range(len(acknowledged), len(acknowledged) + 20))
                if node.ask(rows).stored:
                    acknowledged.extend(rows)

    with Mosquitto(tmp_path) as broker:
        key = make_folder(tmp_path, beside(broker))
        for _ in range(2):
            with Gateway(tmp_path) as gateway, Talker(broker.port, "roof", key) as node:
                enough = len(acknowledged) + 400
                pouring = threading.Thread(target=pour, args=(node,))
                pouring.start()
                wait_for(lambda enough=enough: len(acknowledged) >= enough)
                gateway.kill()
                node.socket.shutdown(socket.SHUT_RDWR)
                pouring.join()
            assert stored(tmp_path)[: len(acknowledged)] == acknowledged


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="limits another process, as only Linux can")
def test_a_disk_that_refuses_and_then_damage_stop_acknowledgements(tmp_path):
    key = make_folder(tmp_path)
    with Gateway(tmp_path) as gateway, Talker(gateway.broker_port, "roof", key) as node:
        assert node.ask(packed([0])).stored
        gateway.fill_disk()
        assert not node.ask(packed([1])).stored
        wait_for(lambda: not gateway.state().storing)
        assert "NOT ACKNOWLEDGING" in heliolog("-C", tmp_path, "status").stdout
        gateway.fill_disk(False)
        for first in range(1, 1200, 60):
            assert node.ask(packed(range(first, first + 60))).stored

        with closing(sqlite3.connect(tmp_path / "raw.sqlite", timeout=60)) as db:
            wait_for(lambda: db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0] == 0)
        with (tmp_path / "raw.sqlite").open("r+b") as file:
            file.seek(-5 * 4096, os.SEEK_END)
            file.write(b"\xff" * 8192)
        wait_for(lambda: gateway.state().halted)
        assert not node.ask(packed([5000])).stored
        assert "raw.sqlite is damaged" in heliolog("-C", tmp_path, "status").stdout
