"""How one person's breathing shows in the cells.

It is learnt while they breathe and held when they stop, so that noise is never weighed up into
breaths and the waveform keeps its scale.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from respiration_ros.core.ramp import ramp
from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.cleaning import Table
from respiration_ros.extraction.fused.search import MAX_EVIDENCE, Rhythm
from respiration_ros.extraction.fused.spectrum import band, noise_level, position_gain, round_length
from respiration_ros.extraction.method import SAMPLE_RATE_HZ

_FADED = 0.4
_MIN_SHARE = 0.3  # of the evidence; with less in view, a step is unmeasured


@dataclass(frozen=True, eq=False)
class Course:
    """A window's waveform, as a signature sees it."""

    steps: np.ndarray
    measured: np.ndarray
    quality: float = 0.0
    strength: float = 0.0  # of the last breath's length, against the breathing that was learnt

    @property
    def faded(self) -> bool:
        """A hold, or breathing of another shape."""
        return self.strength < _FADED

    @property
    def still(self) -> bool:
        return self.strength < _FADED / 2


@dataclass(frozen=True, eq=False)
class Signature:
    weights: np.ndarray
    loading: np.ndarray
    metric: np.ndarray  # weighs the columns when two loadings are compared
    importance: np.ndarray  # each column's share of the evidence
    noise: float
    hertz: float = 0.25
    size: float = 0.0  # of the waveform when it was learnt
    units: tuple[float, float] = (0.0, 0.0)  # pixels, and heat, in one unit of the waveform
    anchor: float = 0.0  # pixels in a unit when plain motion was first seen
    body_gains: np.ndarray | None = None  # where the body's shift and turn are taken out first

    @staticmethod
    def learnt(rhythm: Rhythm, weights: np.ndarray, noise: float, size: float) -> "Signature":
        """Scaled so that the rhythm has this size; a negative one turns it over."""
        gain = size / rhythm.to_rms
        importance = np.minimum(np.maximum(rhythm.evidence - 2, 0), MAX_EVIDENCE) ** 2 * (
            weights != 0
        )
        return Signature(
            weights * gain,
            rhythm.loading / gain,
            (weights != 0) / np.maximum(rhythm.scatter, np.abs(rhythm.loading) / MAX_EVIDENCE),
            importance / importance.sum(),
            noise * abs(gain) * position_gain(max(rhythm.hertz, 0.3)),
            rhythm.hertz,
            abs(size),
        )

    @staticmethod
    def assumed(change: np.ndarray, channels: Channels, usable: np.ndarray) -> "Signature":
        """Until breathing is found: the chest's mean motion toward the head, in pixels."""
        loading = np.zeros(len(usable))
        counted = channels.on_chest if channels.chest else ~channels.on_chest
        loading[channels.motion] = (channels.response @ channels.up * counted[:, None]).ravel()
        loading *= usable
        hertz, matrix = band(len(change))
        scatter = noise_level(matrix @ change)
        weights = loading / (loading @ loading + 1e-9)
        noise = np.linalg.norm(weights * scatter) * (len(hertz) / len(change)) ** 0.5
        return Signature(
            weights,
            loading,
            usable / scatter,
            loading * weights,
            float(noise) * position_gain(0.3) + 0.01,
        )

    def combine(self, table: Table) -> tuple[np.ndarray, np.ndarray]:
        """The waveform's steps, and which were measured. Lost cells are filled from the rest."""
        trusted = table.trusted
        known = table.steadied(self.body_gains) * trusted
        share = trusted @ self.importance.astype(np.float32)
        vote = self.importance / np.where(self.importance > 0, self.loading, 1)
        rough = known @ vote.astype(np.float32) / np.maximum(share, 1e-6)
        lost = ~trusted @ (self.weights * self.loading).astype(np.float32)
        measured = share >= _MIN_SHARE
        steps = known @ self.weights.astype(np.float32) + lost * rough
        # Fast breathing is all jumps.
        return (_without_jumps(steps) if self.hertz < 0.55 else steps) * measured, measured

    @property
    def reach(self) -> np.ndarray:
        """Each column's usual step in a breath."""
        return np.abs(self.loading) * self.size * 2 * np.pi * self.hertz / SAMPLE_RATE_HZ

    def follow(self, table: Table) -> Course:
        steps, measured = self.combine(table)
        span = min(80 if self.hertz > 0.2 else 140, round_length(len(steps)))
        last_breath = np.cumsum(steps[-round(max(3.0, 1 / self.hertz) * SAMPLE_RATE_HZ) :])
        quality = self._agreement(table.last(span), steps[-span:])
        return Course(steps, measured, quality, float(last_breath.std()) / self.size)

    def _agreement(self, table: Table, steps: np.ndarray) -> float:
        """0 to 1: the waveform stands above its noise, and the cells move as when learnt."""
        _, matrix = band(len(steps))
        waveform = matrix @ steps
        energy = float(waveform @ waveform) + 1e-18
        filled = np.where(
            table.trusted,
            table.steadied(self.body_gains),
            steps[:, None] * self.loading.astype(np.float32),
        )
        loading = (waveform @ matrix) @ filled / energy
        now, learnt = loading * self.metric, self.loading * self.metric
        likeness = now @ learnt / (np.linalg.norm(now) * np.linalg.norm(learnt) + 1e-18)
        strength = (energy / len(steps)) ** 0.5 * position_gain(max(self.hertz, 0.3)) / self.noise
        return ramp(strength, 1.3, 3.0) * ramp(likeness, 0.35, 0.75)


def _without_jumps(steps: np.ndarray) -> np.ndarray:
    """A jolt or a shutter can leave one wrong step, which would stay in the waveform for good."""
    usual = median_filter(steps, 5, mode="nearest")
    error = steps - usual
    # Noise comes straight back; what the next and the previous step do not undo is a jump.
    lasting = np.abs(uniform_filter1d(error, 5)) * 5
    typical = np.sort(np.abs(error))[len(error) * 4 // 5]
    return np.where((np.abs(error) > 4 * typical) & (lasting > 0.6 * np.abs(error)), usual, steps)
