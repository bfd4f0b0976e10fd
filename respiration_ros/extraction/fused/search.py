"""Looks for one repeating waveform that many cells share.

Only a few plain combinations of the cells are tried. A free search among hundreds of cells finds
a perfect rhythm in any noise.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.spectrum import band, noise_level, position_gain
from respiration_ros.extraction.method import SAMPLE_RATE_HZ

_RATES_HZ = (4.5 / 60, 85 / 60)
_MIN_CYCLES = 2.0
_MAX_CHANNEL_GAIN = 5.0  # over noise; no single cell may outvote the rest
# Chance makes two breaths look alike far more often than ten.
_CYCLES, _PURITY_NEEDED = (2, 3, 5, 9), (0.85, 0.72, 0.55, 0.42)
PLAIN_EVIDENCE = 6.0  # standard errors
MAX_EVIDENCE = 20.0  # so that a few sharp cells do not decide the depth
_DAMPING = 2.0  # how much stronger than a cell's noise a shared disturbance must be to be cancelled


@dataclass(frozen=True, eq=False)
class Rhythm:
    hertz: float
    margin: float  # by how much it is purer than chance allows
    waveform: np.ndarray  # band coefficients, of length 1
    loading: np.ndarray  # waveform to columns
    scatter: np.ndarray  # of each column's coefficients, about the waveform
    to_rms: float  # from coefficients' length to the root mean square of position
    cycles: float  # in the window
    is_current: bool  # it is the waveform so far

    @property
    def evidence(self) -> np.ndarray:
        """Each column's loading, in standard errors."""
        return np.abs(self.loading) / self.scatter


