"""The files of saved fits, which a ring's `sky` may name."""

import json
from pathlib import Path
from typing import Any

from heliocore.rings import SKY_FACTORS
from heliolog._base.errors import InputError
from heliolog._base.text import encoding_of
from heliolog._config.section import is_name

FITS_FOLDER = "fits"
FIT_FORMAT = 1

_SIZE_LIMIT = 2**20


def fit_path(folder: Path, name: str) -> Path:
    return folder / FITS_FOLDER / f"{name}.json"


def is_saved(folder: Path, name: str) -> bool:
    return is_name(name) and fit_path(folder, name).is_file()


def read_fit(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_SIZE_LIMIT)
        saved = json.loads(content.decode(encoding_of(content)).rstrip("\x1a"))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict):
        raise InputError(f"{path} is not a saved fit; save it again with `heliolog fit --save`")
    if isinstance(version := saved.get("format"), int) and version > FIT_FORMAT:
        raise InputError(
            f"{path} has format {version}, from a newer heliolog (this one reads {FIT_FORMAT}); upgrade it"
        )
    return saved


def saved_ring_factors(folder: Path | None, name: str) -> tuple[float, float, float]:
    if not is_saved(folder or Path(), name):
        raise ValueError(f"use {', '.join(SKY_FACTORS)}, three factors, or the name of a saved ring fit")
    path = fit_path(folder or Path(), name)
    try:
        coefficients = read_fit(path)["coefficients"]
        return coefficients["f1"], coefficients["f2"], coefficients["f3"]
    except (KeyError, TypeError):
        raise ValueError(f"{path} is not a ring fit; save one with `heliolog fit ring`") from None
