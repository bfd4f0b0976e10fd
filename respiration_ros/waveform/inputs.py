"""Builds the network's inputs from a window of traces.

The strongest channels are chosen, and each is given in several variants, from which different known
causes of motion have been regressed out. The numbers that scale the inputs only bring them near 1,
but the weights were trained with them, so changing one means training again.
"""

from dataclasses import dataclass

import numpy as np

from respiration_ros.motion.traces import (
    HEAT_SIDE,
    TRUNK_SIDE,
    WINDOW_SAMPLES,
    Traces,
    cell_distances,
)
from respiration_ros.motion.trunk_fit import TrunkFit, fit_trunk
from respiration_ros.waveform.channels import (
    Channels,
    MotionChannels,
    frame_weight,
    heat_channels,
    motion_channels,
    robust_mean_magnitude,
    without_bursts,
)
from respiration_ros.waveform.regression import (
    broadband_vibration,
    regress_out,
    weighted_dct_matrix,
)

# Weights record the version of these inputs. Raise it with any change to their layout or meaning.
INPUTS_VERSION = 1
# The channels are cell motions, heat cells, and the similarity transforms ("similarities") that are
# fitted to the motion of the camera, the trunk and the head. Each transform has four channels: its
# sideways shift, upward shift, rotation and zoom.
MOTION, HEAT, FITS = slice(0, 56), slice(56, 68), slice(68, 80)
CHANNELS = FITS.stop
_CAMERA, _TRUNK, _HEAD = (slice(start, start + 4) for start in range(FITS.start, FITS.stop, 4))
# Each channel is given in four variants:
# 0. with the camera's motion and the trunk's vibration regressed out;
# 1. with the trunk's transform subtracted from the motion channels, the head's transform regressed
#    out of the heat channels, and the transforms themselves unchanged;
# 2. variant 0, with the trunk's sideways shift and rotation regressed out too;
# 3. variant 2, with the head's shift regressed out too.
VARIANTS = 4
CHANNEL_FEATURES = 36
SCENE_FEATURES = 11

# These are the columns of a channel's features.
_IS_MOTION = 0
_IS_HEAT = 1
_WHICH_FIT = slice(2, 9)  # one-hot codes of which similarity it is, and of which parameter
_GEOMETRY = slice(9, 17)  # where a motion channel lies on the body, and which way it points
_TEXTURE = slice(17, 19)  # a motion channel's strength and usual fit error
_CORRELATIONS = slice(19, 21)  # with the neighbouring cells, and with those farther away
_HEAT_CELL = slice(21, 23)  # a heat channel's nearness to the nose, and its gradient
_LOG_AMPLITUDES = slice(23, 29)
_SUBJECT = slice(29, CHANNEL_FEATURES)  # the same for every channel

_FIT_CODES = np.c_[np.eye(3).repeat(4, axis=0), np.tile(np.eye(4), (3, 1))]
_MAX_INCREMENT = 50.0  # times the variant's usual amplitude
_MOTION_DISTANCES = cell_distances((TRUNK_SIDE,) * 2, 2)
_HEAT_DISTANCES = cell_distances((HEAT_SIDE,) * 2)


@dataclass(frozen=True, eq=False)
class Inputs:
    """The network's three input arrays, and the channels that they were chosen from."""

    # CHANNELS x (VARIANTS + 2) x WINDOW_SAMPLES: the variants' increments, each scaled to a usual
    # amplitude of 1, then the weight and the log of the relative fit error.
    channels: np.ndarray
    features: np.ndarray  # CHANNELS x CHANNEL_FEATURES: each one's kind, place and noise
    scene: np.ndarray  # SCENE_FEATURES x WINDOW_SAMPLES: what disturbs all channels at once
    motion: MotionChannels  # all the motion channels, chosen or not
    heat: Channels | None  # all the heat channels, if there are any


