"""What every table of heliolog.toml has in common."""

import re
from typing import Annotated

from pydantic import BaseModel, ConfigDict, StringConstraints

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,31}$"
NAME_RULE = "up to 32 letters without accents, digits, - and _, starting with a letter or digit"

Name = Annotated[str, StringConstraints(pattern=NAME_PATTERN)]
"""Of a station or a node. These go into MQTT topics and file names."""


def is_name(text: str) -> bool:
    return bool(re.fullmatch(NAME_PATTERN, text))


class Section(BaseModel):
    """Unknown keys are errors, and so are `true` for a number and a number that is not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)
