"""Runs the network on a window of traces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy.special import softmax

from respiration_ros.core.numerics.ramp import ramp
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import Probabilities
from respiration_ros.core.runtime.network import Network
from respiration_ros.motion.traces import WINDOW_SAMPLES, Traces
from respiration_ros.tracking.ownership import BreathingTrace
from respiration_ros.waveform.blur import blur_correlation
from respiration_ros.waveform.channels import Channels
from respiration_ros.waveform.clock import without_clock
from respiration_ros.waveform.inputs import Inputs, network_inputs
from respiration_ros.waveform.regression import weighted_dct_matrix

# Over these correlations a waveform goes from being the subject's to being the camera's.
_BLUR_CORRELATION_RAMP = (0.5, 0.75)
_NEWEST_STEPS = 100
_IN_USE_SHARE = 0.5  # of the best cell's


@dataclass(frozen=True, eq=False)
class ChannelRegression:
    """How the rows of one kind carry the waveform."""

    r_squared: np.ndarray  # for each row, the share of its power that the waveform explains
    gain: float  # their typical swing for a unit of the waveform, in their own unit


@dataclass(frozen=True, eq=False)
class Reading:
    traces: Traces
    inputs: Inputs
    wave: np.ndarray  # of any scale and sign
    probabilities: Probabilities
    upward: float  # the log-odds that inhalation is upward in `wave`

    @cached_property
    def motion(self) -> ChannelRegression:
        return self._regression(self.inputs.motion)

    @cached_property
    def heat(self) -> ChannelRegression:
        return (
            self._regression(self.inputs.heat)
            if self.inputs.heat
            else ChannelRegression(np.zeros(1), 0)
        )

    @property
    def is_by_heat(self) -> bool:
        return bool(self.heat.r_squared.max() > self.motion.r_squared.max() + 0.2)

    def breathing(self, cell_boxes: Sequence[Box]) -> BreathingTrace:
        """`cell_boxes` are those of the trunk's cells, and then those of any heat cells."""
        shares = self._regression(self.inputs.motion, _NEWEST_STEPS).r_squared
        shares = np.r_[shares.reshape(-1, 2).max(axis=1), self.heat.r_squared]
        cells = tuple(compress(cell_boxes, shares > _IN_USE_SHARE * shares.max()))
        size = self.motion.gain * self.wave.std() * self.motion.r_squared.sum()
        return BreathingTrace(self.wave, self.probabilities.visible, float(size), cells)

    def _regression(self, rows: Channels, steps: int = WINDOW_SAMPLES) -> ChannelRegression:
        """Over the newest `steps`."""
        weight = self.probabilities.visible[-steps:].astype(np.float32)
        band, trust = weighted_dct_matrix(len(weight)), rows.weight[:, -steps:]
        own = (rows.steps[:, -steps:] * trust) @ (band * weight).T
        change = np.diff(self.wave, prepend=self.wave[0])[-steps:].astype(np.float32)
        wave = band @ (change * trust.mean(axis=0) * weight)
        gains = own @ wave / (wave @ wave + 1e-12)
        r_squared = gains**2 * (wave @ wave) / ((own * own).sum(axis=1) + 1e-20)
        return ChannelRegression(
            r_squared, float(np.average(np.abs(gains), weights=r_squared**2 + 1e-12))
        )


def read(network: Network, traces: Traces) -> Reading:
    traces = without_clock(traces.part(slice(-WINDOW_SAMPLES, None)))
    inputs = network_inputs(traces)
    output = network.run(inputs.channels[None], inputs.features[None], inputs.scene[None])[0]
    output = output[:, -len(traces.has_frames) :]
    probabilities = Probabilities(*softmax(output[1:4], axis=0))
    reading = Reading(traces, inputs, output[0], probabilities, float(output[4, -1]))
    return _without_blur(reading)


def _without_blur(reading: Reading) -> Reading:
    """Where the camera's own swing explains the waveform, any breath is hidden behind it."""
    wave, camera = reading.wave, reading.traces.camera
    # The first test saves working out the waveform's size.
    if blur_correlation(wave, camera) <= _BLUR_CORRELATION_RAMP[0]:
        return reading
    echo = blur_correlation(wave, camera, least_px=reading.motion.gain * float(wave.std()))
    sure = reading.probabilities
    doubted = sure.visible * ramp(echo, *_BLUR_CORRELATION_RAMP)
    doubtful = Probabilities(sure.visible - doubted, sure.absent, sure.obscured + doubted)
    return replace(reading, probabilities=doubtful)
