"""A file replays the same however it was saved."""

import gzip
import io
import zipfile

import pytest

from heliolog._base.errors import InputError
from heliosim.demo.replay_file import plain_copy
from heliosim.replay import ReplayedSky

UTC_MIDNIGHT = 1446336000  # 2015-11-01
MINUTES = range(900, 1000)
TEXT = "".join(f"10;2015;305;{m};{m}.5;;7.25;394;0;0;21.3;85.9;900;0;1;2\n" for m in MINUTES)
CODES = "".join(f"10;2015;305;{m}" + ";0999" * 12 + "\n" for m in MINUTES)


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def played(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with plain_copy(tmp_path / "file") as copy:
        sky = ReplayedSky(-15.6, -47.7, -3, str(copy))
        rows = [sky.at(UTC_MIDNIGHT + 60 * minute) for minute in range(900, 1001)]
    assert not copy.exists()
    return rows


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.rstrip().encode(),
        TEXT.replace(";", "\t").replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace(";", ",").replace("\n", "\r").encode(),
        ("Estação de Brasília\n\n" + TEXT.replace(".", ",")).encode("cp1252"),
        (TEXT + "10;2015;305;1000;10").encode(),
        TEXT.replace(";2015;", ";2015.0;").replace(";;", ";#N/A;").encode(),
        gzip.compress(TEXT.encode()),
        zipped(codes=CODES, data=TEXT, notes="Read me"),
    ],
    ids=[
        "plain",
        "no line end",
        "utf-16",
        "mac",
        "title and commas",
        "cut short",
        "spreadsheet",
        "gzip",
        "zip",
    ],
)
def test_every_saved_form_gives_the_same_sky(tmp_path, content):
    assert played(tmp_path, content) == [(minute + 0.5, None, 7.25) for minute in MINUTES] + [(None,) * 3]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (CODES.encode(), "quality codes"),
        (zipped(november=TEXT, december=TEXT), "several SONDA files"),
    ],
    ids=["empty", "codes", "two files"],
)
def test_what_is_not_one_file_of_measurements_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        played(tmp_path, content)


def test_a_bad_row_is_named_by_its_line_in_the_original(tmp_path):
    with pytest.raises(ValueError, match="line 5: "):
        played(tmp_path, ("\n\n" + TEXT.replace("902.5", "oops")).encode("utf-16"))