class _Selection:
    """The network's channels while they are being filled in. The fields are as in `Channels`."""

    def __init__(self, samples: int) -> None:
        self.increments, self.weight, self.relative_error = np.zeros(
            (3, CHANNELS, samples), np.float32
        )
        self.noise = np.ones(CHANNELS, np.float32)
        self.features = np.zeros((CHANNELS, CHANNEL_FEATURES), np.float32)

    def fill(self, target: slice, source: Channels, chosen: np.ndarray, unit: np.ndarray) -> None:
        """Copies the `chosen` channels of `source` to `target`, each divided by its `unit`."""
        self.increments[target] = source.increments[chosen] / unit[:, None]
        self.noise[target] = source.noise[chosen] / abs(unit)
        self.weight[target] = source.weight[chosen]
        self.relative_error[target] = source.relative_error[chosen]


def network_inputs(traces: Traces) -> Inputs:
    """Returns the inputs for the newest WINDOW_SAMPLES of `traces`.

    A shorter window is padded with zeros at its start.
    """
    traces = traces.part(slice(-WINDOW_SAMPLES, None))
    trunk = fit_trunk(traces)
    motion = motion_channels(traces, trunk.unoccluded.T)
    heat = heat_channels(traces) if traces.heat.size else None
    similarities = _similarities_on_body_axes(traces, trunk)

    selection = _Selection(len(traces.has_frames))
    trunk_basis = _add_motion_channels(selection, traces, motion, trunk)
    if heat:
        _add_heat_channels(selection, traces, heat)
    _add_fit_channels(selection, traces, motion, trunk, similarities)

    non_rigid = selection.increments[MOTION] - trunk_basis @ trunk.increments.T
    variants = _variants(selection, non_rigid, frame_weight(traces))
    amplitudes = _amplitude(variants, selection).T
    features = selection.features
    features[:, _LOG_AMPLITUDES] = _log_amplitudes(amplitudes, selection, traces.size_px)
    features[:, _SUBJECT] = _subject_features(traces)
    features *= selection.weight.any(axis=1)[:, None]
    channels = _channel_input(variants, amplitudes, selection)
    return Inputs(channels, features, _scene_input(traces, motion, similarities), motion, heat)


def _has_head(traces: Traces) -> bool:
    return bool(traces.to_head.any())


def _up(traces: Traces) -> np.ndarray:
    """Returns the unit vector toward the head, or toward the picture's top if there is no head."""
    return traces.to_head / np.hypot(*traces.to_head) if _has_head(traces) else np.array([0, -1.0])


def _body_axes(traces: Traces) -> np.ndarray:
    """Returns the matrix that takes the picture's x and y to the body's sideways and up."""
    up = _up(traces)
    return np.array([(-up[1], up[0]), up], np.float32)


def _similarities_on_body_axes(traces: Traces, trunk: TrunkFit) -> np.ndarray:
    """Returns the camera's, the trunk's and the head's similarity (3 x 4 x samples)."""
    stacked = np.concatenate([traces.camera.T, trunk.increments.T, traces.head.T])
    similarities = stacked.reshape(3, 4, len(traces.has_frames))
    similarities[:, :2] = _body_axes(traces) @ similarities[:, :2]
    return similarities


def _relative_head_error(traces: Traces) -> np.ndarray:
    return np.asarray(traces.head_error / (np.median(traces.head_error) + 1e-6))


def _add_motion_channels(
    selection: _Selection, traces: Traces, motion: MotionChannels, trunk: TrunkFit
) -> np.ndarray:
    """Fills in MOTION. Returns what each channel measures of the trunk's four parameters."""
    chosen, correlations = _strongest(motion, _count(MOTION), _MOTION_DISTANCES, motion.noise**-0.3)
    cells, body_axes = chosen // 2, _body_axes(traces)
    # An eigenvector's sign is arbitrary, so each channel is made to point toward the head.
    sign = np.where(motion.direction[chosen] @ _up(traces) < 0, -1, 1).astype(np.float32)
    selection.fill(MOTION, motion, chosen, sign)

    direction = motion.direction[chosen] * sign[:, None]
    position, body_direction = traces.offsets[cells] @ body_axes.T, direction @ body_axes.T
    trunk_basis: np.ndarray = (direction[:, None] @ trunk.basis[cells])[:, 0]
    features = selection.features[MOTION]
    features[:, _IS_MOTION] = 1
    features[:, _GEOMETRY] = np.c_[
        position,
        np.abs(position[:, 0]),  # the distance from the midline
        body_direction,
        body_direction[:, 0] * np.sign(position[:, 0]),  # how far it points away from the midline
        (body_direction * position).sum(axis=1),  # how far it points away from the centre
        (trunk_basis[:, :2] * direction).sum(axis=1),  # its response to a shift along itself
    ]
    log_error = np.log(motion.usual_error[chosen]) / 2 + 1
    features[:, _TEXTURE] = np.c_[motion.strength[chosen], log_error]
    features[:, _CORRELATIONS] = correlations
    return trunk_basis


