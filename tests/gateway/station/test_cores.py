"""Long jobs go to helper processes. The results are those of one process, whatever becomes of a helper."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from heliolog._services.station.batches import Batches
from heliolog._services.station.folder import Folder
from tests.gateway.importing.files import bring, sky, station, write

# On two cores, whatever the machine has. The script is the first argument.
HURRIED = """
import os, signal, sys
from functools import partial
from pathlib import Path
from heliolog._base import cores
from heliolog._services.station.folder import Folder
os.sched_getaffinity = lambda pid: {0, 1}
PARENT = os.getpid()
def square(number):
    if number == 3 and os.getpid() != PARENT:
        os.kill(os.getpid(), signal.SIGKILL)
    return number * number, 1 / (number - 99), os.getpid() != PARENT
def squares(numbers):
    return cores.spread(numbers, square, lambda number: partial(square, number))
def place(days, blocks):
    return sum(len(block.end) for block in blocks), os.getpid() != PARENT
cores.hurry()
exec(sys.argv[1])
"""


def hurried(script, *arguments):
    command = [sys.executable, "-c", HURRIED, script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


@pytest.fixture
def here(tmp_path):
    """Three batches of hours. Global reads low for long enough to be marked."""
    parts = [sky("2022-01-01 03:00", 200, 3600), sky("2022-07-20 03:00", 100, 3600, scale=0.6)]
    bring(
        path := station(tmp_path / "here"),
        *(write(tmp_path, *each) for each in zip(parts, "ab", strict=True)),
    )
    return path


def test_a_killed_helpers_tasks_are_done_by_the_caller():
    found = eval(hurried("print(list(squares(range(8))))").stdout)
    assert [square for square, _, _ in found] == [number**2 for number in range(8)]
    assert [elsewhere for _, _, elsewhere in found[:5]] == [True, True, True, False, True]


def test_an_error_is_raised_once_and_in_the_caller():
    done = hurried("list(squares([1, 99, 2]))")
    assert (done.returncode, done.stderr.count("ZeroDivisionError")) == (1, 1)


def test_a_job_that_was_dropped_leaves_no_answer_for_the_next():
    done = hurried("next(squares([1, 2, 4])); print([each[0] for each in squares([5, 6, 7])])")
    assert (done.stdout, done.stderr) == ("[25, 36, 49]\n", "")


def test_helpers_end_with_a_parent_that_is_killed():
    command = [sys.executable, "-c", HURRIED, "print(flush=True); input()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        helpers = psutil.Process(process.pid).children()
        process.kill()
        assert process.stdout.read() == b""  # which they hold open for as long as they live
    assert len(helpers) == 2


def test_helpers_store_what_one_process_does(here):
    def stored():
        with closing(sqlite3.connect(here / "results.sqlite")) as db:
            return sorted(db.iterdump())

    with Folder(here) as folder:
        assert folder.history().refresh() == 300
        assert len(folder.history().doubts()) > 50
    alone = stored()
    (here / "results.sqlite").unlink()
    done = hurried("with Folder(Path(sys.argv[2])) as folder: folder.history().refresh()", here)
    assert (done.stderr, stored()) == ("", alone)
    assert not [name for name in os.listdir(here) if name.endswith(("-wal", "-shm"))]


SNAPSHOT = """
from heliolog._services.importing import withdraw
from heliolog._store.database import reading
with Folder(Path(sys.argv[2])) as folder, Folder(folder.path) as other, reading(folder.raw):
    history = folder.history()
    days = history.fingerprints()
    withdraw(other, [2])
    print(list(history._batches().spread(folder.raw, days, place)))
"""


def test_a_helper_that_sees_newer_rows_leaves_them_to_the_callers_snapshot(here):
    assert eval(hurried(SNAPSHOT, here).stdout) == [(128 * 24, True), (128 * 24, False), (44 * 24, False)]


def test_finer_intervals_make_shorter_batches(here, tmp_path):
    bring(here, write(tmp_path, sky("2022-02-01 03:00", 4, step=2)))
    with Folder(here) as folder:
        history = folder.history()
        batches = Batches("s", history.station, []).cut(folder.raw, history.fingerprints(), 128)
    assert list(map(len, batches)) == [33, 2, 128, 128, 9]
