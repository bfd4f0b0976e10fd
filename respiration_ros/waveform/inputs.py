"""What the network reads: the busiest traces, each also with its known causes taken out."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.motion.traces import (
    HEAT_SIDE,
    TRUNK_SIDE,
    WINDOW_SAMPLES,
    Traces,
    cells_apart,
)
from respiration_ros.motion.trunk_fit import fit_trunk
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
# The rows: cell motions, heat cells, then the camera's, the trunk's and the head's similarity.
MOTION, HEAT, FITS = slice(0, 56), slice(56, 68), slice(68, 80)
ROWS = FITS.stop
_CAMERA, _TRUNK, _HEAD = (slice(at, at + 4) for at in range(FITS.start, FITS.stop, 4))
# Each row is shown in four views:
# 0. with the camera's motion and the trunk's vibration regressed out;
# 1. motion rows less the trunk's similarity, heat rows less the head's, and fits as they are;
# 2. view 0, less the trunk's sideways shift and its turn;
# 3. view 2, less the head's shift.
VARIANTS = 4
CHANNEL_FEATURES, SCENE_FEATURES = 36, 11
# The columns of a row's features. The numbers that scale them only bring them near 1, and the
# weights were trained with them: changing one means training again.
_IS_MOTION, _IS_HEAT, _WHICH_FIT = 0, 1, slice(2, 9)
_GEOMETRY, _TEXTURE, _CORRELATIONS = slice(9, 17), slice(17, 19), slice(19, 21)
_HEAT_CELL, _LOG_AMPLITUDES, _SUBJECT = slice(21, 23), slice(23, 29), slice(29, CHANNEL_FEATURES)
_FIT_CODES = np.c_[np.eye(3).repeat(4, axis=0), np.tile(np.eye(4), (3, 1))]
_LARGEST_STEP = 50.0  # in usual steps
_NEIGHBOURS, _HEAT_NEIGHBOURS = cells_apart((TRUNK_SIDE,) * 2, 2), cells_apart((HEAT_SIDE,) * 2)


@dataclass(frozen=True, eq=False)
class Inputs:
    """A window shorter than WINDOW_SAMPLES lies at the end, after zeros."""

    # ROWS x (VIEWS, then trust and fit error) x steps; each view's usual size is 1.
    channels: np.ndarray
    features: np.ndarray  # ROWS x CHANNEL_FEATURES: each row's kind, place on the body and noise
    scene: np.ndarray  # SCENE_FEATURES x steps
    motion: MotionChannels  # all that there are; these and `heat` are not for the network
    heat: Channels | None


def network_inputs(traces: Traces) -> Inputs:
    """Of the last WINDOW_SAMPLES at most."""
    traces = traces.part(slice(-WINDOW_SAMPLES, None))
    count, size = len(traces.has_frames), traces.size_px
    fit = fit_trunk(traces)
    motion, intact = motion_channels(traces, fit.in_view.T), frame_weight(traces)
    heat = heat_channels(traces) if traces.heat.size else None
    trunk, basis = fit.steps, fit.basis
    oriented = bool(traces.to_head.any())
    up = traces.to_head / np.hypot(*traces.to_head) if oriented else np.array([0, -1.0])
    body_axes = np.array([(-up[1], up[0]), up], np.float32)

    steps, weight, excess = np.zeros((3, ROWS, count), np.float32)
    noise, features = np.ones(ROWS, np.float32), np.zeros((ROWS, CHANNEL_FEATURES), np.float32)

    def take(rows: Channels, chosen: np.ndarray, to: slice, unit: np.ndarray) -> None:
        steps[to], noise[to] = rows.steps[chosen] / unit[:, None], rows.noise[chosen] / abs(unit)
        weight[to], excess[to] = rows.weight[chosen], rows.excess[chosen]

    chosen, correlations = _busiest(motion, _count(MOTION), _NEIGHBOURS, motion.noise**-0.3)
    # Each direction has two signs; take that toward the head.
    sign = np.where(motion.direction[chosen] @ up < 0, -1, 1).astype(np.float32)
    take(motion, chosen, MOTION, sign)
    direction = motion.direction[chosen] * sign[:, None]
    place, pointing = traces.offsets[chosen // 2] @ body_axes.T, direction @ body_axes.T
    reads = (direction[:, None] @ basis[chosen // 2])[:, 0]
    features[MOTION, _IS_MOTION] = 1
    features[MOTION, _GEOMETRY] = np.c_[
        place,
        np.abs(place[:, 0]),
        pointing,
        pointing[:, 0] * np.sign(place[:, 0]),
        (pointing * place).sum(axis=1),
        (reads[:, :2] * direction).sum(axis=1),
    ]
    log_error = np.log(motion.usual_error[chosen]) / 2 + 1
    features[MOTION, _TEXTURE] = np.c_[motion.strength[chosen], log_error]
    features[MOTION, _CORRELATIONS] = correlations
    if heat:
        chosen, correlations = _busiest(heat, _count(HEAT), _HEAT_NEIGHBOURS, 1 / heat.noise)
        # In pixels of the shift that would look the same, so that motion can be regressed out.
        slope = (traces.heat_slope[chosen] + np.median(traces.heat_slope, axis=-1) + 1e-4).astype(
            np.float32
        )
        take(heat, chosen, HEAT, slope)
        from_nose = traces.from_nose[chosen]
        features[HEAT, _IS_HEAT], features[HEAT, _CORRELATIONS] = 1, correlations
        features[HEAT, _HEAT_CELL] = np.c_[
            np.nan_to_num(np.exp(-4 * from_nose**2), nan=0.5), np.log(slope) / 2 + 2
        ]

    fits = np.concatenate([traces.camera.T, trunk.T, traces.head.T]).reshape(3, 4, count)
    fits[:, :2] = body_axes @ fits[:, :2]
    steps[FITS], noise[FITS] = fits.reshape(-1, count), np.percentile(motion.noise, 10, axis=-1) / 4
    head_excess = traces.head_error / (np.median(traces.head_error, axis=-1) + 1e-6)
    calm = intact / (1 + (motion.activity / 3) ** 4)
    weight[FITS] = calm * np.repeat([traces.camera.any(), True, oriented], 4)[:, None]
    weight[_TRUNK] = intact * fit.weight
    weight[FITS] = without_bursts(steps[FITS], weight[FITS], noise[FITS])
    excess[FITS] = np.repeat([1 + 0 * calm, motion.excess.mean(axis=0), head_excess], 4, axis=0)
    features[FITS, _WHICH_FIT] = _FIT_CODES

    views = _views(steps, weight, steps[MOTION] - reads @ trunk.T, intact)
    usual = robust_mean_magnitude(np.abs(views) * weight).T + 0.003 * noise[:, None]
    raw = robust_mean_magnitude(np.abs(steps) * weight) + 0.003 * noise
    features[:, _LOG_AMPLITUDES] = 0.5 * np.log(
        np.c_[
            usual[:, 0] / noise * 4,
            usual[:, 0] / size * 2e3,
            np.c_[usual[:, 1:], raw] / usual[:, :1],
        ]
    )
    features[:, _SUBJECT] = (
        oriented,
        traces.thermal,
        heat is not None,
        np.log(size / 128),
        np.log(traces.extent[0] / traces.extent[1]) * (up[1] ** 2 - up[0] ** 2),
        np.hypot(*traces.to_head) / size,
        -up[1],
    )
    features *= weight.any(axis=1)[:, None]

    rows = np.zeros((ROWS, VARIANTS + 2, WINDOW_SAMPLES), np.float32)
    shown = rows[..., -count:]
    views *= (1 / usual.T)[..., None]
    shown[:, :VARIANTS] = views.clip(-_LARGEST_STEP, _LARGEST_STEP, out=views).transpose(1, 0, 2)
    shown[:, VARIANTS], shown[:, VARIANTS + 1] = weight, np.log(excess + np.float32(0.3))
    scene = np.zeros((SCENE_FEATURES, WINDOW_SAMPLES), np.float32)
    speeds = np.sqrt((fits**2).sum(axis=1)) / size
    scene[:, -count:] = [
        np.ones(count),
        traces.has_frames,
        *traces.scene.T.clip(0, 1),
        np.log(motion.activity + 0.1),
        *np.log1p(1000 * speeds),
        np.log(motion.excess.mean(axis=0) + 0.1),
        np.log(head_excess + 0.1) * oriented,
    ]
    return Inputs(rows, features, scene, motion, heat)


def _views(
    steps: np.ndarray, weight: np.ndarray, bending: np.ndarray, intact: np.ndarray
) -> np.ndarray:
    """VIEWS x rows x steps. `bending` is what the trunk's similarity leaves of the cell motions,
    and `intact` the trust in the picture at each step."""
    views = np.empty((VARIANTS, *steps.shape), np.float32)
    views[0] = regress_out(steps, steps[_CAMERA], weight)
    views[0] = regress_out(views[0], broadband_vibration(views[0, _TRUNK][:2] * intact), weight)
    views[0, _CAMERA] = steps[_CAMERA]
    views[2] = regress_out(views[0], views[0, _TRUNK][::2], weight)
    views[3] = regress_out(views[2], views[2, _HEAD][:2], weight)
    views[1, MOTION], views[1, FITS] = bending, steps[FITS]
    views[1, HEAT] = regress_out(steps[HEAT], steps[_HEAD], weight[HEAT])
    return views


def _busiest(
    rows: Channels, count: int, neighbours: np.ndarray, favour: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows with the most in the breath's band, against their noise.

    With them comes each one's best correlation with a neighbouring cell, and with any other.
    """
    band = (rows.steps * rows.weight) @ weighted_dct_matrix(rows.steps.shape[1]).T
    size = np.sqrt(np.einsum("rf,rf->r", band, band)) + 1e-12
    chosen = np.argsort(-size / rows.noise * favour)[:count]
    band /= size[:, None]
    alike, near = np.abs(band[chosen] @ band.T), neighbours[chosen]
    return chosen, np.c_[(alike * (near == 1)).max(axis=1), (alike * (near > 1)).max(axis=1)]


def _count(rows: slice) -> int:
    return int(rows.stop - rows.start)
