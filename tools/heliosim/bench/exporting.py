"""`heliolog export` from the store, beside pandas writing the same table; then `verify` and `backup`."""

import shutil
import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

import heliolog as api
from heliosim.bench.harness import Bench, Row, heliolog


def measure(bench: Bench) -> Iterator[Row]:
    folder, output = bench.folder(), bench.scratch / "exported"
    output.mkdir()
    frame = api.open(folder).read(period="5min").to_pandas()
    peers: dict[str, Callable[[Path], object]] = {"csv": frame.to_csv}
    if find_spec("pyarrow"):
        peers["parquet"] = frame.to_parquet
    for suffix, write in peers.items():
        ours = heliolog("-C", folder, "export", "--period", "5min", "-o", output / f"ours.{suffix}")
        began = time.perf_counter()
        write(output / f"theirs.{suffix}")
        peer = time.perf_counter() - began
        beside = f"pandas to_{suffix}, from memory {peer:.2f} s"
        yield Row(f"Export every interval as {suffix}", str(ours), beside, peer / ours.seconds)

    yield Row("verify", str(heliolog("-C", folder, "verify")))
    backup = output / "backup.zip"
    usage = heliolog("-C", folder, "backup", "-o", backup)
    yield Row("backup", f"{usage}; the file has {backup.stat().st_size / 1e6:.0f} MB")
    shutil.rmtree(output)
