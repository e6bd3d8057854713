"""Writing a file that the user named, so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from heliolog._base.errors import InputError
from heliolog._config import keys
from heliolog._config.load import FILE_NAME as CONFIG_FILE
from heliolog._store import raw, results

_STATION_FILES = {
    CONFIG_FILE,
    *(name + tail for name in (raw.FILE_NAME, results.FILE_NAME) for tail in ("", "-wal", "-shm")),
}


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the name only when it is complete. A device or a pipe is written as it is."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        if path.exists() and not path.is_file():
            with path.open("wb") as out:
                yield out
        else:
            with _drafted(Path(os.path.realpath(path))) as out:
                yield out
    except OSError as error:
        if error.errno is None or isinstance(error, BrokenPipeError):
            raise
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"cannot write {path}: {cause}; choose another place") from None


@contextmanager
def _drafted(target: Path) -> Iterator[IO[bytes]]:
    is_key = target.parent.name == keys.FOLDER and (target.parent.parent / CONFIG_FILE).exists()
    if is_key or target.name in _STATION_FILES:
        raise InputError(f"{target} is the name of a station's own file; choose another")
    draft = target.with_name(f".heliolog-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as out:
            if target.exists():
                shutil.copymode(target, draft)
            yield out
            out.flush()
            os.fsync(out.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
