"""A range or a step in a cron expression ticks at the values that it names."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from waybase import InputError, WaybaseWarning
from waybase.jobs.cron import next_tick

START = datetime(2027, 1, 4, 3, 0, tzinfo=UTC)  # a Monday


def ticks(cron, count, after=START):
    return [after := next_tick(cron, "UTC", after) for _ in range(count)]


@pytest.mark.parametrize(
    ("cron", "same"),
    [
        ("0 3-3 * * *", "0 3 * * *"),
        ("0 03-3 * * *", "0 3 * * *"),
        ("0 3-3/2 * * *", "0 3 * * *"),
        ("0 1,3-3 * * *", "0 1,3 * * *"),
        ("0-0 0-0 * * *", "0 0 * * *"),
        ("59/5 23/2 * * *", "59 23 * * *"),
        ("0 0 15-15 * *", "0 0 15 * *"),
        ("0 0 1 Mar-3 *", "0 0 1 3 *"),
        ("0 0 * * MON-mon", "0 0 * * 1"),
        ("0 0 * * 7-7", "0 0 * * 0"),
        ("0 0 * * 7-0", "0 0 * * 0"),
        ("0 0 * * 1-1#2", "0 0 * * 1#2"),
        ("0 0 * * 0-7", "0 0 * * *"),
        ("0 0 * * mon-sun", "0 0 * * *"),
        ("0 0 * * fri-mon", "0 0 * * 5,6,0,1"),
        ("0 21-5/4 * * *", "0 21,1,5 * * *"),
        ("0 0 1 nov-feb/2 *", "0 0 1 1,11 *"),
    ],
)
def test_a_range_ticks_like_the_list_of_its_values(cron, same):
    assert ticks(cron, 12) == ticks(same, 12)


def test_random_ranges_agree_with_a_walk_through_the_calendar():
    draw = random.Random(1)
    hours = [START + timedelta(hours=hour) for hour in range(1, 24 * 60)]
    for _ in range(150):
        words, allowed = [], []
        for size, highest in ((24, 23), (7, 7)):
            first = draw.randint(0, highest)
            last, step = draw.choice([first, draw.randint(first, highest)]), draw.randint(1, 4)
            words.append(f"{first}-{last}/{step}")
            allowed.append({value % size for value in range(first, last + 1, step)})
        expected = [time for time in hours if time.hour in allowed[0] and time.isoweekday() % 7 in allowed[1]]
        assert ticks(f"0 {words[0]} * * {words[1]}", 8) == expected[:8], words


@pytest.mark.parametrize("cron", ["0 3-3/0 * * *", "0 24-24 * * *", "0 0 * * 8-8", "0 3- * * *", "0 0 0-0 * *"])
def test_a_bad_range_is_refused(cron):
    with pytest.raises(InputError, match="five fields"):
        ticks(cron, 1)


@pytest.mark.parametrize(
    ("cron", "message"), [("*/90 * * * *", "only its first minute"), ("0 0 */2 * mon", "either"), ("R 3 * * *", "anew")]
)
def test_an_expression_that_misleads_warns(db, cron, message):
    db.generate("maze", size=5)
    with pytest.warns(WaybaseWarning, match=message):
        db.schedules.add("s", cron, "build", "maze", stale=True)


def test_a_daily_range_is_daily_through_the_command_line_and_sql(db, cli):
    db.generate("maze", size=5)
    assert cli("schedule", "add", "s", "--cron", "0 3-3 * * *", "build", "maze", "--stale").err == ""
    assert db.sql("SELECT (next_run AT TIME ZONE 'UTC')::time::text FROM waybase.schedules") == [("03:00:00",)]
