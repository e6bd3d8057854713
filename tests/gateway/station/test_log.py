"""The log, and a history that can be corrected and put back."""

import json
import signal
import sqlite3
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliolog._base.errors import InputError
from heliolog._services.station import log
from heliolog._services.station.folder import Folder
from tests.gateway.diagnosis.simulated import at, fault, make_folder, rows, station, store, toml
from tests.support import heliolog

PERIODS = ("native", "hour", "day")
RECALIBRATED = toml().replace("8.0 }", "8.0 }, { from = 2024-03-03T12:00:00, sensitivity = 8.1 }")


@pytest.fixture
def folder(tmp_path):
    return make_folder(tmp_path, rows())


def exported(folder, period):
    return heliolog("-C", folder, "export", "--period", period).stdout


def test_a_recalibration_changes_the_later_values_and_undoing_it_restores_every_byte(folder):
    before = {period: exported(folder, period) for period in PERIODS}
    (folder / "heliolog.toml").write_text(RECALIBRATED)
    assert heliolog("-C", folder, "reprocess").stdout == "s: 4 days derived\n"
    old, new = (
        [line.split(",") for line in text.splitlines()]
        for text in (before["native"], exported(folder, "native"))
    )
    ghi, dni, dhi = (old[0].index(name) for name in ("ghi", "dni", "dhi"))
    change = 1 + 2 * 288 + 144
    assert old[change - 1][0] == "2024-03-03T15:00:00Z"
    assert old[:change] == new[:change]
    for was, now in zip(old[change:], new[change:], strict=True):
        assert float(now[ghi]) == pytest.approx(float(was[ghi]) * 8 / 8.1, abs=0.011)
        assert (now[dni], now[dhi]) == (was[dni], was[dhi])
    days = zip(before["day"].splitlines(), exported(folder, "day").splitlines(), strict=True)
    assert [was == now for was, now in days] == [True] * 3 + [False] * 4
    (folder / "heliolog.toml").write_text(toml())
    assert {period: exported(folder, period) for period in PERIODS} == before


# The real command, which pauses after each day that it has written and not yet committed.
PAUSING = """
import sys
from heliolog._cli import main
from heliolog._services.station import batches
from heliolog._store import results
batches._CELLS, write = 0, results.replace_fingerprints
def pausing(*arguments):
    write(*arguments)
    print("written", flush=True)
    sys.stdin.readline()
results.replace_fingerprints = pausing
main()
"""


