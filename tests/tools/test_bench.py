"""That the benchmark runs and compares like with like. No time is judged here."""

import subprocess
import sys

import pytest

from heliosim.bench import arithmetic, peers, station
from heliosim.commands.bench import JOBS, ON_REQUEST


def test_the_peer_does_the_same_sums():
    days = station.days_of(0.25)
    block = station.block(days)
    assert arithmetic.daily_diffuse(block, days) == pytest.approx(peers.daily_diffuse(block), rel=0.01)


@pytest.mark.parametrize("job", [*JOBS, *ON_REQUEST])
def test_each_job_prints_rows_of_figures(job, program):
    program("mosquitto")
    done = subprocess.run(["heliosim", "bench", job, "--years", "0.02"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in done.stdout.splitlines()[2:]]
    assert len(rows) >= 2
    for _, ours, _, _, target, met in rows:
        assert ours[0].isdigit()
        assert met in (("yes", "NO") if target else ("",))


def test_without_the_extra_help_works_and_a_job_names_what_it_lacks():
    command = [
        sys.executable,
        "-c",
        "import sys; sys.modules['psutil'] = None; import heliosim.cli as c; c.main()",
    ]
    assert subprocess.run([*command, "bench", "--help"], capture_output=True).returncode == 0
    done = subprocess.run([*command, "bench", "importing", "--years", "0.02"], capture_output=True, text=True)
    assert "bench importing needs psutil" in done.stderr
