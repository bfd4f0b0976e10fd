"""Random movements and smooth transitions, as functions of time in seconds."""

from collections.abc import Callable

import numpy as np

Motion = Callable[[float], float]


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    """Draws a number from `low` to `high`, both positive, whose logarithm is uniform."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def wobble(random: np.random.Generator, low_hz: float, high_hz: float, tones: int = 8) -> Motion:
    """Returns a sum of random sines within a band, with the power of one sine of amplitude 1."""
    angular_frequencies = 2 * np.pi * np.exp(random.uniform(np.log(low_hz), np.log(high_hz), tones))
    phases = random.uniform(0, 2 * np.pi, tones)
    return lambda time: float(np.sin(angular_frequencies * time + phases).sum() / np.sqrt(tones))


def eased(progress: float) -> float:
    """Rises from 0 to 1 along half a cosine as `progress` does, and is constant outside that."""
    return float(1 - np.cos(np.pi * np.clip(progress, 0, 1))) / 2


def fade_in_out(time: float, during: tuple[float, float], ramp_s: float) -> float:
    """Rises from 0 to 1 after the span begins and falls after it ends, each over `ramp_s`."""
    return eased((time - during[0]) / ramp_s) - eased((time - during[1]) / ramp_s)


def episodes(
    random: np.random.Generator, duration_s: float, *, every_s: float, lasting_s: float
) -> Callable[[float], tuple[float, float]]:
    """Schedules an action that recurs at roughly regular intervals.

    The returned function gives the progress through the latest episode, which is below 0 before the
    first and above 1 between episodes, and that episode's side, -1 or 1.
    """
    count = int(duration_s / every_s * 2) + 2
    starts = np.cumsum(random.uniform(0.7, 1.3, count) * every_s)
    lengths = random.uniform(0.7, 1.3, count) * lasting_s
    sides = random.choice([-1.0, 1.0], count)

    def at(time: float) -> tuple[float, float]:
        latest = max(int(np.searchsorted(starts, time)) - 1, 0)
        return float((time - starts[latest]) / lengths[latest]), float(sides[latest])

    return at


def poses(
    random: np.random.Generator,
    duration_s: float,
    size: int,
    every_s: tuple[float, float],
    moving_s: tuple[float, float],
) -> Callable[[float], np.ndarray]:
    """Returns a function that holds a random pose, and now and then glides to a new one.

    A pose is `size` numbers from -1 to 1, and the first is all zeros. `every_s` and `moving_s` are
    the ranges of the interval between glides and of their length.
    """
    count = int(duration_s / every_s[0]) + 2
    starts = np.cumsum(random.uniform(*every_s, count))
    lengths = random.uniform(*moving_s, count)
    held = np.r_[np.zeros((1, size)), random.uniform(-1, 1, (count, size))]

    def at(time: float) -> np.ndarray:
        latest = max(int(np.searchsorted(starts, time)) - 1, 0)
        progress = eased((time - starts[latest]) / lengths[latest])
        return np.asarray(held[latest] + progress * (held[latest + 1] - held[latest]))

    return at
