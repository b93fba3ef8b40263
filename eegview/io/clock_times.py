"""Times written with colons, of day or elapsed, and their place in a recording."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Literal

from eegview.io.text_table import Row, Table
from eegview.signals.recording import Recording

Meaning = Literal["clock", "elapsed"]

_DAY_S = 86400
# A clock time is often cut to the whole second, and so may fall just before the start.
_SLACK_S = 1
_TIME = re.compile(
    r"(?:(?P<date>.{6,24}?)(?:T|,?\s+))??"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?:[.,](?P<fraction>\d+))?"
    r"\s*(?:(?P<half>[AP])\.?\s?M\.?)?(?P<zone>\s*(?:Z|UTC|[+-]\d\d:?\d\d))?",
    re.IGNORECASE,
)
_DATE_ORDERS = (
    *("%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", "%d %B %Y", "%B %d %Y"),
)


@dataclass(frozen=True)
class WrittenTime:
    text: str
    date: str
    of_day_s: Decimal | None
    elapsed_s: Decimal | None
    has_zone: bool


def parse_time(text: str) -> WrittenTime | None:
    match = _TIME.fullmatch(text.strip())
    if not match:
        return None
    first, second, fraction = int(match["first"]), int(match["second"]), match["fraction"]
    part = Decimal(f"0.{fraction or 0}")
    with_hours = 3600 * first + 60 * second + int(match["third"] or 0) + part
    elapsed_s = with_hours if match["third"] else 60 * first + second + part
    of_day_s = with_hours if first < 24 and (match["third"] or not fraction) else None
    if match["half"] and of_day_s is not None:
        hour = first % 12 + 12 * (match["half"].upper() == "P")
        of_day_s = of_day_s + 3600 * (hour - first) if first <= 12 else None
    is_clock = match["date"] or match["half"]
    return WrittenTime(
        text, match["date"] or "", of_day_s, None if is_clock else elapsed_s, bool(match["zone"])
    )


def place_times(
    table: Table,
    written: Sequence[tuple[Row, WrittenTime]],
    recording: Recording,
    meaning: Meaning | None,
) -> list[Decimal]:
    """Seconds from the recording's start. One meaning holds for the whole column."""
    for row, entry in written:
        if entry.has_zone:
            raise table.error(
                row,
                f"{entry.text!r} has a time zone, and the recording's clock has none. "
                "Give the time as the recording shows it.",
            )
    clock = [_clock_readings(entry, recording) for _, entry in written]
    elapsed = [entry.elapsed_s for _, entry in written if entry.elapsed_s is not None]
    if meaning != "clock" and len(elapsed) == len(written):
        if meaning == "elapsed":
            return elapsed
        if all(_is_inside(time_s, recording) for time_s in elapsed):
            pairs = list(zip(clock, elapsed, strict=True))
            if all(clock) and any(readings != [time_s] for readings, time_s in pairs):
                raise table.error(
                    written[0][0],
                    f"{written[0][1].text!r} is ambiguous: it may be a clock time or the time "
                    "elapsed. Head the column clock_time or elapsed.",
                )
            return elapsed
    for (row, entry), readings in zip(written, clock, strict=True):
        if len(readings) != 1:
            raise table.error(row, _problem(entry, readings, recording))
    return [readings[0] for readings in clock]


def clock_text(time_s: float, start: datetime) -> str:
    """With as many decimals as it takes to read the same time back."""
    total = Decimal(repr(float(time_s))) + Decimal(start.microsecond).scaleb(-6)
    whole = int(total.to_integral_value("ROUND_FLOOR"))
    moment = start.replace(microsecond=0) + timedelta(seconds=whole)
    decimals = f"{total - whole:f}".partition(".")[2].rstrip("0")
    return f"{moment.isoformat(' ')}.{decimals:0<3}"


def _is_inside(time_s: Decimal, recording: Recording) -> bool:
    return -_SLACK_S < time_s <= recording.duration_s + _SLACK_S


def _clock_readings(entry: WrittenTime, recording: Recording) -> list[Decimal]:
    start = recording.start
    if start is None or entry.of_day_s is None:
        return []
    since_midnight = start - datetime.combine(start.date(), time())
    first_day_s = entry.of_day_s - Decimal(since_midnight // timedelta(microseconds=1)).scaleb(-6)
    if entry.date:
        days = sorted((day - start.date()).days for day in _dates(entry.date))
    else:
        days = list(range(-1, min(int(recording.duration_s // _DAY_S), 2) + 2))
    readings = [first_day_s + _DAY_S * day for day in days]
    inside = [time_s for time_s in readings if _is_inside(time_s, recording)]
    return readings if entry.date and len(readings) == 1 else inside


def _dates(text: str) -> set[date]:
    words = " ".join(re.findall(r"[^\W_]+", text))
    with suppress(ValueError):
        return {date.fromisoformat(text)}
    found = set()
    for order in _DATE_ORDERS:
        with suppress(ValueError):
            found.add(datetime.strptime(words, order).date())
    return found


def _problem(entry: WrittenTime, readings: list[Decimal], recording: Recording) -> str:
    if recording.start is None:
        return (
            f"{entry.text!r} cannot be placed, because the recording has no clock time. "
            "Give seconds from its start."
        )
    if readings:
        return f"the day of {entry.text!r} is ambiguous. Add the date, as in 2024-03-31 14:05:09."
    return (
        f"{entry.text!r} is not a time within the recording, which starts at "
        f"{recording.start:%Y-%m-%d %H:%M:%S} and lasts {recording.duration_s:g} s. "
        "Correct it, or give seconds from the start."
    )
