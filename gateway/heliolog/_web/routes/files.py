"""Exports and reports, as files to save."""

import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Annotated, Any

from fastapi import APIRouter, Query
from starlette.responses import StreamingResponse

from heliolog._formats.write import FORMATS, choose
from heliolog._pipeline.columns import Period
from heliolog._web import tasks
from heliolog._web.routes.common import Days, ThePlace, TheSite
from heliolog._web.site import Site
from heliolog._web.texts import Language

router = APIRouter(prefix="/stations/{station}", tags=["files"])

_CHUNK = 2**16


@router.get("/export", response_class=StreamingResponse)
async def export(
    place: ThePlace,
    site: TheSite,
    days: Days,
    period: Period = "day",
    format: Annotated[str, Query(max_length=20, description=", ".join(FORMATS))] = "csv",
    fill: bool = False,
    strict: bool = False,
) -> StreamingResponse:
    """What `heliolog export` writes. For native and 5min, at most 732 days."""
    form = choose(format)
    form.check(period)
    return await _attachment(site, form.media_type, tasks.export, place, period, days, form, fill, strict)


@router.get("/report", response_class=StreamingResponse)
async def report(
    place: ThePlace,
    site: TheSite,
    year: Annotated[int, Query(ge=1900, le=2199)],
    month: Annotated[int | None, Query(ge=1, le=12, description="Left out, the whole year.")] = None,
    language: Language = "en",
) -> StreamingResponse:
    """What `heliolog report` writes."""
    return await _attachment(site, "text/html", tasks.report, place, year, month, language)


async def _attachment(site: Site, kind: str, write: Callable[..., str], *arguments: Any) -> StreamingResponse:
    """`write` fills the path it is given, and returns a name for the file."""
    # Written whole before the first byte is sent, so that a failure is an error and never a short file.
    with tempfile.TemporaryDirectory(prefix="heliolog-") as scratch:
        path = Path(scratch, "file")
        name = await site.worker.run(write, path, *arguments)
        file = path.open("rb")
    headers = {
        "Content-Disposition": f'attachment; filename="{name}"',
        "Content-Length": str(os.fstat(file.fileno()).st_size),
    }
    return StreamingResponse(_chunks(file), media_type=kind, headers=headers)


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        while chunk := file.read(_CHUNK):
            yield chunk
