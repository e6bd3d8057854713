"""A ring's `sky` may name a fit saved in the station folder."""

import json
from pathlib import Path

from heliocore.rings import SKY_FACTORS
from heliolog._config.section import is_name

FITS_FOLDER = "fits"


def saved_ring_factors(folder: Path | None, name: str) -> tuple[float, float, float]:
    path = (folder or Path()) / FITS_FOLDER / f"{name}.json"
    if not (is_name(name) and path.is_file()):
        raise ValueError(f"use {', '.join(SKY_FACTORS)}, three factors, or the name of a saved ring fit")
    try:
        coefficients = json.loads(path.read_bytes())["coefficients"]
        return coefficients["f1"], coefficients["f2"], coefficients["f3"]
    except (OSError, ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not a ring fit; save one with `heliolog fit ring`") from None
