"""Times that are written in file names."""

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
_EPOCH_S = (9e8, 4e9)  # 1998 to 2096
_STEPS_S = (0.004, 1.0)  # between frames
_LONGEST_GAP_S = 30.0
_UNITS_A_SECOND = (1, 1e3, 1e6, 1e9)


def clock_times(names: Sequence[str]) -> np.ndarray | None:
    """In seconds, if each name has a date and a time of day, or a time since 1970."""
    dates = [_DATE.search(name) for name in names]
    try:
        if all(dates):
            found = [date.groups() for date in dates if date]
            whole = np.array([_seconds(*map(int, parts[:6])) for parts in found])
            return _with_fractions(whole, [parts[6] for parts in found])
    except ValueError:  # digits that only look like a date
        pass
    columns = _columns(names)
    for at, column in enumerate(columns):
        values = np.array(column, float)
        for units in _UNITS_A_SECOND:
            if _EPOCH_S[0] < values.min() / units <= values.max() / units < _EPOCH_S[1]:
                is_whole = units == 1 and "." not in column[0] and at + 1 < len(columns)
                return _with_fractions(values / units, columns[at + 1] if is_whole else [""])
    return None


def time_in_name(name: str) -> datetime | None:
    """The date and time of day in one name, without a time zone."""
    with suppress(ValueError):  # digits that only look like a date
        if date := _DATE.search(name):
            year, month, day, hour, minute, second = map(int, date.groups()[:6])
            return datetime(year, month, day, hour, minute, second)
    return None


def running_times(names: Sequence[str]) -> np.ndarray | None:
    """In seconds, if a number in the names steps as only a time since some start would."""
    for column in _columns(names):
        values = np.array(column, float)
        steps = np.diff(values)
        if not len(steps) or steps.min() < 0:
            continue
        step = np.median(steps)
        # Even steps of 10 or 100 may as well be every tenth or hundredth frame.
        in_ms = step >= 10 and (np.ptp(steps) > 0 and np.gcd.reduce(steps.astype(int)) < 10)
        is_fraction = any("." in text for text in column)
        for units, possible in zip(_UNITS_A_SECOND, (is_fraction, in_ms, True, True), strict=True):
            # A long gap is more likely the turn of a minute, in a time of day without marks.
            is_even = steps.max() / units < _LONGEST_GAP_S
            if possible and is_even and _STEPS_S[0] <= step / units < _STEPS_S[1]:
                return values / units
    return None


def _seconds(year: int, month: int, day: int, hour: int, minute: int, second: int) -> float:
    return datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc).timestamp()


def _columns(names: Sequence[str]) -> list[tuple[str, ...]]:
    numbers = [_NUMBER.findall(name) for name in names]
    return list(zip(*numbers, strict=True)) if len(set(map(len, numbers))) == 1 else []


def _with_fractions(whole: np.ndarray, digits: Sequence[str]) -> np.ndarray | None:
    """Adds milli-, micro- or nanoseconds, unless the digits only count frames.

    None if the time never changes, so that it is only that of the start.
    """
    if not np.ptp(whole):
        return None
    if not all(text.isdigit() for text in digits):
        return whole
    values = np.array(digits, float)
    steps = np.diff(values)
    is_counter = steps.min() >= 0 or np.median(np.abs(steps)) <= 1
    return whole if is_counter else np.asarray(whole + values / 10 ** max(map(len, digits)))
