"""Short forms of `heliosim soak`: real firmware, littlefs, Mosquitto or pseudo-terminal, and gateway."""

import subprocess

import pytest

from heliosim import soak


@pytest.fixture(autouse=True)
def _programs(micropython, program):
    program("mosquitto")


def checked(findings):
    assert [finding for finding in findings if not finding.good] == []
    return {finding.name.strip(): finding.value for finding in findings}


@pytest.mark.parametrize("serial", [False, True], ids=["mqtt", "serial"])
def test_21_days_drain_while_sampling_goes_on(tmp_path, serial):
    found = checked(soak.outage(soak.Site(tmp_path, serial, 1, print), 0.01, backlog=21 * 288))
    assert found["records finished"] > 21 * 288


def test_the_heap_stays_under_96_kib_with_a_full_journal(tmp_path):
    found = checked(soak.heap(soak.Site(tmp_path, False, 1, print), 0.3))
    assert found["dropped by a full journal, and counted"] > 0
    assert found["heap at its largest, bytes"] > 60_000  # the code alone


def test_power_cuts_through_the_command():
    done = subprocess.run(["heliosim", "soak", "power", "--cuts", "20"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    found = {line[:42].strip(): int(line[42:]) for line in done.stdout.splitlines()}
    assert (found["power cuts"], found["lost"]) == (20, 0)
    assert min(found["inside an erase"], found["inside a write"], found["records finished"]) > 0


def test_the_audit_sees_a_record_that_never_reached_the_store(tmp_path):
    site = soak.Site(tmp_path, True, 1, print)
    node = site.run(600, [])
    with (node.folder / "audit").open("a") as audit:
        missing = node.audit()[0]
        missing.sequence = 99
        audit.write(f"\n{missing.pack().hex()}+")
    assert [(f.name.strip(), f.value) for f in site.audit(node) if not f.good] == [("lost", 1)]
