"""Dates as people type them, and shifts against a clock that is walked hour by hour."""

import json
import random
from datetime import datetime, timedelta

import pytest

import gpu_aco
from gpu_aco._files.read.constraints.dates import seconds_of_day
from gpu_aco._model.schedule import Schedule

START, HOUR = datetime(2027, 1, 4, 6), timedelta(hours=1)
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


@pytest.fixture
def due(tmp_path):
    def due(*cells, **flags):
        rows = "".join(f'J{n},1,2,"{cell}"\n' for n, cell in enumerate(cells))
        (tmp_path / "jobs.csv").write_text("Job,Saw,Drill,Due\n" + rows, "utf-8")
        return gpu_aco.read(tmp_path / "jobs.csv", **{"start": START, "unit": "h"} | flags).due

    return due


@pytest.mark.parametrize(
    "day",
    [
        *("2027-01-05", "2027/1/5", "5.1.2027", "05.01.27", "5.1.", "5 Jan 2027", "5-Jan-27"),
        *("Jan 5, 2027", "January 5th", "Tue 5 Jan", "Tuesday, 5 January 2027", "5. Januar 2027"),
        *("2027年1月5日", "20270105", "46392"),
    ],
)
def test_a_date_without_a_time_is_due_at_the_end_of_its_day(due, day):
    assert due(day) == (42,)


@pytest.mark.parametrize(
    "moment",
    [
        *("2027-01-05 14:30", "2027-01-05T14:30:00Z", "5.1.2027 14.30", "Jan 5, 2027 at 2:30 PM"),
        *("5 Jan 14:30", "5 Jan 2027 14h30", "2027-01-05 14:29:59.999", "32.5", "1950 min"),
    ],
)
def test_a_date_with_a_time(due, moment):
    assert due(moment) == (32.5,)


def test_day_and_month_are_told_by_another_cell_or_a_flag(due):
    assert due("5/1/2027", "13/1/2027")[0] == due("1/5/27", "1/13/27")[0] == 42
    assert due("5/1/2027", dates="day-first") == due("1/5/2027", dates="month-first") == (42,)
    assert due("5/1/2027", start="04/01/2027 6:00", dates="day-first") == (42,)
    assert due("14:00", "5:00") == (8, 23)
    assert due("26:00", "5:00") == (26, 5)
    assert due("1.5.2027", dates="month-first") == (42,)


@pytest.mark.parametrize(
    "cells, flags, message",
    [
        (["5/1/2027"], {}, "row 2, column 4 .*either way round.*--dates day-first"),
        (["2027-01-05"], {"start": "4/1/2027"}, "--start: day and month"),
        (["13/1/2027", "1/14/2027"], {}, "row 3, column 4 .*no such day"),
        (["2027-02-30"], {}, "no such day"),
        (["1901-04-24"], {}, "a number in a cell that shows dates"),
        (["soon"], {}, "row 2, column 4 .*neither a number nor a date"),
        (["2027-01-05"], {"unit": None}, "--unit"),
        (["2027-01-05"], {"start": None, "due": "Due"}, "row 2, column 4 .*--start"),
        (["2027-01-05"], {"start": "Monday"}, "--start: 'Monday' is not a date"),
    ],
)
def test_dates_in_doubt_are_refused(due, cells, flags, message):
    with pytest.raises(gpu_aco.InputError, match=message):
        due(*cells, **flags)


@pytest.mark.parametrize("seed", range(40))
def test_every_operation_ends_when_a_walked_clock_says(seed, tmp_path):
    rng, machines = random.Random(seed), ["M1", "M2", "M3"]
    shifts = [
        (machine, day, rng.randrange(24), rng.randint(4, 24))
        for machine in ["", *rng.sample(machines, rng.randrange(3))]
        for day in rng.sample(range(7), rng.randint(1, 4))
    ]
    stops = [
        (rng.choice(["", *machines]), START + rng.randrange(-50, 400) * HOUR, rng.randint(1, 90))
        for _ in range(4)
    ]

    def works(machine, moment):
        own = [s for s in shifts if s[0] == machine] or [s for s in shifts if not s[0]]
        hour = 24 * moment.weekday() + moment.hour
        is_down = any(m in ("", machine) and at <= moment < at + n * HOUR for m, at, n in stops)
        return not is_down and any((hour - 24 * d - at) % 168 < n for _, d, at, n in own)

    times = [[rng.randint(1, 25) for _ in machines] for _ in range(5)]
    release = [START + rng.randrange(-20, 200) * HOUR for _ in times]
    content = {
        **{"format_version": 2, "times": times, "unit": "h", "start": str(START)},
        "release": [f"{moment:%Y-%m-%d %H:%M}" for moment in release],
        "shifts": [
            {"machine": m, "days": DAYS[day], "from": f"{at}:00", "to": f"{(at + n) % 24}:00"}
            for m, day, at, n in shifts
        ],
        "holidays": [
            {"machine": m, "from": str(at), "to": str(at + n * HOUR)} for m, at, n in stops
        ],
    }
    (tmp_path / "shop.json").write_text(json.dumps(content))
    shop, order = gpu_aco.read(tmp_path / "shop.json"), rng.sample(range(5), 5)
    free, expected = dict.fromkeys(machines, START), []
    for job in order:
        now = release[job]
        for machine, left in zip(machines, times[job], strict=True):
            now = max(now, free[machine])
            while left:
                left, now = left - works(machine, now), now + HOUR
            free[machine] = now
            expected.append(now)
    ends = Schedule(shop, tuple(order)).operations.end.tolist()
    assert [shop._calendar.moment(end, ending=True) for end in ends] == expected


def test_one_calendar_leaves_no_breaks_and_may_block(tmp_path):
    content = {"format_version": 2, "times": [[300, 300]], "unit": "min", "flow": "blocking"}
    content |= {"start": "2027-01-08 22:00", "due": ["2027-01-11"]}
    content["shifts"] = [{"days": "Monday to Friday", "from": "10pm", "to": "6"}]
    (tmp_path / "shop.json").write_text(json.dumps(content))
    shop = gpu_aco.read(tmp_path / "shop.json")
    assert (shop.breaks, shop.due) == (None, (600,))
    assert shop._calendar.moment(480, ending=True) == datetime(2027, 1, 9, 6)
    assert shop._calendar.due_dates == (datetime(2027, 1, 11, 23, 59, 59),)


@pytest.mark.parametrize(
    ("text", "minutes"), [("12 am", 0), ("12:30 AM", 30), ("12 pm", 720), ("1 p.m.", 780)]
)
def test_twelve_oclock_begins_its_half_of_the_day(text, minutes):
    assert seconds_of_day(text) == 60 * minutes


def test_a_range_of_days_may_cross_the_weekend(tmp_path):
    shifts = [{"days": "Sat-Mon", "from": "06:00", "to": "07:00"}]
    content = {"format_version": 2, "unit": "min", "start": "2027-01-08 06:00", "shifts": shifts}
    (tmp_path / "shop.json").write_text(json.dumps(content | {"times": [[60]] * 4}))
    operations = gpu_aco.evaluate(tmp_path / "shop.json", range(4)).operations
    assert [f"{row['start']:%a %d}" for row in operations] == [
        "Sat 09",
        "Sun 10",
        "Mon 11",
        "Sat 16",
    ]