class Search:
    def __init__(self, change: np.ndarray, usable: np.ndarray, channels: Channels) -> None:
        self._length, self._usable, self._channels = len(change), usable, channels
        self._hertz, matrix = band(self._length)
        self._table = (matrix @ change).astype(float) * usable
        size = np.sqrt((self._table**2).mean(axis=0))
        self._scale = usable / np.maximum(noise_level(self._table), size / _MAX_CHANNEL_GAIN)

    def rhythms(self, current: np.ndarray | None) -> Iterator[Rhythm]:
        """The best first. `current` is the band of the waveform so far, and is tried too."""
        scored = []
        for waveform, expected in [
            *([(current, True)] if current is not None else []),
            *self._candidates(),
        ]:
            margin, centre = self._purity(waveform)
            if expected:
                # Sharp breaths look purer in position. So does drift, so only these may.
                lenient = self._purity(
                    waveform * np.hypot(self._hertz, 0.4) / np.hypot(self._hertz, 0.15)
                )
                margin, centre = max((margin, centre), (lenient[0] - 0.03, lenient[1]))
            if margin > (0 if expected else 0.06):
                rank = margin + (0.05 if waveform is current else expected)
                scored.append((rank, margin, centre, waveform))
        for _, margin, centre, waveform in sorted(scored, key=lambda one: -one[0]):
            if self._goes_on(waveform, self._hertz[centre]):
                yield self._rhythm(waveform, centre, margin, waveform is current)

    def sway(self) -> Rhythm | None:
        """The body's sideways motion, if that clearly repeats."""
        channels = self._channels
        sideways = (channels.response @ channels.sideways).ravel()
        waveform = self._table[:, channels.motion] @ (sideways * self._scale[channels.motion] ** 2)
        margin, centre = self._purity(waveform)
        return self._rhythm(waveform, centre, margin, False) if margin > 0 else None

    def weights(self, rhythm: Rhythm, columns: slice) -> tuple[np.ndarray, float]:
        """The weights that pass the rhythm whole and the least else, and the noise they leave.

        Cells count by their evidence, and what disturbs many of them alike cancels out.
        """
        scatter = np.maximum(rhythm.scatter, np.abs(rhythm.loading) / MAX_EVIDENCE)
        # A cell that hardly responds has little scatter, but is no better for it.
        motion = self._channels.motion
        if self._usable[motion].any():
            scatter[motion] = np.maximum(
                scatter[motion], np.median(scatter[motion][self._usable[motion]])
            )
        per_scatter = np.zeros(len(scatter))
        per_scatter[columns] = (self._usable / scatter)[columns]
        rest = (self._table - np.outer(rhythm.waveform, rhythm.loading)) * per_scatter
        evidence = rhythm.loading * per_scatter
        # A loading within its own error is mostly chance.
        wanted = evidence * evidence**2 / (evidence**2 + 6)
        count = len(rest)
        # Slow leaning and small moves of the head hardly show in one window, but fill a hold.
        expected = np.zeros((5, len(scatter)))
        expected[:, self._channels.motion] = self._channels.fidgets
        expected *= per_scatter
        expected *= 8 * np.sqrt(count) / (np.linalg.norm(expected, axis=1, keepdims=True) + 1e-12)
        unwanted = np.r_[rest, expected]
        gram = unwanted @ unwanted.T + _DAMPING * count * np.eye(len(unwanted))
        weights = wanted - unwanted.T @ np.linalg.solve(gram, unwanted @ wanted)
        weights /= weights @ evidence
        own = rest - rest @ (top := _components(rest.T, 4)) @ top.T
        noise = np.linalg.norm(weights * own.std(axis=0)) * np.sqrt(count / self._length)
        return weights * per_scatter, float(noise)

    def _candidates(self) -> Iterator[tuple[np.ndarray, bool]]:
        """Each with whether it is where breathing is expected: the chest rising toward the head."""
        channels = self._channels
        scale = self._scale[channels.motion]
        motion = self._table[:, channels.motion] * scale
        lift = (channels.response @ channels.up * channels.on_chest[:, None]).ravel() * scale
        yield motion @ lift, True
        yield from ((waveform, False) for waveform in _components(motion, 2).T)
        heat = (self._table * self._scale)[:, channels.heat][:, self._usable[channels.heat]]
        if heat.size:
            yield from ((waveform, False) for waveform in _components(heat, 2).T)

    def _goes_on(self, waveform: np.ndarray, hertz: float) -> bool:
        """Weights fitted to a rhythm that has ended would cancel whatever has taken its place."""
        low_pass = 1 / (1 + (self._hertz / (2.5 * hertz)) ** 4)
        steps = (waveform * np.hypot(self._hertz, 0.4) ** 2 * low_pass) @ band(self._length)[1]
        newest = round(max(3.0, 0.9 / hertz) * SAMPLE_RATE_HZ)
        return bool(steps[-newest:].std() > 0.45 * steps.std())

    def _purity(self, waveform: np.ndarray) -> tuple[float, int]:
        """By how much the best rate's share of the energy is enough, and that rate's row."""
        near, harmonic, needed = _rate_bands(self._length)
        energy = waveform**2 / (waveform @ waveform + 1e-30)
        own = near @ energy
        share = own + np.minimum(harmonic @ energy, 0.7 * own)
        best = int(np.argmax(share + own))
        return float(share[best] - needed[best]), best

    def _rhythm(self, waveform: np.ndarray, centre: int, margin: float, is_current: bool) -> Rhythm:
        near, harmonic, _ = _rate_bands(self._length)
        energy = waveform**2 * near[centre]
        hertz = float(energy @ self._hertz / energy.sum())
        # Drift below the rate is not part of the breath.
        waveform = waveform * np.where(
            near[centre] + harmonic[centre] > 0, 1, 0.2 + 0.5 * (self._hertz > 0.6 * hertz)
        )
        waveform /= np.linalg.norm(waveform)
        loading = waveform @ self._table
        scatter = (self._table - np.outer(waveform, loading)).std(axis=0) + 1e-9
        return Rhythm(
            hertz,
            margin,
            waveform,
            loading,
            scatter,
            position_gain(hertz) * self._length**-0.5,
            hertz * self._length / SAMPLE_RATE_HZ,
            is_current,
        )


def _components(table: np.ndarray, count: int) -> np.ndarray:
    """The strongest waveforms that the columns share, as columns."""
    if len(table) > table.shape[1]:
        found = table @ np.linalg.eigh(table.T @ table)[1][:, : -count - 1 : -1]
        return found / (np.linalg.norm(found, axis=0) + 1e-30)
    return np.linalg.eigh(table @ table.T)[1][:, : -count - 1 : -1]


@lru_cache(maxsize=16)
def _rate_bands(length: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each rate: the coefficients near it, those near twice it, and the purity it needs."""
    hertz, seconds = band(length)[0], length / SAMPLE_RATE_HZ
    centres = hertz[:, None]
    width = np.maximum(0.8 / seconds, 0.15 * centres)
    near = np.abs(hertz - centres) <= width
    harmonic = (np.abs(hertz - 2 * centres) <= 1.3 * width) & ~near
    needed = np.interp(hertz * seconds, _CYCLES, _PURITY_NEEDED) + 0.3 * (near | harmonic).mean(
        axis=1
    )
    possible = (
        (hertz * seconds >= _MIN_CYCLES - 0.01) & (hertz >= _RATES_HZ[0]) & (hertz <= _RATES_HZ[1])
    )
    return near * 1.0, harmonic * 1.0, np.where(possible, np.minimum(needed, 0.92), np.inf)
