"""Breathing waveforms for made-up traces, far more varied than the simulator's."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.evaluation.waveform_file import read_waveform, waveform_files
from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.people.breaths import uneven_breaths
from respiration_ros.simulation.scene import Breathing, Manner

Random = np.random.Generator


@dataclass(frozen=True, eq=False)
class RealWaveform:
    """At SAMPLE_RATE_HZ, about 1 from trough to peak."""

    volume: np.ndarray
    rate_bpm: float


@dataclass(frozen=True, eq=False)
class SyntheticBreath:
    volume: np.ndarray  # a normal breath is about 1
    breathing: np.ndarray  # False in a hold
    rate_bpm: float

    def warmth(self, lag_s: float, saturation: float) -> np.ndarray:
        """Of the nostrils: a first-order lag behind the flow of air, about 1 peak to peak.

        Air is only as warm as the lungs and as cold as the room, however fast it flows.
        """
        flow = np.gradient(self.volume) / (np.pi * self.rate_bpm / 60 / SAMPLE_RATE_HZ)
        keep = np.exp(-1 / (lag_s * SAMPLE_RATE_HZ))
        warmth = lfilter([1], [1, -keep], -np.tanh(saturation * flow) / np.tanh(saturation))
        return np.asarray(warmth / (np.ptp(np.percentile(warmth, [3, 97])) + 0.05))


def synthetic_breath(
    steps: int, rate_bpm: float, manner: Manner, real: Sequence[RealWaveform], random: Random
) -> SyntheticBreath:
    """With a hold in three of ten."""
    length = steps + 200
    if manner is Manner.QUIET:
        volume = _quiet_volume(length, rate_bpm, real, random)
    else:
        plan, times = Breathing(rate_bpm=rate_bpm, manner=manner), np.arange(2 * length)
        fine = uneven_breaths(plan, times / (2 * SAMPLE_RATE_HZ), random).volume
        volume = fine.reshape(-1, 2).mean(axis=1)
    breathing = np.ones(length, bool)
    if random.random() < 0.3:
        volume, breathing = _with_hold(volume, round(60 * SAMPLE_RATE_HZ / rate_bpm), random)
    return SyntheticBreath(volume[-steps:], breathing[-steps:], rate_bpm)


def _quiet_volume(
    length: int, rate_bpm: float, real: Sequence[RealWaveform], random: Random
) -> np.ndarray:
    # Breaths are counted by a clock that runs faster and slower.
    pace = np.full(length, rate_bpm / 60 / SAMPLE_RATE_HZ)
    depth = np.ones(length)
    if random.random() < 0.15:
        at = random.integers(length)
        changed = np.clip(rate_bpm * log_uniform(random, 0.25, 4), 6, 80) / rate_bpm
        pace[:at] *= changed
        depth[:at] *= changed ** -random.random()
    if random.random() < 0.15:
        depth[random.integers(length) :] *= log_uniform(random, 0.2, 3)
    if random.random() < 0.25:  # sleepers wax and wane
        depth *= np.exp(random.uniform(0, 8) * gaussian_filter1d(random.normal(0, 1, length), 40))
    clock = np.cumsum(pace)
    volume = _real(clock, real, random) if real and random.random() < 0.3 else _drawn(clock, random)
    return np.asarray(volume * gaussian_filter1d(depth, 8))


def _with_hold(volume: np.ndarray, period: int, random: Random) -> tuple[np.ndarray, np.ndarray]:
    """The volume, and for each step whether it is outside the hold."""
    length = len(volume)
    at = random.integers(60, length - 20)
    if random.random() < 0.85:  # most holds come after breathing out
        at = max(at - period, 0) + int(volume[max(at - period, 0) : at].argmin())
    if random.random() < 0.3:  # infants often pause after a sigh
        last = np.exp(-(((np.arange(length) - at) / period + 0.5) ** 4) * 12)
        volume = volume + (volume - volume[at]) * last * log_uniform(random, 1, 6)
    held = int(random.uniform(7, 35) * SAMPLE_RATE_HZ)
    sag = random.uniform(0, 0.1) * np.linspace(0, 1, held)
    resumed = (volume[at:] - volume[at]) * log_uniform(random, 0.7, 2.5) + volume[at] - sag[-1]
    breathing = np.ones(length, bool)
    breathing[at : at + held] = False
    return np.r_[volume[:at], volume[at] - sag, resumed][:length], breathing


def _real(clock: np.ndarray, real: Sequence[RealWaveform], random: Random) -> np.ndarray:
    chosen = real[random.integers(len(real))]
    at = clock * 60 * SAMPLE_RATE_HZ / chosen.rate_bpm
    at += random.uniform(0, max(len(chosen.volume) - at[-1], 0))
    return np.interp(at % len(chosen.volume), np.arange(len(chosen.volume)), chosen.volume)


def _drawn(clock: np.ndarray, random: Random) -> np.ndarray:
    count, unevenness = int(2 * clock[-1]) + 6, log_uniform(random, 0.01, 0.22)
    wander = gaussian_filter1d(random.normal(0, 2 * unevenness, count), 2)
    lengths = np.exp(random.normal(0, unevenness, count) + wander)
    depths = np.exp(random.normal(0, unevenness * random.uniform(1, 2.5), count))
    sighs = random.random(count) < random.choice([0, 0, 0.03, 0.08])
    depths[sighs] *= np.exp(random.uniform(0.6, 2.3, sighs.sum()))
    lengths[sighs] *= 1.4
    longest = 5 * SAMPLE_RATE_HZ * clock[-1] / len(clock)  # 5 s, in breaths
    rests = random.random(count) < random.choice([0, 0, 0.03, 0.08])
    spans = lengths + rests * np.minimum(random.uniform(0.4, 2, count), longest)
    starts = np.r_[0, np.cumsum(spans)]

    number = (np.searchsorted(starts, clock + 1, "right") - 1).clip(0, count - 1)
    phase = (clock + 1 - starts[number]) / lengths[number]
    active = 1 - random.uniform(0, 0.6) ** 2 - random.uniform(0, 0.1)
    inhale = random.uniform(0.3, 0.55) * active
    rising = (phase / inhale).clip(0, 1) ** random.uniform(0.75, 1.2)
    falling = ((phase - inhale) / (active - inhale)).clip(0, 1) ** random.uniform(0.5, 1.1)
    floor = np.interp(clock + 1, starts, random.normal(0, unevenness, count + 1))
    return np.asarray(
        depths[number] * (np.cos(np.pi * falling) - np.cos(np.pi * rising)) / 2 + floor
    )


def read_waveforms(folder: Path) -> list[RealWaveform]:
    """Of the files that `respiration evaluate --waveforms` takes."""
    waveforms = []
    for path in waveform_files(folder):
        wave, rate_hz, marks = read_waveform(path)
        wave = gaussian_filter1d(wave, 0.07 * rate_hz)
        wave = np.interp(
            np.arange(0, len(wave), rate_hz / SAMPLE_RATE_HZ), np.arange(len(wave)), wave
        )
        size = np.ptp(np.percentile(wave, [10, 90])) + 1e-12
        waveforms.append(RealWaveform(wave / size, 60 / float(np.median(np.diff(marks[0])))))
    return waveforms
