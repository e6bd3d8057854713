"""Fault injection, and the command that scores the diagnosis with it."""

import subprocess

from heliocore.solar import DAY
from heliosim.faults import KINDS, faulty_history, showcase
from heliosim.rig import SPEC, history


def test_a_fault_touches_only_its_own_intervals():
    for fault in showcase(SPEC, 1_700_000_000):
        start, end = fault.end - DAY, fault.end + 3600
        spoiled = {row[0]: row for row in faulty_history(SPEC, start, end, [fault])}
        changed = [row[0] for row in history(SPEC, start, end) if spoiled.get(row[0]) != row]
        assert changed and fault.start < changed[0] and changed[-1] <= fault.end


def test_the_table_has_every_kind():
    command = ["heliosim", "detection", "--trials", "1", "--days", "80"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    cells = [line.split(" | ") for line in lines if line.startswith("| `")]
    found = {kind.strip("| `") for kind, _, _, rates, *_ in cells if not rates.startswith("0 ")}
    assert found == set(KINDS)
