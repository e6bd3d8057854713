"""Dates, zones, labels and intervals."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliolog._base.errors import InputError
from heliolog._formats.read import Options
from heliolog._formats.read.times.intervals import durations
from heliolog._formats.read.times.stamps import ORDERS, read_dates
from heliolog._formats.read.times.zones import to_utc
from tests.gateway.importing.files import at, sky

FIRST = at("2024-03-14 16:00")


def table(heading, *stamps):
    return f"{heading};ghi (W/m2)\n" + "".join(f"{stamp};{500 + i}\n" for i, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    ("heading", "one", "two"),
    [
        ("time", "2024-03-14 13:00", "2024-03-14T14:00:00.000"),
        ("time", "2024-03-14T16:00:00Z", "2024-03-14 19:00:00+02:00"),
        ("time", "2024-03-14 16:00 UTC", "2024-03-14 14:00-0300"),
        ("time (UTC)", "2024/03/14 16:00", "2024/3/14 17:00"),
        ("time_utc-04:00", "2024/03/14 12:00", "2024/3/14 13:00"),
        ("Data/Hora", "14/03/2024 13:00", "14/3/2024 14h"),
        ("DATA_HORA", "14/03/24 13h00", "14/03/24 13:59:59,9"),
        ("Timestamp", "3/14/2024 1:00 PM", "3/14/2024 2:00:00\u202fpm"),
        ("date", "14.03.2024 13:00", "14-03-2024 14:00"),
        ("date", "14 Mar 2024 13:00", "14-mar-24 14:00"),
        ("date", "14 de março de 2024 13:00", '"Thu, March 14, 2024 2 PM"'),
        ("date", "202403141300", "20240314T140000"),
        ("date", "2024031413", "20240314140000"),
        ("date", "45365.5416666667", "45365,5833333333"),
        ("timestamp", "1710432000", "1710435600000"),
        ("quando", "2024-03-14 13:00", "2024-03-14 14:00"),
        ("", "2024-03-14 13:00", "2024-03-14 14:00"),
        ("Data;Hora", "14/03/2024;13:00", "14/03/2024;14:00:00"),
        ("Data;Hora", "14/03/2024 00:00;13", "14/03/2024 00:00;14"),
        ("Data;Hora", "20240314;1300", "20240314;1400"),
        ("Data;Hora", "45365;0,541666667", "45365;0,583333333"),
        ("Data;Hora UTC", "2024/03/14;1600 UTC", "2024/03/14;1700 UTC"),
        ("Hora;Data;Min;Max", "13:00;14/03/2024;17;30", "14:00;14/03/2024;18;31"),
        ("Ano;Mês;Dia;Hora;Minuto", "2024;3;14;13;0", "2024;mar;14;14;0"),
        ("Year;DOY;MST", "2024;74;900", "2024;74;1000"),
        ("ano;dia juliano;hhmm", "2024;74;1300", "2024.0;74.0;1400.0"),
        ("year;day;min", "2024;74;780", "2024;74;840"),
        ("quando;relógio", "14/03/2024;13:00", "14/03/2024;14:00"),
        ("start", "2024-03-14 12:00", "2024-03-14 13:00"),
        ("start;end", "2024-03-14 12:00;2024-03-14 13:00", "2024-03-14 13:00;2024-03-14 14:00"),
    ],
)
def test_spellings_of_two_hours(read, heading, one, two):
    got = read(table(heading, one, two))
    assert (got.end, got.duration) == ([FIRST, FIRST + 3600], [3600, 3600])


@given(
    st.lists(st.datetimes(datetime(1961, 1, 1), datetime(2060, 12, 31)), min_size=1, max_size=9),
    st.sampled_from(
        ["%Y-%m-%d %H:%M:%S", "%d/%m/%y %X", "%d %b %Y %I:%M:%S %p", "%B %d, %Y %X", "%Y%m%d%H%M%S"]
    ),
)
def test_dates_agree_with_strftime(moments, spelling):
    got = read_dates([moment.strftime(spelling) for moment in moments])
    seconds = got.days[ORDERS.index("dmy")].astype(int) * 86400 + got.clock
    assert seconds.tolist() == [at(moment.isoformat(timespec="seconds")) for moment in moments]


@pytest.mark.parametrize("clocks", [("0005", "0010"), ("0,0833", "0,1667"), ("0,003472", "0,006944")])
def test_small_bare_times(read, clocks):
    later = f"14/03/2024;{'1,1667' if clocks[0] == '0,0833' else clocks[1]}"
    got = read(table("data;hora", *(f"14/03/2024;{each}" for each in clocks), later))
    assert got.end[:2] == [at("2024-03-14 03:05"), at("2024-03-14 03:10")]


def test_midnight_as_24_00_or_as_a_date_alone(read):
    for midnight in ("29/02/2024 24:00", "01/03/2024", "01/03/2024 00:00"):
        assert read(table("time", "29/02/2024 23:00", midnight)).end[1] == at("2024-03-01 03:00")


def test_day_or_month_first_is_asked_and_never_guessed(read, refusal):
    text = table("time", "01/02/2024 12:00", "01/02/2024 13:00")
    assert "line 2: '01/02/2024 12:00'" in refusal(text)
    assert "--date-order dmy (2024-02-01 to 2024-02-01) or --date-order mdy (2024-01-02" in refusal(text)
    assert read(text, date_order="mdy").end[0] == at("2024-01-02 15:00")
    assert read(text + "13/02/2024 12:00;1\n").end[0] == at("2024-02-01 15:00")
    assert "line 4" in refusal(text + "13/02/2024 12:00;1\n", date_order="mdy")
    assert read(text.replace("time", "Date (MM/DD/YYYY)")).end[0] == at("2024-01-02 15:00")
    assert "swapped day and month" in refusal("date,ghi\n2024-11-03,20\n2024-12-03,20\n13/03/2024,20\n")
    assert "two ways" in refusal(text + "13/02/2024 12:00;1\n02/14/2024 12:00;1\n")
    assert "--date-order ymd" in refusal(table("time", "24-03-14 12:00", "24-03-14 13:00"))


def test_the_defaults_are_stated_and_options_change_them(read):
    text = table("time", "2024-03-14 13:00", "2024-03-14 14:00")
    assert "UTC-03:00 (the station's offset" in read(text).result.timing
    assert "end of each interval (the default" in read(text).result.timing
    assert read(text, label="start").end[0] == FIRST + 3600
    for zone, hours in [("UTC", -3), ("+05:30", -8.5), ("-4", 1), ("utc-03", 0), ("america/manaus", 1)]:
        assert read(text, timezone=zone).end[0] == FIRST + hours * 3600


@pytest.mark.parametrize("zone", ["Mars/Olympus", "+25:00", "", "../etc/passwd", "America"])
def test_an_unknown_zone(zone):
    with pytest.raises(InputError, match="is not a zone"):
        Options.parse(timezone=zone)


def test_unclear_times_are_refused(refusal):
    assert "--timezone" in refusal(table("time", "2024-03-14 16:00Z", "2024-03-14 14:00"))
    assert "--column date=sent" in refusal(table("sent;got", *["2024-03-14 13:00;2024-03-14 13:07"] * 2))
    assert "not a date" in refusal(table("time", "0001-01-01 00:00", "0001-01-01 00:05"))
    assert "--interval" in refusal(table("time", "2024-03-14 13:00"))
    assert "--column time=" in refusal(table("date;h", "2024-03-14;12", "2024-03-14;13", "2024-03-14;14"))
    assert "--column minute=2" in refusal(table("date;time", "2024-03-14;755", "2024-03-14;760"))
    assert "hours.minutes" in refusal(table("date;time", "2024-03-14;12.10", "2024-03-14;12.20"))
    assert "months" in refusal("date,ghi\n2024-01-01,20\n2024-02-01,21\n2024-03-01,19\n")


@pytest.mark.parametrize("zone", ["America/Sao_Paulo", "Europe/Lisbon", "Australia/Lord_Howe"])
@pytest.mark.parametrize("step", [600, 1800])
@pytest.mark.parametrize("late", [0, 1], ids=["new clock at the change", "old clock at the change"])
def test_daylight_saving_loses_and_doubles_nothing(zone, step, late):
    zone, utc = ZoneInfo(zone), np.arange(at("2017-01-01 00:00"), at("2018-01-01 00:00"), step)
    offsets = [
        datetime.fromtimestamp(time - late, zone).utcoffset() // timedelta(seconds=1) for time in utc.tolist()
    ]
    assert (to_utc(utc + offsets, zone, utc) == utc).all()


def test_a_repeated_hour_in_a_file(read):
    stamps = "2018-02-17 22:00", "2018-02-17 23:00", "2018-02-17 23:00", "2018-02-18 00:00"
    for order in (stamps, stamps[::-1]):
        got = read(table("time", *order), timezone="America/Sao_Paulo")
        assert got.end == [at("2018-02-18 00:00") + 3600 * i for i in range(4)]
    assert got["ghi"] == [503, 502, 501, 500]


def test_a_time_that_never_was_shows_a_clock_on_standard_time(refusal):
    text = table("time", "2017-10-15 00:00", "2017-10-15 00:30")
    message = refusal(text, timezone="America/Sao_Paulo")
    assert "line 3: 2017-10-15 00:30 never was" in message
    assert "--timezone UTC-03:00" in message


def test_intervals_follow_the_logger_and_not_its_gaps():
    steps = [300] * 20 + [3000] + [300] * 3 + [600] + [300] * 15 + [60] * 30 + [600, 60, 60] + [3600] * 13
    expected = [300] * 41 + [60] * 33 + [3600] * 13
    assert durations(np.cumsum([0, *steps])).tolist() == expected
    assert durations(np.array([0, 300, 900, 1500])).tolist() == [300] * 4
    assert durations(np.array([1, 302, 599, 900])).tolist() == [300] * 4


def test_a_row_a_day_is_stamped_at_the_stations_noon(read, refusal):
    def ends(clock, **options):
        return read(f"date,ghi\n2024-03-14{clock},20\n2024-03-15{clock},21\n", **options).end

    days = [at("2024-03-14 15:00"), at("2024-03-15 15:00")]
    assert ends("") == ends("", timezone="UTC") == ends(" 23:59") == ends(" 00:00", label="start") == days
    assert ends(" 00:00", label="end") == [day - 86400 for day in days]
    assert "--label start" in refusal("date,ghi\n2024-03-14 00:00,20\n2024-03-15 00:00,21\n")
    assert read("dia,mês,ghi\n31,12,20\n1,1,21\n", year=2023).end[1] == at("2024-01-01 15:00")


@pytest.mark.parametrize(
    ("heading", "one", "two"),
    [
        ("period", "2024-03-14T12:00/2024-03-14T13:00", "2024-03-14T13:30/2024-03-14T14:00"),
        ("data;hora", "14/03/2024;12:00-13:00", "14/03/2024;13:30-14:00"),
        ("data;hora", "14/03/2024;12:00 - 12:59", "14/03/2024;13:30 - 13:59"),
        ("inicio;fim", "14/03/2024 12:00;14/03/2024 13:00", "14/03/2024 13:30;14/03/2024 14:00"),
    ],
)
def test_a_start_and_an_end_give_each_row_its_length(read, heading, one, two):
    got = read(table(heading, one, two))
    assert (got.end, got.duration) == ([FIRST, FIRST + 3600], [3600, 1800])


def test_a_middle_and_a_sample_stand_for_the_interval_around_them(read):
    text = table("time", "2024-03-14 12:30", "2024-03-14 13:30")
    assert read(text, label="middle").end == read(text, label="instant").end == [FIRST, FIRST + 3600]
    assert read(table("year;doy", "2024;74.54167", "2024;74.58333")).end == [FIRST, FIRST + 3600]


def days(*dates):
    return "date,ghi (MJ/m2)\n" + "".join(f"{date},15\n" for date in dates)


def test_five_digits_are_a_date_only_as_the_data_show(read, refusal):
    assert read(days(45365, 45366)).end[0] == at("2024-03-14 15:00")
    assert read(days(11365, 12001)).end[1] == read(days(12001, 12002)).end[0] == at("2012-01-01 15:00")
    assert "--date-order serial (1957-06-30 to 1957-07-01) or --date-order yyddd (2021-01-01" in refusal(
        days(21001, 21002)
    )
    assert read(days(21001, 21002), date_order="serial").end[0] == at("1957-06-30 15:00")
    assert "how its dates are counted" in refusal(days(10500, 10501))


def test_the_order_in_which_time_runs_on_is_taken_unless_the_rows_may_be_months(read, refusal):
    assert read(days("03/04/2024", "03/05/2024", "03/06/2024")).end[0] == at("2024-03-04 15:00")
    assert read(days("04/03/2024", "05/03/2024", "06/03/2024")).end[0] == at("2024-03-04 15:00")
    assert "--date-order" in refusal(days("01/01/2024", "01/02/2024", "01/03/2024"))


def test_rows_that_a_spreadsheet_sorted_by_value_are_not_taken_for_days(read):
    heading, *rows = sky(days=20, step=3600).splitlines(keepends=True)
    by_value = sorted(rows, key=lambda row: (float(row.split(",")[1]), row[11:13]))
    assert read("".join([heading, *by_value])).content == read("".join([heading, *rows])).content
