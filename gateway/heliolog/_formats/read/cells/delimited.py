"""From the bytes of a text file to rows of cells, whatever its encoding, line ends and separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, compress, repeat
from typing import IO

import numpy as np

from heliolog._base.arrays import Ints
from heliolog._base.errors import InputError
from heliolog._base.text import encoding_of
from heliolog._formats.read import limits
from heliolog._formats.read.cells.fixed_width import Ruler
from heliolog._formats.read.cells.packed import Packed
from heliolog._formats.read.cells.sheet import HEAD_ROWS, NotMeasurements, Rows, Sheet

BLANKS = " "
"""As a separator: any run of white space."""

_BLOCK = 2**19
_SEPARATORS = ("\t", ";", "|", ",", BLANKS)  # a comma may be a decimal mark, so the others go first
_FIGURES = re.compile(r"[-+]?[.,]?\d[-+\d.,:/ TZEe]*")
_CONTROLS = re.compile("[\x01-\x08\x0e-\x19]")
_NOISE = ("\x00", "\x1a", "\ufeff")  # left by power cuts, by DOS, and by joining files
_WRAPPED = re.compile(r'"((?:[^"]++|"")*+)"[,;\t]*')
_LONGEST_CELL = 20  # lines


def read_text(stream: IO[bytes]) -> Sheet:
    texts = _texts(stream)
    text, final = next(texts)
    head = [line for line in _lines(text, final, 1)[: 4 * HEAD_ROWS] if line.strip()][:HEAD_ROWS]
    mends: list[Callable[[str], str]] = []
    # A spreadsheet that expects another separator takes each line for one cell, and saves it in quotes.
    wrapped = sum(map(_is_wrapped, head[-20:])) * 2 > len(head[-20:])
    if wrapped or any('""' in line and _is_wrapped(line) for line in head[:20]):
        head = list(map(_unwrapped, head))
        mends.append(_unwrapped)
    plain = [line for line in head if line[0] not in "#*!"] or head
    scores = {each: sum(_has_figures(_cells(line, each), each) for line in plain) for each in _SEPARATORS}
    if not any(scores.values()):
        scores = {each: sum(each in line for line in head) for each in _SEPARATORS}
    separator = next(each for each in _SEPARATORS if scores[each] >= max(scores.values()) / 2)
    width = max((len(_cells(line, separator)) for line in head[-5:]), default=1)
    if separator == BLANKS and (ruler := Ruler.among(head)):
        mends.append(ruler.filled)
    return Sheet(_batches(chain([(text, final)], texts), separator, width, mends), separator)


def _texts(stream: IO[bytes]) -> Iterator[tuple[str, bool]]:
    """Stretches of whole lines, each with whether it is the final one, which may stop within a line."""
    data = stream.read(_BLOCK)
    letters = codecs.getincrementaldecoder(encoding_of(data))("replace")
    decoder = io.IncrementalNewlineDecoder(letters, translate=True)
    rest, first = "", True
    while True:
        following = stream.read(_BLOCK)
        text = rest + decoder.decode(data, final=not following)
        if first and len(_CONTROLS.findall(text[:4096])) > 20:
            raise NotMeasurements("it is not text, xlsx, gzip or zip; save it as CSV")
        for noise in _NOISE:
            text = text.replace(noise, "") if noise in text else text  # searching is much the quicker
        cut = text.rfind("\n") + 1
        if not following or len(text) - cut > limits.LINE_LENGTH:
            yield text, True  # `_lines` refuses a line that is too long
            return
        yield text[:cut], False
        rest, data, first = text[cut:], following, False


def _lines(text: str, final: bool, first: int) -> list[str]:
    lines = text.split("\n")
    if max(map(len, lines)) > limits.LINE_LENGTH:
        place = next(i for i, line in enumerate(lines) if len(line) > limits.LINE_LENGTH)
        raise InputError(
            f"line {first + place} is over the limit of {limits.LINE_LENGTH:,} characters; "
            "check that this is a table with one record a line"
        )
    return lines if final else lines[:-1]


def _batches(
    texts: Iterator[tuple[str, bool]], separator: str, width: int, mends: list[Callable[[str], str]]
) -> Iterator[Rows]:
    first = 1
    held: list[str] = []
    for text, final in texts:
        limits.check_lines(first)
        if not (final or held or mends or separator == BLANKS) and (packed := Packed.of(text, separator)):
            starts = np.arange(0, len(packed.starts) - 1, packed.width)
            yield Rows(first + starts // packed.width, starts, np.full(len(starts), packed.width), packed)
            first += len(starts)
            continue
        lines = _lines(text, final, first + len(held))
        for mend in mends:
            lines = list(map(mend, lines))
        lines, held = held + lines, []
        # A cell with a line break in it may go on in the next block.
        if not final and (cut := _open_quote(lines)):
            lines, held = lines[:cut], lines[cut:]
        filled = bytes(map(bool, map(str.strip, lines, repeat(separator + " \t\xa0"))))
        numbers = first + np.flatnonzero(np.frombuffer(filled, bool))
        rows = _split(numbers, list(compress(lines, filled)), separator, width)
        yield replace(rows, unfinished=final and bool(filled[-1]))
        first += len(lines)


def _open_quote(lines: list[str]) -> int:
    """Which of the last lines opens a quote that none closes; 0 if none does."""
    tail = range(len(lines) - 1, max(len(lines) - _LONGEST_CELL, HEAD_ROWS), -1)
    last = next((place for place in tail if lines[place].count('"') % 2), 0)
    return last if last and "".join(lines).count('"') % 2 else 0


def _split(numbers: Ints, lines: list[str], separator: str, width: int) -> Rows:
    text = separator.join(lines)
    if '"' not in text:
        if separator == BLANKS:
            return Rows.of(numbers, list(map(str.split, lines)))
        widths = map((1).__add__, map(str.count, lines, repeat(separator)))
        return Rows.flat(numbers, widths, text.split(separator))
    if separator != BLANKS:
        try:
            rows = list(csv.reader([*lines, ""], delimiter=separator, skipinitialspace=True))
            if len(rows) == len(lines) + 1:
                return Rows.of(numbers, rows[:-1])
        except csv.Error:
            pass
    records = list(_records(lines, separator, width))
    return Rows.of(numbers[[place for place, _ in records]], [_cells(text, separator) for _, text in records])


def _records(lines: list[str], separator: str, width: int) -> Iterator[tuple[int, str]]:
    """Joins the lines of a quoted cell, but never lets a stray quote swallow a whole row."""
    place = 0
    while place < len(lines):
        stop = place + 1
        if lines[place].count('"') % 2:
            for other in range(place + 1, min(place + _LONGEST_CELL, len(lines))):
                if lines[other].count(separator) >= width - 1:
                    break
                if lines[other].count('"') % 2:
                    stop = other + 1
                    break
        yield place, " ".join(lines[place:stop])
        place = stop


def _cells(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        line = " ".join(line.split())
    if '"' not in line or line.count('"') % 2 or len(line) > limits.LINE_LENGTH:
        return [cell.strip('"') for cell in line.split(separator)]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _has_figures(cells: list[str], separator: str) -> bool:
    """Spaces also part the words of a sentence, with a number or two among them."""
    figures = sum(bool(_FIGURES.fullmatch(cell.strip())) for cell in cells[:50])
    return len(cells) > 1 and figures > (len(cells[:50]) // 3 if separator == BLANKS else 0)


def _is_wrapped(line: str) -> bool:
    return bool((match := _WRAPPED.fullmatch(line)) and re.search("[,;\t]", match[1]))


def _unwrapped(line: str) -> str:
    return match[1].replace('""', '"') if (match := _WRAPPED.fullmatch(line)) else line
