"""Runs the scenarios beside this file under the real MicroPython, and checks what needs no running."""

import ast
import re
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, run_source

HERE = Path(__file__).parent


def scenarios(script):
    return re.findall(r"^def scenario_(\w+)", (HERE / script).read_text(), re.MULTILINE)


@pytest.mark.parametrize("name", scenarios("node_scenarios.py"))
def test_node(micropython, name, tmp_path):
    run_source(micropython, HERE / "node_scenarios.py", name, tmp_path)


def test_node_under_cpython(tmp_path):
    run_source(sys.executable, HERE / "node_scenarios.py", "a_step_backwards_loses_no_sample", tmp_path)


@pytest.mark.parametrize("name", scenarios("journal_scenarios.py"))
def test_journal(micropython, name):
    run_source(micropython, "-X", "heapsize=16M", HERE / "journal_scenarios.py", name)


def test_no_float_can_reach_a_record():
    """So a record is the same whether floats have 32 bits or 64."""
    listing = "import sys, helionode.node, helionode.mqtt_link; print(*sys.modules)"
    names = [name for name in run_source(sys.executable, "-c", listing).split() if name.startswith("helio")]
    files = [path for name in names for path in ROOT.glob(f"[sf]*/{name.replace('.', '/')}.py")]
    assert {"sampler.py", "ads1220.py", "clock.py", "record.py"} <= {path.name for path in files}
    for path in files:
        for node in ast.walk(ast.parse(path.read_text())):
            assert not isinstance(node, ast.Div), path
            assert not (isinstance(node, ast.Constant) and isinstance(node.value, float)), path
            assert getattr(node, "id", None) not in ("float", "math"), path
            assert getattr(node, "module", None) != "math", path
