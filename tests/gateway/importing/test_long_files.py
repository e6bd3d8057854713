"""A long file is worked on in pieces, on disk. It must be read, refused and stored as if it were short."""

import random
import resource
import signal
import tracemalloc
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliolog._base import spool
from heliolog._base.errors import InputError
from heliolog._formats.read.evidence.case import peak
from heliolog._pipeline import geometry
from heliolog._services.importing.additions import entry_of
from heliolog._services.views.clear_day import clear_day
from tests.gateway.importing.files import BOTUCATU, Read, at, bring, results, sky, station, write

SAO_PAULO = ZoneInfo("America/Sao_Paulo")
STAMPS = {
    "time": "{0:%Y-%m-%d %H:%M:%S}",
    "timestamp": "{0:%Y-%m-%dT%H:%M:%S%z}",
    "date;time": "{0:%d/%m/%Y;%H:%M}",
    "date;hhmm": "{0:%m/%d/%y;%H%M}",
    "year;doy;hour": "{0:%Y;%j;%H%M}",
}


def awkward(seed):
    """A table with some of the troubles of real ones, across a change of the clocks, and its options."""
    pick = random.Random(seed)
    steps = []
    for _ in range(pick.choice([1, 1, 2, 3])):
        steps += [pick.choice([300, 600, 900, 3600])] * pick.randint(5, 160) + [3600 * pick.randint(1, 9)]
    end = at(pick.choice(["2017-02-18 12:00", "2016-10-15 12:00", "2017-03-04 03:00"])) + np.cumsum(steps)
    light = 0.7 * geometry.over_intervals(BOTUCATU, end, np.full(len(end), 300)).extra
    heading, stamp = pick.choice(list(STAMPS.items()))
    wander, mark, rows = pick.choice([0, 0, 4]), pick.choice(".,"), []
    for time, ghi in zip(end.tolist(), light.tolist(), strict=True):
        shown = datetime.fromtimestamp(time + pick.randint(0, wander), SAO_PAULO)
        values = [f"{ghi:.1f}", f"{ghi / 5:.2f}", f"{pick.uniform(920, 930):.3f}", pick.choice("0001")]
        if pick.random() < 0.1:
            values[pick.randrange(4)] = pick.choice(["", "NAN", "-999", "9999", "7999", "-0.0"])
        when = stamp.format(shown.replace(tzinfo=None) if seed % 7 == 0 and ghi > 700 else shown)
        rows.append(f"{when};{';'.join(values).replace('.', mark)}\n")
    place = pick.randrange(len(rows))
    rows = pick.choice(
        [
            rows,
            rows,
            rows[::-1],
            rows + rows[place:],
            rows + [row.replace(";0\n", ";2\n") for row in rows[:place]],
            pick.sample(rows, len(rows)),
        ]
    )
    options = {"timezone": pick.choice(["America/Sao_Paulo", "America/Sao_Paulo", "-2", None])}
    options["label"] = pick.choice([None, None, "start", "middle"])
    return "".join([f"{heading};ghi;dhi;pressure;rain (mm)\n", *rows]), options


def understood(path, options):
    try:
        read = Read(path, **options)
    except InputError as error:
        return str(error)
    return read.content, read.warnings, read.result.timing, entry_of("s", "file", read.result).digest


@pytest.mark.parametrize("seeds", [range(first, first + 30) for first in (0, 30)], ids=str)
def test_pieces_of_any_size_give_one_reading(tmp_path, monkeypatch, seeds):
    kinds = set()
    for seed in seeds:
        text, options = awkward(seed)
        whole = understood(path := write(tmp_path, text), options)
        with monkeypatch.context() as patch:
            patch.setattr(spool, "PIECE", 5 + seed % 23)
            assert understood(path, options) == whole, seed
        kinds.add(type(whole))
    assert kinds == {str, tuple}


