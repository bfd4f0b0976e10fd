"""Finds the times that are written in file names."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timezone

import numpy as np

_DATE = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)\D{0,4}(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)"
    r"[-_.,]?(\d*)"
)
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_EPOCH_S = (9e8, 4e9)  # Unix times from 1998 to 2096 are plausible.
_FRAME_INTERVAL_S = (0.004, 1.0)
_MAX_GAP_S = 30.0
_UNITS_PER_SECOND = (1, 1e3, 1e6, 1e9)


def clock_times(names: Sequence[str]) -> np.ndarray | None:
    """Returns seconds since 1970 if every name has a date and time, or a Unix time; else None."""
    dates = [_DATE.search(name) for name in names]
    try:
        if all(dates):
            found = [date.groups() for date in dates if date]
            whole = np.array([_seconds(*map(int, parts[:6])) for parts in found])
            return _with_fractions(whole, [parts[6] for parts in found])
    except ValueError:  # The digits only look like a date.
        pass
    columns = _number_columns(names)
    for index, column in enumerate(columns):
        values = np.array(column, float)
        for units in _UNITS_PER_SECOND:
            if _EPOCH_S[0] < values.min() / units <= values.max() / units < _EPOCH_S[1]:
                fraction_may_follow = (
                    units == 1 and "." not in column[0] and index + 1 < len(columns)
                )
                return _with_fractions(
                    values / units, columns[index + 1] if fraction_may_follow else [""]
                )
    return None


def time_in_name(name: str) -> datetime | None:
    """Returns the date and time of day in one name, without a time zone, or None if it has none."""
    with suppress(ValueError):  # The digits may only look like a date.
        if date := _DATE.search(name):
            year, month, day, hour, minute, second = map(int, date.groups()[:6])
            return datetime(year, month, day, hour, minute, second)
    return None


def running_times(names: Sequence[str]) -> np.ndarray | None:
    """Returns seconds if a number in the names advances as only an elapsed time would, or None."""
    for column in _number_columns(names):
        values = np.array(column, float)
        increments = np.diff(values)
        if not len(increments) or increments.min() < 0:
            continue
        usual = np.median(increments)
        # Constant increments of 10 or 100 may as well number every tenth or hundredth frame.
        in_ms = usual >= 10 and (
            np.ptp(increments) > 0 and np.gcd.reduce(increments.astype(int)) < 10
        )
        is_fraction = any("." in text for text in column)
        for units, possible in zip(
            _UNITS_PER_SECOND, (is_fraction, in_ms, True, True), strict=True
        ):
            # A long gap more likely means a time of day, such as 120059, at the turn of a minute.
            has_no_long_gap = increments.max() / units < _MAX_GAP_S
            is_frame_interval = _FRAME_INTERVAL_S[0] <= usual / units < _FRAME_INTERVAL_S[1]
            if possible and has_no_long_gap and is_frame_interval:
                return values / units
    return None


def _seconds(year: int, month: int, day: int, hour: int, minute: int, second: int) -> float:
    return datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc).timestamp()


def _number_columns(names: Sequence[str]) -> list[tuple[str, ...]]:
    """Returns the names' first numbers, their second ones, and so on; [] if the counts differ."""
    numbers = [_NUMBER.findall(name) for name in names]
    return list(zip(*numbers, strict=True)) if len(set(map(len, numbers))) == 1 else []


def _with_fractions(whole: np.ndarray, digits: Sequence[str]) -> np.ndarray | None:
    """Adds `digits` to whole seconds as their decimals, unless the digits only count frames.

    Returns None if the seconds never change, since they then only give the recording's start.
    """
    if not np.ptp(whole):
        return None
    if not all(text.isdigit() for text in digits):
        return whole
    values = np.array(digits, float)
    increments = np.diff(values)
    is_counter = increments.min() >= 0 or np.median(np.abs(increments)) <= 1
    return whole if is_counter else np.asarray(whole + values / 10 ** max(map(len, digits)))
