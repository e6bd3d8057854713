"""Helpers that every suite uses."""

import os
import socket
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
REFERENCE_DATA = ROOT.parent / "shared" / "data"


def run_source(interpreter, *arguments, timeout=240):
    """Run `micropython` or `python` with the board-side packages importable, and return what it printed."""
    path = os.pathsep.join(str(ROOT / folder) for folder in ("shared", "firmware", "tools"))
    env = os.environ | {"MICROPYPATH": f".frozen{os.pathsep}{path}", "PYTHONPATH": path}
    done = subprocess.run(
        [interpreter, *map(str, arguments)], env=env, capture_output=True, text=True, timeout=timeout
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def heliolog(*arguments, code=0):
    """Run the real command, check its exit code, and return the finished process."""
    done = subprocess.run(["heliolog", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=60):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s: {condition}"
        time.sleep(0.05)
    return value