@given(st.lists(st.integers(-20, 20), min_size=2, max_size=80), st.integers(1, 20), st.randoms())
def test_a_spool_is_like_an_array(numbers, size, pick):
    plain = np.array(numbers)
    rows = np.array(pick.sample(range(len(plain)), pick.randrange(len(plain))), np.int64)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spool, "PIECE", size)
        long = spool.mapped(np.copy, plain)
        assert isinstance(long, spool.Spool) == (len(plain) > size)
        assert (long[-1], long[1::3].tolist()) == (plain[-1], plain[1::3].tolist())
        assert spool.order(long)[:].tolist() == np.argsort(plain, kind="stable").tolist()
        assert spool.distinct(long)[:].tolist() == np.unique(plain).tolist()
        assert spool.backwards(long)[:].tolist() == numbers[::-1]
        assert spool.extremes(long) == (min(numbers), max(numbers))
        assert spool.count(np.less, *spool.neighbours(long)) == (np.diff(plain) > 0).sum()
        assert spool.where(np.signbit, long)[:].tolist() == np.flatnonzero(plain < 0).tolist()
        tally = spool.tally(each for [each] in spool.pieces(long))
        assert np.array_equal(tally, np.unique(plain, return_counts=True))
        assert spool.taken(long, rows)[:].tolist() == plain[rows].tolist()
        long[rows] = plain[rows] = rows + 100
        assert long[:].tolist() == plain.tolist()


@pytest.mark.parametrize("rows", [1, 2, 500, 501, 502, 1001, 7777])
def test_the_peak_is_numpys_quantile(monkeypatch, rows):
    values = np.append(np.random.default_rng(rows).random(rows), [np.nan, np.inf])
    monkeypatch.setattr(spool, "PIECE", 3)
    assert peak(values) == np.quantile(values[:-2], 0.998, method="higher")


def test_a_long_file_that_grew_adds_only_its_new_rows(tmp_path, monkeypatch):
    lines = sky(days=3).splitlines(keepends=True)
    at_once = station(tmp_path / "whole")
    bring(at_once, write(tmp_path, "".join(lines)))
    monkeypatch.setattr(spool, "PIECE", 50)
    here = station(tmp_path / "here")
    bring(here, write(tmp_path, "".join(lines[:300])))
    [grown] = bring(here, write(tmp_path, "".join(lines)))
    assert (grown.entry.id, len(grown.addition.rows.end)) == (1, len(lines) - 300)
    assert bring(here, write(tmp_path, "".join(lines)))[0].same_as.id == 1
    np.testing.assert_equal(results(here, "native"), results(at_once, "native"))

    lines[400] = lines[400].replace(",", ",1", 1)
    [corrected] = bring(here, write(tmp_path, "".join(lines)))
    assert (corrected.entry.id, corrected.addition) == (2, None)


def test_the_clearest_day_is_found_in_any_piece(tmp_path, monkeypatch):
    text = sky(scale=0.6) + sky("2024-03-16 03:00", days=1).partition("\n")[2]
    monkeypatch.setattr(spool, "PIECE", 288)
    picture = clear_day(Read(write(tmp_path, text)).result.rows, BOTUCATU)
    assert picture.read.time[[0, -1]].tolist() == [at("2024-03-16 03:02:30"), at("2024-03-17 02:57:30")]


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(spool, "PIECE", 2**13)
    peaks = []
    for days in (2, 700, 2800):  # the first loads what is loaded once
        path, here = write(tmp_path, sky("2010-01-01 03:00", days)), station(tmp_path / str(days))
        tracemalloc.start()
        bring(here, path)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    one_more_column = 8 * 288 * (2800 - 700)
    assert peaks[2] - peaks[1] < one_more_column


def test_a_disk_without_working_room_is_named_and_nothing_is_stored(tmp_path, monkeypatch):
    here, path = station(tmp_path / "here"), write(tmp_path, sky(days=400))
    bring(here, write(tmp_path, sky("2020-03-14 03:00"), "first.csv"))
    monkeypatch.setattr(spool, "PIECE", 1000)
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, limits[1]))
    try:
        with pytest.raises(InputError, match=r"needs working room in /.*name another folder in TMPDIR"):
            bring(here, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert len(results(here, "day")["date"]) == 2
