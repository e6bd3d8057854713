"""`heliosim bench`."""

import os
import platform
import sys
from compileall import compile_dir
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

import heliocore
import heliolog
from heliolog._base.errors import InputError
from heliolog._base.extras import missing_extra
from heliosim.bench.harness import Bench, Row

JOBS = ("arithmetic", "importing", "exporting", "daemon", "page")
ON_REQUEST = ("watching",)  # it takes as long as all the others
_JOB_HELP = f"Of {', '.join(JOBS)}, which are the default, and {', '.join(ON_REQUEST)}."


def command(
    jobs: Annotated[list[str] | None, typer.Argument(metavar="[JOB]...", help=_JOB_HELP)] = None,
    years: Annotated[
        float, typer.Option(min=0.01, max=12, help="Of 5-minute data. The targets are for 10.")
    ] = 10,
) -> None:
    """Run each job beside its peer, and print a Markdown table of the ratios. Needs about 6 GB of disk."""
    if unknown := set(jobs or ()) - {*JOBS, *ON_REQUEST}:
        raise InputError(f"there is no job {', '.join(sorted(unknown))}. {_JOB_HELP}")
    machine = f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    print(f"{years:g} years of 5-minute data on {machine}. This takes some minutes.", file=sys.stderr)
    print("| Job | heliolog | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|", flush=True)
    for package in (heliocore, heliolog):  # as an install has done for the peers
        compile_dir(package.__path__[0], quiet=2)
    with TemporaryDirectory(prefix="heliosim-bench-") as scratch:
        bench = Bench(Path(scratch), years)
        for job in jobs or JOBS:
            try:
                for row in import_module(f"heliosim.bench.{job}").measure(bench):
                    print(_line(row), flush=True)
            except ModuleNotFoundError as error:
                raise missing_extra(f"bench {job}", str(error.name).partition(".")[0]) from None


def _line(row: Row) -> str:
    ratio = "" if row.ratio is None else f"{row.ratio:.{1 if row.ratio >= 1 else 2}f}×"
    met = {True: "yes", False: "NO", None: ""}[row.met]
    return f"| {' | '.join((row.job, row.ours, row.peer, ratio, row.target, met))} |"
