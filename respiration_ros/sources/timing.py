"""Repairs the times of recorded frames.

The functions yield pairs of a time in seconds and an item, such as a frame or a file's path.
"""

import logging
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from statistics import median
from typing import TypeVar

from respiration_ros.imaging.stamps import MIN_INTERVAL_S, STAMPS_TO_JUDGE, stamp_fault

logger = logging.getLogger(__name__)

Item = TypeVar("Item")
_MAX_BUNCH_FRAMES = 120  # A longer run of nearly equal stamps means that the clock stands still.
_MAX_SPREAD_INTERVAL_S = 0.65  # A bunch that would spread more thinly than this follows a gap.
_JUMP_S = 0.5
_LAGS_KEPT = 100
_MIN_CLOCK_RATIO = 0.7  # Two clocks agree if the slower runs at more than this share of the faster.
_MAX_STAMP_REPEATS = 3  # A stamp that comes more often than this is from a clock that has stopped.


def evened(timed: Iterable[tuple[float, Item]]) -> Iterator[tuple[float, Item]]:
    """Spreads frames that were stamped in a bunch over the time since the bunch before."""
    previous_end, warned = None, False
    for bunch in _bunches(timed):
        end, count = bunch[-1][0], len(bunch)
        interval = 0 if previous_end is None else (end - previous_end) / count
        if count > 1 and MIN_INTERVAL_S < interval < _MAX_SPREAD_INTERVAL_S:
            bunch = [
                (end - (count - 1 - index) * interval, item)
                for index, (_, item) in enumerate(bunch)
            ]
            if count > 2 and not warned:
                logger.warning("The frames' stamps come in bunches; spreading them out evenly.")
                warned = True
        previous_end = end
        yield from bunch


def unwrapped(timed: Iterable[tuple[float, Item]]) -> Iterator[tuple[float, Item]]:
    """Keeps time rising where it starts again, as when streams are joined or a counter wraps."""
    items, offset, interval = iter(timed), 0.0, 0.0
    previous: deque[float] = deque(maxlen=2)
    current = next(items, None)
    while current is not None:
        (time, item), following = current, next(items, None)
        # Time has started again if two stamps in a row lie behind the two before them. A single
        # stray stamp is passed on, for `StampGuard` to drop.
        if following and len(previous) == 2 and max(time, following[0]) < min(previous) - _JUMP_S:
            if not offset:
                logger.warning("The frames' times start again midway; reading on as one.")
            offset += previous[1] + interval - time
            previous.clear()
        if previous and MIN_INTERVAL_S < time - previous[-1] <= 1:
            interval = time - previous[-1]
        previous.append(time)
        yield time + offset, item
        current = following


def by_better_clock(timed: Iterable[tuple[float, float, Item]]) -> Iterator[tuple[float, Item]]:
    """Takes (driver's stamp, recorder's time, item), and yields (the better time, item).

    The stamps are the more exact, so the recorder's times count only where the stamps are wrong.
    """
    rest = iter(timed)
    first = list(islice(rest, 2 * STAMPS_TO_JUDGE))
    fault = stamp_fault([stamp for stamp, _, _ in first])
    recorder_fault = stamp_fault([recorded for _, recorded, _ in first])
    everything = chain(first, rest)
    if fault and (not recorder_fault or first[0][0] == first[-1][0] or _is_far_off(first)):
        logger.warning(f"The images' stamps {fault}; using the times they were recorded.")
        return evened((recorded, item) for _, recorded, item in everything)
    ratio = 1.0 if recorder_fault else _clock_ratio(first)
    if not (clocks_agree := _MIN_CLOCK_RATIO < ratio < 1 / _MIN_CLOCK_RATIO):
        logger.warning(
            f"The images' stamps run {ratio:.2g} times as fast as the recorder's clock, as in a "
            "bag recorded from a playback. Going by the stamps; if they are wrong, give fps."
        )
    if recorder_fault or not clocks_agree:
        return evened(unwrapped((stamp, item) for stamp, _, item in everything))
    return evened(unwrapped(_without_jumps(everything)))


def _clock_ratio(first: list[tuple[float, float, Item]]) -> float:
    """Returns how many times as fast as the recorder's clock the stamps run.

    Each ratio spans several frames, since frames arrive unevenly.
    """
    pairs = zip(first, first[len(first) // 4 :], strict=False)
    ratios = [(b[0] - a[0]) / (b[1] - a[1]) for a, b in pairs if b[1] > a[1]]
    return median(ratios) if len(first) >= STAMPS_TO_JUDGE and ratios else 1.0


def _is_far_off(first: list[tuple[float, float, Item]]) -> bool:
    """Whether the stamps run at a wholly wrong speed, while the recorder's are only uneven."""
    stamped, recorded = first[-1][0] - first[0][0], first[-1][1] - first[0][1]
    return bool(recorded > MIN_INTERVAL_S * len(first) and not 0.1 < stamped / recorded < 10)


def _without_jumps(timed: Iterable[tuple[float, float, Item]]) -> Iterator[tuple[float, Item]]:
    """Takes out each leap of the stamps that the recorder's clock did not make."""
    lags: deque[float] = deque(maxlen=_LAGS_KEPT)
    offset, last, warned = 0.0, (0.0, 0.0), False
    stamps: deque[float] = deque(maxlen=_MAX_STAMP_REPEATS + 1)
    for stamp, recorded, item in timed:
        stamps.append(stamp)
        interval, recorded_interval = stamp + offset - last[0], recorded - last[1]
        # A frame can come late, but not much earlier than any before it.
        leapt = lags and (
            interval < -_JUMP_S or recorded - stamp - offset < min(lags) - 2 * _JUMP_S
        )
        if (leapt or stamps.count(stamp) > _MAX_STAMP_REPEATS) and recorded_interval >= 0:
            offset += recorded_interval - interval
            if not warned:
                fault = f"leaps by {interval:.0f} s" if leapt else "stops"
                logger.warning(f"The camera's clock {fault}; going by the recorder's there.")
                warned = True
        last = stamp + offset, recorded
        lags.append(recorded - last[0])
        yield last[0], item


def _bunches(timed: Iterable[tuple[float, Item]]) -> Iterator[list[tuple[float, Item]]]:
    bunch: list[tuple[float, Item]] = []
    for entry in timed:
        together = bunch and 0 <= entry[0] - bunch[-1][0] < MIN_INTERVAL_S
        if bunch and not (together and len(bunch) < _MAX_BUNCH_FRAMES):
            yield bunch
            bunch = []
        bunch.append(entry)
    if bunch:
        yield bunch