def _add_heat_channels(selection: _Selection, traces: Traces, heat: Channels) -> None:
    chosen, correlations = _strongest(heat, _count(HEAT), _HEAT_DISTANCES, 1 / heat.noise)
    # Dividing by the slope expresses heat as the shift in pixels that would look the same, so that
    # motion can be regressed out of it.
    slope = (traces.heat_slope[chosen] + np.median(traces.heat_slope) + 1e-4).astype(np.float32)
    selection.fill(HEAT, heat, chosen, slope)

    near_nose = np.nan_to_num(np.exp(-4 * traces.from_nose[chosen] ** 2), nan=0.5)
    features = selection.features[HEAT]
    features[:, _IS_HEAT] = 1
    features[:, _CORRELATIONS] = correlations
    features[:, _HEAT_CELL] = np.c_[near_nose, np.log(slope) / 2 + 2]


def _add_fit_channels(
    selection: _Selection,
    traces: Traces,
    motion: MotionChannels,
    trunk: TrunkFit,
    similarities: np.ndarray,
) -> None:
    increments, weight, noise = selection.increments, selection.weight, selection.noise
    increments[FITS] = similarities.reshape(_count(FITS), -1)
    noise[FITS] = np.percentile(motion.noise, 10) / 4

    # The camera and the head lose weight while the cells are unusually active. The trunk's fit is
    # robust to that, and has a weight of its own.
    picture_weight = frame_weight(traces)
    is_measured = np.repeat([traces.camera.any(), True, _has_head(traces)], 4)
    weight[FITS] = picture_weight / (1 + (motion.activity / 3) ** 4) * is_measured[:, None]
    weight[_TRUNK] = picture_weight * trunk.weight
    weight[FITS] = without_bursts(increments[FITS], weight[FITS], noise[FITS])

    selection.relative_error[_CAMERA] = 1
    selection.relative_error[_TRUNK] = motion.relative_error.mean(axis=0)
    selection.relative_error[_HEAD] = _relative_head_error(traces)
    selection.features[FITS, _WHICH_FIT] = _FIT_CODES


def _variants(
    selection: _Selection, non_rigid: np.ndarray, picture_weight: np.ndarray
) -> np.ndarray:
    """Returns the increments of each variant (VARIANTS x CHANNELS x samples).

    `non_rigid` is what the trunk's similarity leaves of the motion channels.
    """
    increments, weight = selection.increments, selection.weight
    variants = np.empty((VARIANTS, *increments.shape), np.float32)
    variants[0] = regress_out(increments, increments[_CAMERA], weight)
    vibration = broadband_vibration(variants[0, _TRUNK][:2] * picture_weight)
    variants[0] = regress_out(variants[0], vibration, weight)
    variants[0, _CAMERA] = increments[_CAMERA]

    variants[1, MOTION] = non_rigid
    variants[1, HEAT] = regress_out(increments[HEAT], increments[_HEAD], weight[HEAT])
    variants[1, FITS] = increments[FITS]

    sway_and_turn = variants[0, _TRUNK][::2]
    variants[2] = regress_out(variants[0], sway_and_turn, weight)
    head_shift = variants[2, _HEAD][:2]
    variants[3] = regress_out(variants[2], head_shift, weight)
    return variants