@pytest.mark.parametrize(("options", "days"), [([], 2), (["--all"], 5)])
def test_a_sigkill_during_reprocessing_harms_nothing_and_ingest_does_not_wait(folder, options, days):
    def stored():
        db = sqlite3.connect(folder / "results.sqlite")
        try:
            assert db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
            return list(db.iterdump())
        finally:
            db.close()

    heliolog("-C", folder, "reprocess")
    before = stored()
    (folder / "heliolog.toml").write_text(RECALIBRATED)
    command = [sys.executable, "-c", PAUSING, "-C", folder, "reprocess", *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.stdin.write("\n" * (days - 1))
            process.stdin.flush()
            assert [process.stdout.readline() for _ in range(days)] == ["written\n"] * days
            store(folder, rows(days=7)[-288:])
        finally:
            process.kill()
    assert process.returncode == -signal.SIGKILL
    assert stored() == before
    (fresh := folder / "fresh").mkdir()
    assert exported(folder, "hour") == exported(make_folder(fresh, rows(days=7), RECALIBRATED), "hour")


def test_an_exclusion_is_listed_takes_effect_and_is_withdrawn(folder):
    before = exported(folder, "day")
    note = "[red]água[/red] '; DROP TABLE log; \x1b[2J"
    range_ = "--from", "2024-03-02", "--to", "2024-03-02"
    heliolog("-C", folder, "log", "add", "exclude", *range_, "--sensor", "global", "--note", note)
    heliolog("-C", folder, "log", "add", "cleaning", "--from", "2024-03-04 08:00")
    assert json.loads(heliolog("-C", folder, "log", "list", "--json", "--to", "2024-03-03").stdout) == [
        {
            "id": 1,
            "kind": "exclude",
            "start": "2024-03-02T03:00:00Z",
            "end": "2024-03-03T03:00:00Z",
            "sensor": "global",
            "shift": 0,
            "note": note,
        }
    ]
    listed = heliolog("-C", folder, "log", "list").stdout
    assert "[red]água[/red]" in listed and "\x1b" not in listed and "2024-03-04 08:00" in listed
    days = zip(before.splitlines(), exported(folder, "day").splitlines(), strict=True)
    [changed] = [now for was, now in days if was != now]
    assert changed.startswith("2024-03-02") and "derived" in changed
    heliolog("-C", folder, "log", "withdraw", 1)
    assert exported(folder, "day") == before
    assert "no standing entry 1" in heliolog("-C", folder, "log", "withdraw", 1, code=2).stderr


def test_the_command_that_check_advises_mends_the_clock(tmp_path):
    make_folder(tmp_path, rows(fault("clock-shift", (2,), (6,))))
    advice = heliolog("-C", tmp_path, "check").stdout.split("`")[1]
    assert advice == "heliolog log add clock --shift=-1h --from 2024-03-03 --to 2024-03-06"
    heliolog("-C", tmp_path, *advice.split()[1:])
    done = heliolog("-C", tmp_path, "check")
    assert (done.stdout, done.stderr) == ("", "s: no findings in 6 days.\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"kind": "polish"}, "use one of: note, cleaning"),
        ({"kind": "exclude"}, "covers a range"),
        ({"kind": "exclude", "end": at(0)}, "before the start"),
        ({"kind": "exclude", "end": at(2), "sensor": "sol"}, "use one of: global, direct"),
        ({"kind": "exclude", "end": 2**70}, "1900 to 2199"),
        ({"kind": "clock", "end": at(2)}, "needs a shift"),
        ({"kind": "clock", "end": at(2), "shift": 2**40}, "1900 to 2199"),
        ({"kind": "clock", "end": at(2), "shift": 60, "sensor": "global"}, "whole station"),
        ({"kind": "clock", "end": at(3) + 1, "shift": 60}, "entry 1 already corrects"),
        ({"kind": "ring", "shift": 60}, "kind clock"),
        ({"kind": "note", "note": " "}, "empty"),
        ({"kind": "note", "note": "x" * 2001}, "keep it to 2000"),
        ({"kind": "note", "note": "\udce1gua"}, "UTF-8"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cause(tmp_path, arguments, cause):
    (tmp_path / "heliolog.toml").write_text(toml())
    with Folder(tmp_path) as folder:
        history = folder.history()
        standing = [log.add(history, "clock", at(day), at(day + 1), shift=60 * day) for day in (3, 4)]
        with pytest.raises(InputError, match=cause):
            log.add(history, start=at(1), **arguments)
        assert log.entries(history) == standing


def test_times_and_shifts_as_people_write_them():
    noon = ("2024-03-02T12:00", "2024-03-02 12:00:00", "2024-03-02t15:00z", " 2024-03-02T17:00+02:00")
    assert {log.parse_time(station(), text, closing=True) for text in noon} == {at(1, 12)}
    assert [log.parse_time(station(), "2024-03-02", closing) for closing in (False, True)] == [at(1), at(2)]
    assert {log.parse_shift(text) for text in ("-1h30min", "-90m", "−1,5 H", "-01:30", "-5400s")} == {-5400}
    for text in ("02/03/2024", "2024-02-30", "0001-01-01", "", "9999-12-31T23:59-12:00"):
        with pytest.raises(InputError):
            log.parse_time(station(), text)
    with pytest.raises(InputError, match="a sign and a unit"):
        log.parse_shift("1")


@given(st.integers(-(10**10), 10**10))
def test_a_shift_reads_back(seconds):
    assert log.parse_shift(log.spell_shift(seconds)) == seconds
