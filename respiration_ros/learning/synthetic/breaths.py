"""Breathing waveforms for synthetic traces. They are far more varied than the simulator's."""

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
    """A recorded waveform, resampled to SAMPLE_RATE_HZ and about 1 from trough to peak."""

    volume: np.ndarray
    rate_bpm: float


@dataclass(frozen=True, eq=False)
class SyntheticBreath:
    """The breathing of one window, with a value for each sample."""

    volume: np.ndarray  # a normal breath is about 1
    breathing: np.ndarray  # False in a hold
    rate_bpm: float

    def warmth(self, lag_s: float, saturation: float) -> np.ndarray:
        """Returns the warmth of the nostrils, about 1 from peak to peak.

        It follows the flow of air with a first-order lag. The flow saturates, because air is only
        as warm as the lungs and as cold as the room, however fast it flows.
        """
        flow = np.gradient(self.volume) / (np.pi * self.rate_bpm / 60 / SAMPLE_RATE_HZ)
        feedback = np.exp(-1 / (lag_s * SAMPLE_RATE_HZ))
        warmth = lfilter([1], [1, -feedback], -np.tanh(saturation * flow) / np.tanh(saturation))
        return np.asarray(warmth / (np.ptp(np.percentile(warmth, [3, 97])) + 0.05))


def synthetic_breath(
    samples: int,
    rate_bpm: float,
    manner: Manner,
    real_waveforms: Sequence[RealWaveform],
    random: Random,
) -> SyntheticBreath:
    """Draws `samples` of breathing. Three times in ten, a hold is added."""
    length = samples + 200
    if manner is Manner.QUIET:
        volume = _quiet_volume(length, rate_bpm, real_waveforms, random)
    else:
        plan, times = Breathing(rate_bpm=rate_bpm, manner=manner), np.arange(2 * length)
        fine = uneven_breaths(plan, times / (2 * SAMPLE_RATE_HZ), random).volume
        volume = fine.reshape(-1, 2).mean(axis=1)
    breathing = np.ones(length, bool)
    if random.random() < 0.3:
        volume, breathing = _with_hold(volume, round(60 * SAMPLE_RATE_HZ / rate_bpm), random)
    return SyntheticBreath(volume[-samples:], breathing[-samples:], rate_bpm)


def _quiet_volume(
    length: int, rate_bpm: float, real_waveforms: Sequence[RealWaveform], random: Random
) -> np.ndarray:
    # The rate and the depth may change along the way. The sum of the rate is the number of breaths
    # taken so far, at which the waveform is then read.
    breaths_per_sample = np.full(length, rate_bpm / 60 / SAMPLE_RATE_HZ)
    depth = np.ones(length)
    if random.random() < 0.15:
        change_at = random.integers(length)
        rate_ratio = np.clip(rate_bpm * log_uniform(random, 0.25, 4), 6, 80) / rate_bpm
        breaths_per_sample[:change_at] *= rate_ratio
        depth[:change_at] *= rate_ratio ** -random.random()
    if random.random() < 0.15:
        depth[random.integers(length) :] *= log_uniform(random, 0.2, 3)
    if random.random() < 0.25:  # a sleeper's breaths wax and wane
        depth *= np.exp(random.uniform(0, 8) * gaussian_filter1d(random.normal(0, 1, length), 40))
    breath_count = np.cumsum(breaths_per_sample)
    volume = (
        _from_real_waveform(breath_count, real_waveforms, random)
        if real_waveforms and random.random() < 0.3
        else _modelled_volume(breath_count, random)
    )
    return np.asarray(volume * gaussian_filter1d(depth, 8))


def _with_hold(volume: np.ndarray, period: int, random: Random) -> tuple[np.ndarray, np.ndarray]:
    """Inserts a hold. Returns the new volume, and whether each sample is outside the hold."""
    length = len(volume)
    start = random.integers(60, length - 20)
    if random.random() < 0.85:  # most holds come after breathing out
        start = max(start - period, 0) + int(volume[max(start - period, 0) : start].argmin())
    if random.random() < 0.3:  # infants often pause after a sigh
        last_breath = np.exp(-(((np.arange(length) - start) / period + 0.5) ** 4) * 12)
        volume = volume + (volume - volume[start]) * last_breath * log_uniform(random, 1, 6)
    hold_samples = int(random.uniform(7, 35) * SAMPLE_RATE_HZ)
    sag = random.uniform(0, 0.1) * np.linspace(0, 1, hold_samples)
    resumed = (
        (volume[start:] - volume[start]) * log_uniform(random, 0.7, 2.5) + volume[start] - sag[-1]
    )
    breathing = np.ones(length, bool)
    breathing[start : start + hold_samples] = False
    return np.r_[volume[:start], volume[start] - sag, resumed][:length], breathing


def _from_real_waveform(
    breath_count: np.ndarray, real_waveforms: Sequence[RealWaveform], random: Random
) -> np.ndarray:
    """Plays a random part of a recorded waveform at the pace that `breath_count` sets."""
    chosen = real_waveforms[random.integers(len(real_waveforms))]
    positions = breath_count * 60 * SAMPLE_RATE_HZ / chosen.rate_bpm
    positions += random.uniform(0, max(len(chosen.volume) - positions[-1], 0))
    return np.interp(positions % len(chosen.volume), np.arange(len(chosen.volume)), chosen.volume)


def _modelled_volume(breath_count: np.ndarray, random: Random) -> np.ndarray:
    """Draws uneven breaths with sighs and rests, at the pace that `breath_count` sets."""
    count, unevenness = int(2 * breath_count[-1]) + 6, log_uniform(random, 0.01, 0.22)
    wander = gaussian_filter1d(random.normal(0, 2 * unevenness, count), 2)
    lengths = np.exp(random.normal(0, unevenness, count) + wander)
    depths = np.exp(random.normal(0, unevenness * random.uniform(1, 2.5), count))
    sighs = random.random(count) < random.choice([0, 0, 0.03, 0.08])
    depths[sighs] *= np.exp(random.uniform(0.6, 2.3, sighs.sum()))
    lengths[sighs] *= 1.4
    max_rest = 5 * SAMPLE_RATE_HZ * breath_count[-1] / len(breath_count)  # 5 s, in breaths
    rests = random.random(count) < random.choice([0, 0, 0.03, 0.08])
    spans = lengths + rests * np.minimum(random.uniform(0.4, 2, count), max_rest)
    starts = np.r_[0, np.cumsum(spans)]

    number = (np.searchsorted(starts, breath_count + 1, "right") - 1).clip(0, count - 1)
    phase = (breath_count + 1 - starts[number]) / lengths[number]
    active = 1 - random.uniform(0, 0.6) ** 2 - random.uniform(0, 0.1)
    inhale = random.uniform(0.3, 0.55) * active
    rising = (phase / inhale).clip(0, 1) ** random.uniform(0.75, 1.2)
    falling = ((phase - inhale) / (active - inhale)).clip(0, 1) ** random.uniform(0.5, 1.1)
    baseline = np.interp(breath_count + 1, starts, random.normal(0, unevenness, count + 1))
    return np.asarray(
        depths[number] * (np.cos(np.pi * falling) - np.cos(np.pi * rising)) / 2 + baseline
    )


def read_waveforms(folder: Path) -> list[RealWaveform]:
    """Reads a folder of the files that `respiration evaluate --waveforms` takes."""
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
