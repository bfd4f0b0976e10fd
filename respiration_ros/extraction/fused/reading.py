"""Runs the network on a window of traces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import softmax

from respiration_ros.core.network import Network
from respiration_ros.core.ramp import ramp
from respiration_ros.extraction.fused.camera_echo import camera_echo
from respiration_ros.extraction.fused.explain import breath_band
from respiration_ros.extraction.fused.inputs import Inputs, network_inputs
from respiration_ros.extraction.fused.rows import Rows
from respiration_ros.extraction.fused.traces import WINDOW_STEPS, Traces

SEEN = 0.35  # the probability from which a step's waveform is used
SURE = 0.8  # the probability, or the quality, from which a case counts as settled
# What a rate costs when nothing breathes, and when the waveform is poor, against the worth of one
# that is right. Counting rejects most poor waveforms anyway.
_ABSENT_COST, _HIDDEN_COST = 3.0, 0.35
RECENT_STEPS = 30  # a movement or a shutter this short is bridged
_ECHOES = (0.5, 0.75)  # correlations over which a waveform goes from the subject's to the camera's


@dataclass(frozen=True, eq=False)
class Carriers:
    """How the rows of one kind carry the waveform."""

    share: np.ndarray  # for each row, the share of its power that the waveform explains
    gain: float  # their typical swing for a unit of the waveform, in their own unit


@dataclass(frozen=True, eq=False)
class Reading:
    """For each step, the three probabilities add up to 1."""

    traces: Traces
    inputs: Inputs
    wave: np.ndarray  # of any scale and sign
    seen: np.ndarray  # there is breathing, and `wave` follows it
    absent: np.ndarray  # there is none
    hidden: np.ndarray  # there is, but `wave` does not show it
    upward: float  # the log-odds that inhalation is upward in `wave`

    @cached_property
    def belief(self) -> np.ndarray:
        """For each step: `seen`, against the other two cases weighted by their costs."""
        doubt = _ABSENT_COST * self.absent + _HIDDEN_COST * self.hidden
        return np.asarray(self.seen / (self.seen + doubt))

    @property
    def quality(self) -> float:
        """That breathing has been seen in the last few seconds, and has not stopped since."""
        return float(min(self.belief[-RECENT_STEPS:].max(), 1 - self.absent[-1]))

    @cached_property
    def motion(self) -> Carriers:
        return self._carriers(self.inputs.motion)

    @cached_property
    def heat(self) -> Carriers:
        return self._carriers(self.inputs.heat) if self.inputs.heat else Carriers(np.zeros(1), 0)

    @property
    def is_by_heat(self) -> bool:
        return bool(self.heat.share.max() > self.motion.share.max() + 0.2)

    def _carriers(self, rows: Rows) -> Carriers:
        band, weight = breath_band(len(self.wave)), self.seen.astype(np.float32)
        own = (rows.steps * rows.trust * weight) @ band.T
        wave = band @ (np.diff(self.wave, prepend=self.wave[0]) * rows.trust.mean(axis=0) * weight)
        gains = own @ wave / (wave @ wave + 1e-12)
        share = gains**2 * (wave @ wave) / ((own * own).sum(axis=1) + 1e-20)
        return Carriers(share, float(np.average(np.abs(gains), weights=share**2 + 1e-12)))


def read(network: Network, traces: Traces) -> Reading:
    traces = traces.part(slice(-WINDOW_STEPS, None))
    inputs = network_inputs(traces)
    output = network.run(inputs.rows[None], inputs.features[None], inputs.scene[None])[0]
    output = output[:, -len(traces.seen) :]
    seen, absent, hidden = softmax(output[1:4], axis=0)
    reading = Reading(traces, inputs, output[0], seen, absent, hidden, float(output[4, -1]))
    return _without_camera_echo(reading)


def _without_camera_echo(reading: Reading) -> Reading:
    """Where the camera's own swing explains the waveform, any breath is hidden behind it."""
    wave, camera = reading.wave, reading.traces.camera
    if camera_echo(wave, camera) <= _ECHOES[0]:  # saves working out the waveform's size
        return reading
    echo = camera_echo(wave, camera, least_px=reading.motion.gain * float(wave.std()))
    doubted = reading.seen * ramp(echo, *_ECHOES)
    return replace(reading, seen=reading.seen - doubted, hidden=reading.hidden + doubted)
