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

# Between these correlations with the camera's blur, a waveform goes from counting as the subject's
# to counting as the camera's.
_BLUR_CORRELATION_RAMP = (0.5, 0.75)
# A cell carries the breaths if, over this many of the newest samples, its R squared is above this
# share of the best cell's.
_CARRYING_SAMPLES = 100
_CARRYING_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class ChannelRegression:
    """The regression of the channels of one kind, motion or heat, on the waveform."""

    r_squared: np.ndarray  # for each channel, the share of its power that the waveform explains
    gain: float  # their typical swing for a unit of the waveform, in their own unit


@dataclass(frozen=True, eq=False)
class Inference:
    """What the network made of one window, with the traces and the inputs that it was given."""

    traces: Traces
    inputs: Inputs
    wave: np.ndarray  # one value per sample, of any scale and sign
    probabilities: Probabilities
    upright_log_odds: float  # that `wave` rises during inhalation

    @cached_property
    def motion(self) -> ChannelRegression:
        return self._regression(self.inputs.motion)

    @cached_property
    def heat(self) -> ChannelRegression:
        if self.inputs.heat:
            return self._regression(self.inputs.heat)
        return ChannelRegression(np.zeros(1), 0)

    @property
    def is_by_heat(self) -> bool:
        """Whether the waveform shows clearly better in a heat channel than in any of motion."""
        return bool(self.heat.r_squared.max() > self.motion.r_squared.max() + 0.2)

    def breathing_trace(self, cell_boxes: Sequence[Box]) -> BreathingTrace:
        """Returns the waveform with the cells that carry it, for deciding whose breath it is.

        `cell_boxes` are those of the trunk's cells, followed by those of any heat cells.
        """
        by_channel = self._regression(self.inputs.motion, _CARRYING_SAMPLES).r_squared
        by_cell = np.r_[by_channel.reshape(-1, 2).max(axis=1), self.heat.r_squared]
        cells = tuple(compress(cell_boxes, by_cell > _CARRYING_SHARE * by_cell.max()))
        size = self.motion.gain * self.wave.std() * self.motion.r_squared.sum()
        return BreathingTrace(self.wave, self.probabilities.visible, float(size), cells)

    def _regression(self, channels: Channels, samples: int = WINDOW_SAMPLES) -> ChannelRegression:
        """Regresses each channel on the waveform in the band of breathing.

        Only the newest `samples` count, each as far as breathing is visible in it.
        """
        visible = self.probabilities.visible[-samples:].astype(np.float32)
        transform, weight = weighted_dct_matrix(len(visible)), channels.weight[:, -samples:]
        spectra = (channels.increments[:, -samples:] * weight) @ (transform * visible).T
        increments = np.diff(self.wave, prepend=self.wave[0])[-samples:].astype(np.float32)
        wave_spectrum = transform @ (increments * weight.mean(axis=0) * visible)
        wave_power = wave_spectrum @ wave_spectrum
        gains = spectra @ wave_spectrum / (wave_power + 1e-12)
        r_squared = gains**2 * wave_power / ((spectra * spectra).sum(axis=1) + 1e-20)
        gain = np.average(np.abs(gains), weights=r_squared**2 + 1e-12)
        return ChannelRegression(r_squared, float(gain))


def infer(network: Network, traces: Traces) -> Inference:
    """Runs the network on the newest WINDOW_SAMPLES of `traces`, ruling out clocks and blur."""
    traces = without_clock(traces.part(slice(-WINDOW_SAMPLES, None)))
    inputs = network_inputs(traces)
    output = network.run(inputs.channels[None], inputs.features[None], inputs.scene[None])[0]
    output = output[:, -len(traces.has_frames) :]
    wave, logits, upright_log_odds = output[0], output[1:4], float(output[4, -1])
    probabilities = Probabilities(*softmax(logits, axis=0))
    return _without_blur(Inference(traces, inputs, wave, probabilities, upright_log_odds))


def _without_blur(inference: Inference) -> Inference:
    """Moves probability from visible to obscured, as far as blur explains the waveform."""
    wave, camera = inference.wave, inference.traces.camera
    # This first test usually saves the regression that gives the waveform's size in pixels.
    if blur_correlation(wave, camera) <= _BLUR_CORRELATION_RAMP[0]:
        return inference
    wave_px = inference.motion.gain * float(wave.std())
    correlation = blur_correlation(wave, camera, min_swing_px=wave_px)
    before = inference.probabilities
    moved = before.visible * ramp(correlation, *_BLUR_CORRELATION_RAMP)
    after = Probabilities(before.visible - moved, before.absent, before.obscured + moved)
    return replace(inference, probabilities=after)
