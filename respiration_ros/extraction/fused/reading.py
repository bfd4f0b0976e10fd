"""Runs the network on a window of traces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from respiration_ros.core.network import Network
from respiration_ros.core.ramp import ramp
from respiration_ros.extraction.fused.blur import blur_correlation
from respiration_ros.extraction.fused.explain import weighted_dct_matrix
from respiration_ros.extraction.fused.inputs import Inputs, network_inputs
from respiration_ros.extraction.fused.rows import Rows
from respiration_ros.extraction.fused.traces import WINDOW_STEPS, Traces

MIN_P_SEEN = 0.35  # the probability from which a step's waveform is used
SURE = 0.8  # the probability, or the quality, from which a case counts as settled
# The costs of giving a rate when breathing is absent and when it is hidden, where a right rate
# gains 1. Counting rejects most poor waveforms anyway.
_ABSENT_COST, _HIDDEN_COST = 3.0, 0.35
RECENT_STEPS = 30  # a movement or a shutter this short is bridged
# Over these correlations a waveform goes from being the subject's to being the camera's.
_BLUR_CORRELATION_RAMP = (0.5, 0.75)


@dataclass(frozen=True, eq=False)
class RowRegression:
    """How the rows of one kind carry the waveform."""

    r_squared: np.ndarray  # for each row, the share of its power that the waveform explains
    gain: float  # their typical swing for a unit of the waveform, in their own unit


@dataclass(frozen=True, eq=False)
class Reading:
    """For each step, the three probabilities add up to 1."""

    traces: Traces
    inputs: Inputs
    wave: np.ndarray  # of any scale and sign
    p_seen: np.ndarray  # there is breathing, and `wave` follows it
    p_absent: np.ndarray  # there is none
    p_hidden: np.ndarray  # there is, but `wave` does not show it
    upward: float  # the log-odds that inhalation is upward in `wave`

    @cached_property
    def belief(self) -> np.ndarray:
        """For each step: `p_seen`, against the other two cases weighted by their costs."""
        doubt = _ABSENT_COST * self.p_absent + _HIDDEN_COST * self.p_hidden
        return np.asarray(self.p_seen / (self.p_seen + doubt))

    @property
    def quality(self) -> float:
        """That breathing has been seen in the last few seconds, and has not stopped since."""
        return float(min(self.belief[-RECENT_STEPS:].max(), 1 - self.p_absent[-1]))

    @cached_property
    def motion(self) -> RowRegression:
        return self._regression(self.inputs.motion)

    @cached_property
    def heat(self) -> RowRegression:
        return (
            self._regression(self.inputs.heat)
            if self.inputs.heat
            else RowRegression(np.zeros(1), 0)
        )

    @property
    def is_by_heat(self) -> bool:
        return bool(self.heat.r_squared.max() > self.motion.r_squared.max() + 0.2)

    def _regression(self, rows: Rows) -> RowRegression:
        band, weight = weighted_dct_matrix(len(self.wave)), self.p_seen.astype(np.float32)
        own = (rows.steps * rows.trust * weight) @ band.T
        wave = band @ (np.diff(self.wave, prepend=self.wave[0]) * rows.trust.mean(axis=0) * weight)
        gains = own @ wave / (wave @ wave + 1e-12)
        r_squared = gains**2 * (wave @ wave) / ((own * own).sum(axis=1) + 1e-20)
        return RowRegression(
            r_squared, float(np.average(np.abs(gains), weights=r_squared**2 + 1e-12))
        )


def read(network: Network, traces: Traces) -> Reading:
    traces = traces.part(slice(-WINDOW_STEPS, None))
    inputs = network_inputs(traces)
    output = network.run(inputs.rows[None], inputs.features[None], inputs.scene[None])[0]
    output = output[:, -len(traces.seen) :]
    odds = np.exp(output[1:4] - output[1:4].max(axis=0))
    seen, absent, hidden = odds / odds.sum(axis=0)
    reading = Reading(traces, inputs, output[0], seen, absent, hidden, float(output[4, -1]))
    return _without_blur(reading)


def _without_blur(reading: Reading) -> Reading:
    """Where the camera's own swing explains the waveform, any breath is hidden behind it."""
    wave, camera = reading.wave, reading.traces.camera
    if (
        blur_correlation(wave, camera) <= _BLUR_CORRELATION_RAMP[0]
    ):  # saves working out the waveform's size
        return reading
    echo = blur_correlation(wave, camera, least_px=reading.motion.gain * float(wave.std()))
    doubted = reading.p_seen * ramp(echo, *_BLUR_CORRELATION_RAMP)
    return replace(reading, p_seen=reading.p_seen - doubted, p_hidden=reading.p_hidden + doubted)
