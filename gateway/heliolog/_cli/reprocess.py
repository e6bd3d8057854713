"""`heliolog reprocess`."""

from typing import Annotated

import typer

from heliolog._cli.common import progress_bar
from heliolog._services.station.folder import Folder
from heliolog._store import results
from heliolog._store.database import require_writable


def command(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="Every day, not only the stale ones.")] = False,
    station: Annotated[str | None, typer.Option(metavar="ID", help="Only this station.")] = None,
) -> None:
    """Derive again the days whose raw data, calibration, ring, thresholds or log have changed.

    Every command that reads results does this by itself. The daemon may keep running.
    """
    with Folder(context.obj) as folder:
        require_writable(folder.path / results.FILE_NAME)  # or the work would be done in memory, and dropped
        for name in [station] if station else folder.config.stations:
            history = folder.history(name)
            with progress_bar(f"Deriving {name}") as progress:
                days = history.refresh(everything=everything, progress=progress)
            print(f"{name}: {days} day{'s' * (days != 1)} derived" if days else f"{name}: up to date")
