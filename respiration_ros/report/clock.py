"""Converts seconds since the start of a recording to the time of day."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timezone, tzinfo

from respiration_ros.core.errors import RespirationError
from respiration_ros.sources.name_times import time_in_name

# Stamps from 2001 to 2096 are taken as real times. Others count from a boot or a first frame.
_EPOCH_RANGE = (1e9, 4e9)
# A longer leap is taken for a clock being set, as on a computer without a battery.
CLOCK_SET_S = 7 * 86400
_OFFSET_INTERVAL_S = 900  # summer time begins and ends on a quarter of an hour


@dataclass(frozen=True)
class Clock:
    """The time of day at which a recording starts, if that is known."""

    start: float = 0.0  # seconds since 1970
    zone: tzinfo | None = timezone.utc  # None is this machine's, with its summer time
    origin: str = ""  # where the start is from, in words; empty if the time of day is not known
    has_date: bool = False

    def at(self, time_s: float) -> datetime:
        return datetime.fromtimestamp(round(self.start) + round(time_s), timezone.utc).astimezone(
            self.zone
        )

    def text(self, time_s: float) -> str:
        """Formats a time as the time of day, or as the time elapsed if there is no time of day."""
        if self.origin:
            return f"{self.at(time_s):%H:%M:%S}"
        minutes, seconds = divmod(round(time_s), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"

    def offsets(self, duration_s: int) -> list[tuple[int, int]]:
        """Returns (second, offset) for the start, and for each change of summer time.

        From that second on, adding the offset to a time gives the seconds since midnight, modulo a
        day.
        """
        first = -round(self.start) % _OFFSET_INTERVAL_S
        changes: list[tuple[int, int]] = []
        for second in (0, *range(first, duration_s, _OFFSET_INTERVAL_S)):
            then = self.at(second)
            offset = (3600 * then.hour + 60 * then.minute + then.second - second) % 86400
            if not changes or changes[-1][1] != offset:
                changes.append((second, offset))
        return changes


def parse_start_time(text: str) -> Clock:
    """Parses `--start-time`: a time such as 21:30, or an ISO 8601 date and time."""
    # `fromisoformat` needs a two-digit hour, and in Python 3.10 it does not accept Z.
    given = re.sub(r"(?<![\d:+-])(\d:)", r"0\1", text.strip().replace("Z", "+00:00"), count=1)
    with suppress(ValueError, OverflowError):
        if re.match(r"\d\d:\d\d", given):
            start = datetime.combine(date(2000, 1, 1), time.fromisoformat(given), timezone.utc)
            return Clock(start.timestamp(), timezone.utc, "--start-time")
        start = datetime.fromisoformat(given)
        if ":" in given and 0 < start.timestamp() < _EPOCH_RANGE[1]:
            return Clock(start.timestamp(), start.tzinfo, "--start-time", has_date=True)
    raise RespirationError(
        f"--start-time is {text!r}. Give a time such as 21:30, '2026-03-01 21:30:00' or "
        "2026-03-01T21:30:00+01:00."
    )


def find_clock(stamps: list[float], name: str) -> Clock:
    """Takes the start from the first of `stamps` that is a real time, or else the file's name."""
    for stamp in stamps:
        if _EPOCH_RANGE[0] < stamp < _EPOCH_RANGE[1]:
            return Clock(stamp, None, "the recording's stamps", has_date=True)
    if named := time_in_name(name):
        return Clock(named.timestamp(), None, "the file's name", has_date=True)
    return Clock()


def duration_text(seconds: float) -> str:
    """Formats a duration as "42 s", "3 min 05 s" or "7 h 30 min"."""
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"
