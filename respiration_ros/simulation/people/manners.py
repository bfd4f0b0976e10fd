"""Uneven ways to breathe: in conversation, laughing, crying, and an infant's periodic breathing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.scene import Manner

Random = np.random.Generator


@dataclass(frozen=True)
class Cycle:
    """One breath. Volumes are in quiet breaths, from the level at which the lungs rest."""

    inhale_s: float
    exhale_s: float
    rest_s: float
    top: float  # the volume at the end of the inhalation
    bottom: float = 0.0  # the volume at the end of the exhalation
    is_voiced: bool = False  # a voice lets the air out at an even pace
    ripple: float = 0.0  # the size of the jerks of a laugh or a sob

    @property
    def length_s(self) -> float:
        return self.inhale_s + self.exhale_s + self.rest_s

    def volume(self, seconds: np.ndarray, start: float) -> np.ndarray:
        """Returns the volume at `seconds` into the breath, which began at the volume `start`."""
        rising = (seconds / self.inhale_s).clip(0, 1)
        falling = ((seconds - self.inhale_s) / self.exhale_s).clip(0, 1)
        passive = (1 - np.cos(np.pi * falling**0.8)) / 2
        exhaled = 0.85 * falling + 0.15 * passive if self.is_voiced else passive
        jerks = self.ripple * np.sin(2 * np.pi * 4.5 * seconds) * np.sin(np.pi * falling)
        inhaled = (1 - np.cos(np.pi * rising)) / 2
        return np.asarray(
            start + (self.top - start) * inhaled - (self.top - self.bottom) * exhaled + jerks
        )


def cycles(manner: Manner, rate_bpm: float, random: Random) -> Iterator[Cycle]:
    """Yields breaths without end. `rate_bpm` is the rate of the quiet ones among them."""
    period_s, unevenness = 60 / rate_bpm, random.uniform(0.08, 0.22)
    if manner is Manner.PERIODIC:
        while True:
            yield from _burst(period_s, random)
    vocal_share = random.uniform(0.3, 0.85)
    is_vocal = random.random() < vocal_share
    while True:
        share = vocal_share if is_vocal else 1 - vocal_share
        left_s = share * log_uniform(random, 6, 50)
        while left_s > 0:
            cycle = _VOICES[manner](random) if is_vocal else _quiet(period_s, unevenness, random)
            left_s -= cycle.length_s
            yield cycle
        is_vocal = not is_vocal


def _quiet(period_s: float, unevenness: float, random: Random, depth: float = 1.0) -> Cycle:
    length = period_s * np.exp(random.normal(0, unevenness))
    inhale, rest = random.uniform(0.33, 0.45), random.uniform(0, 0.15)
    top = depth * np.exp(random.normal(0, 1.5 * unevenness))
    bottom = random.normal(0, 0.5 * unevenness) * min(top, 1)
    return Cycle(inhale * length, (1 - inhale - rest) * length, rest * length, top, bottom)


def _phrase(random: Random) -> Cycle:
    """Returns a quick inhalation and a few seconds of speech. A longer phrase takes more air."""
    if random.random() < 0.06:
        return _laugh(random)
    exhale_s = float(np.clip(3.0 * np.exp(random.normal(0, 0.5)), 0.8, 8))
    used = exhale_s**0.6 * log_uniform(random, 0.45, 0.95)
    top = 0.35 + 0.5 * used * random.uniform(0.7, 1.4)
    inhale_s, rest_s = log_uniform(random, 0.4, 1.1), random.uniform(0, 0.3)
    bottom = min(top - used, 0.15)
    return Cycle(inhale_s, exhale_s, rest_s, top, bottom, is_voiced=True, ripple=0.02)


def _laugh(random: Random) -> Cycle:
    """A laugh empties the lungs far below their resting level, so the next breath is deep."""
    inhale_s, exhale_s = random.uniform(0.4, 0.9), log_uniform(random, 0.9, 3.5)
    top, bottom = random.uniform(0.6, 1.5), -random.uniform(0.4, 1.5)
    return Cycle(
        inhale_s, exhale_s, random.uniform(0, 0.5), top, bottom, is_voiced=True, ripple=0.12
    )


def _cry(random: Random) -> Cycle:
    inhale_s, exhale_s = random.uniform(0.25, 0.5), log_uniform(random, 0.6, 2.8)
    top, bottom = log_uniform(random, 1.2, 3), -random.uniform(0, 1)
    return Cycle(
        inhale_s, exhale_s, random.uniform(0, 0.4), top, bottom, is_voiced=True, ripple=0.1
    )


def _burst(period_s: float, random: Random) -> Iterator[Cycle]:
    """Yields breaths that wax and wane for under 20 s, then a pause too short for an apnea."""
    count = max(3, round(random.uniform(7, 17) / period_s))
    for number in range(count):
        depth = 0.55 + 0.65 * np.sin(np.pi * (number + 0.5) / count)
        cycle = _quiet(period_s, 0.08, random, depth)
        rest_s = random.uniform(3, 7) if number == count - 1 else cycle.rest_s
        yield Cycle(cycle.inhale_s, cycle.exhale_s, rest_s, cycle.top, cycle.bottom)


_VOICES: dict[Manner, Callable[[Random], Cycle]] = {
    Manner.SPEECH: _phrase,
    Manner.LAUGHTER: lambda random: (_laugh if random.random() < 0.6 else _phrase)(random),
    Manner.CRYING: _cry,
}