def _amplitude(increments: np.ndarray, selection: _Selection) -> np.ndarray:
    """Returns the usual size of `increments` (... x CHANNELS x samples), which is never zero."""
    usual = robust_mean_magnitude(np.abs(increments) * selection.weight)
    return np.asarray(usual + 0.003 * selection.noise)


def _log_amplitudes(amplitudes: np.ndarray, selection: _Selection, size_px: float) -> np.ndarray:
    """Returns the features that keep what scaling by `amplitudes` (CHANNELS x VARIANTS) hides."""
    raw = _amplitude(selection.increments, selection)
    over_noise = amplitudes[:, 0] / selection.noise * 4
    over_trunk_size = amplitudes[:, 0] / size_px * 2e3
    others_over_first = np.c_[amplitudes[:, 1:], raw] / amplitudes[:, :1]
    return np.asarray(0.5 * np.log(np.c_[over_noise, over_trunk_size, others_over_first]))


def _subject_features(traces: Traces) -> tuple[float, ...]:
    up = _up(traces)
    # The last factor swaps width and height for somebody who lies across the picture.
    log_aspect = np.log(traces.extent[0] / traces.extent[1]) * (up[1] ** 2 - up[0] ** 2)
    return (
        _has_head(traces),
        traces.thermal,
        traces.heat.size > 0,
        np.log(traces.size_px / 128),
        log_aspect,
        np.hypot(*traces.to_head) / traces.size_px,
        -up[1],
    )


def _channel_input(
    variants: np.ndarray, amplitudes: np.ndarray, selection: _Selection
) -> np.ndarray:
    """Returns `Inputs.channels`. To save a copy, `variants` is scaled in place."""
    variants *= (1 / amplitudes.T)[..., None]
    variants.clip(-_MAX_INCREMENT, _MAX_INCREMENT, out=variants)
    channels = np.zeros((CHANNELS, VARIANTS + 2, WINDOW_SAMPLES), np.float32)
    window = channels[..., -variants.shape[-1] :]
    window[:, :VARIANTS] = variants.transpose(1, 0, 2)
    window[:, VARIANTS] = selection.weight
    window[:, VARIANTS + 1] = np.log(selection.relative_error + np.float32(0.3))
    return channels


def _scene_input(traces: Traces, motion: MotionChannels, similarities: np.ndarray) -> np.ndarray:
    count = len(traces.has_frames)
    speeds = np.sqrt((similarities**2).sum(axis=1)) / traces.size_px
    scene = np.zeros((SCENE_FEATURES, WINDOW_SAMPLES), np.float32)
    scene[:, -count:] = [
        np.ones(count),  # tells the window from its padding
        traces.has_frames,
        *traces.scene.T.clip(0, 1),
        np.log(motion.activity + 0.1),
        *np.log1p(1000 * speeds),
        np.log(motion.relative_error.mean(axis=0) + 0.1),
        np.log(_relative_head_error(traces) + 0.1) * _has_head(traces),
    ]
    return scene


def _strongest(
    channels: Channels, count: int, distances: np.ndarray, preference: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Chooses the channels whose SNR in the band of breathing, times `preference`, is highest.

    Returns their indices, best first, and for each its highest correlation with a channel of a
    neighbouring cell and with one of a cell farther away (count x 2).
    """
    weighted = channels.increments * channels.weight
    spectra = weighted @ weighted_dct_matrix(weighted.shape[1]).T
    norm = np.sqrt(np.einsum("cf,cf->c", spectra, spectra)) + 1e-12
    chosen = np.argsort(-norm / channels.noise * preference)[:count]
    spectra /= norm[:, None]
    correlation, distance = np.abs(spectra[chosen] @ spectra.T), distances[chosen]
    with_neighbours = (correlation * (distance == 1)).max(axis=1)
    with_others = (correlation * (distance > 1)).max(axis=1)
    return chosen, np.c_[with_neighbours, with_others]


def _count(channels: slice) -> int:
    return int(channels.stop - channels.start)
