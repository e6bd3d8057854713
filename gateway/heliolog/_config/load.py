"""Reading heliolog.toml, and saying what is wrong with it."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from heliolog._base.errors import InputError
from heliolog._base.text import encoding_of
from heliolog._config.root import FORMAT, Config
from heliolog._config.section import NAME_PATTERN, NAME_RULE, Section

FILE_NAME = "heliolog.toml"
SIZE_LIMIT = 16 * 2**20

_SectionT = TypeVar("_SectionT", bound=Section)


def load(folder: Path) -> Config:
    path = folder / FILE_NAME
    try:
        with path.open("rb") as file:
            content = file.read(SIZE_LIMIT + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"there is no {FILE_NAME} in {folder.resolve()}; name the station's folder with -C, "
            "or make one with `heliolog init`"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        return parse(content, folder)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse(content: bytes, folder: Path | None = None) -> Config:
    if len(content) > SIZE_LIMIT:
        raise InputError(f"the file is over the limit of {SIZE_LIMIT // 2**20} MiB")
    text = content.decode(encoding_of(content), errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    try:
        tables = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}. {_cure(text, str(error))}") from None
    if isinstance(version := tables.get("format"), int) and version > FORMAT:
        raise InputError(f"format {version} is from a newer heliolog (this one reads {FORMAT}); upgrade it")
    return checked(Config, tables, folder)


def _cure(text: str, error: str) -> str:
    """A word processor or a web page leaves characters that look right, and are not."""
    if place := re.search(r"line (\d+), column (\d+)", error):
        line, column = map(int, place.groups())
        culprit = text.split("\n")[line - 1][column - 1 : column]
        if not culprit.isascii():
            name = unicodedata.name(culprit, "unknown character").lower()
            return f"That is a {name} (U+{ord(culprit):04X}); type it again in a plain text editor"
    return 'Write decimals with a point, text in "straight quotes" and dates as 2024-03-01'


def checked(section: type[_SectionT], values: dict[str, Any], folder: Path | None = None) -> _SectionT:
    """A section from its keys, or an error that names each wrong one."""
    try:
        return section.model_validate(values, context=folder)
    except ValidationError as error:
        raise InputError("; ".join(map(_describe, error.errors()[:5]))) from None


def _describe(problem: ErrorDetails) -> str:
    key = ".".join(str(part) for part in problem["loc"] if part != "[key]")
    if problem["type"] == "extra_forbidden":
        return f"unknown key {key}: check its spelling, and the table it is under"
    if problem["type"] == "missing":
        return f"{key} is missing: add it"
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    elif problem.get("ctx", {}).get("pattern") == NAME_PATTERN:
        cause = f"a name is {NAME_RULE}"
    else:
        cause = problem["msg"].replace("Input should", "should").replace("a valid dictionary", "a table")
        # Text is not echoed: it may be a password.
        if isinstance(problem["input"], int | float):
            cause += f", not {problem['input']}"
    return f"{key}: {cause}" if key else cause
