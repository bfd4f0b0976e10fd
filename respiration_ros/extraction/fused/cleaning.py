"""Takes the camera's motion out of the cells, and drops those that something else moved."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from respiration_ros.core.ramp import ramp
from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.spectrum import band_size, round_length
from respiration_ros.extraction.history import Steps
from respiration_ros.extraction.method import SAMPLE_RATE_HZ

# A cell follows the camera by about its own shift. Without a bound, a trace of breathing in the
# background would be scaled up until it cancelled the breathing itself.
_MAX_GAIN = 1.5
_SHAKE_PX = (0.03, 0.06)  # from ignored to fully taken out
_MAX_TRAVEL = 0.045  # body sizes sideways in a second
_MAX_SPEED = 0.3  # body sizes a second; faster than any breath
_OUTLIER_FACTOR = 5.0
_MARGIN_STEPS = 5


@dataclass(frozen=True, eq=False)
class Table:
    """A window of steps, oldest first."""

    raw: np.ndarray  # every column, as read
    change: np.ndarray  # the measured columns, without the camera's motion
    trusted: np.ndarray  # for each step and measured column
    usable: np.ndarray  # for each measured column: worth learning from
    body: np.ndarray  # the whole body's shift and turn, in pixels
    moving: np.ndarray  # for each step: the person is shifting about

    def last(self, count: int) -> "Table":
        return self.rows(slice(-count, None))

    def rows(self, which: slice) -> "Table":
        by_step = ("raw", "change", "trusted", "body", "moving")
        return replace(self, **{name: getattr(self, name)[which] for name in by_step})

    def steadied(self, body_gains: np.ndarray | None) -> np.ndarray:
        return self.change if body_gains is None else self.change - self.body @ body_gains


def clean(
    steps: Steps,
    channels: Channels,
    usable: np.ndarray,
    unobstructed: np.ndarray,
    reach: np.ndarray | None,
) -> Table:
    """`reach` is each column's step when breathing, if that is known."""
    change = _without_camera(steps, channels)
    trusted = _calm_cells(change, steps, channels, usable, reach) & unobstructed
    body = _body_motion(change, trusted, channels)
    cells = change[:, channels.motion].reshape(len(change), -1, 2)
    calm = trusted[:, channels.motion][:, ::2] * channels.clarity.astype(np.float32)
    trunk = calm * (channels.on_chest if channels.chest else 1)
    step = (trunk[:, None] @ cells)[:, 0] / (trunk.sum(axis=1, keepdims=True) + 30)
    travel = cv2.blur(step, (1, 9)) * 9 / channels.size_px
    along, across = travel @ channels.up, travel @ channels.sideways
    shifting = (np.abs(across) > _MAX_TRAVEL) | (np.abs(along) > 2.5 * _MAX_TRAVEL)
    shifting |= calm.sum(axis=1) < 0.15 * channels.clarity.sum()
    moving = (
        cv2.dilate(shifting.view(np.uint8), np.ones((2 * _MARGIN_STEPS + 1, 1), np.uint8)).ravel()
        > 0
    )
    return Table(steps.change, change, trusted & ~moving[:, None], usable, body, moving)


def body_gains(table: Table, channels: Channels) -> np.ndarray:
    """How each column follows the body's shift and turn."""
    return _gains(table.body, table.change, table.trusted, channels)


def shake_share(camera: np.ndarray) -> float:
    """0 for a still camera, whose background gives only noise and traces of others' breathing."""
    return ramp(band_size(camera[-round_length(min(len(camera), 150)) :, :2]), *_SHAKE_PX)


def _body_motion(change: np.ndarray, trusted: np.ndarray, channels: Channels) -> np.ndarray:
    weight = trusted[:, channels.motion] * np.repeat(channels.rigid_weight, 2).astype(np.float32)
    return _least_squares(_ideal_gains(channels), change[:, channels.motion], weight, damping=1.0)


def _ideal_gains(channels: Channels) -> np.ndarray:
    return (channels.rigid_basis / (1, 1, channels.size_px)).reshape(-1, 3).astype(np.float32)


def _gains(
    causes: np.ndarray, change: np.ndarray, known: np.ndarray, channels: Channels
) -> np.ndarray:
    """Starts from geometry, which settles what the data cannot: a shift that goes with a turn."""
    ideal = np.zeros((change.shape[1], 3), np.float32)
    ideal[channels.motion] = _ideal_gains(channels)
    # Clipped, so that a passing hand does not set them.
    limit = 4 * np.abs(change).mean(axis=0) + _MAX_GAIN * np.abs(causes).sum(axis=1, keepdims=True)
    rest = np.clip(change, -limit, limit) - causes @ ideal.T
    damping = 0.003 * float((causes**2).sum()) + 1e-6
    gains = ideal + _least_squares(causes, rest.T, known.T.astype(np.float32), damping)
    return gains.T


def _least_squares(
    causes: np.ndarray, effects: np.ndarray, weight: np.ndarray, damping: float
) -> np.ndarray:
    """Fits each row of `effects`, with its own row of weights, to the three columns of `causes`."""
    normal = (weight @ (causes[:, :, None] * causes[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
    drive = (effects * weight) @ causes
    return np.linalg.solve(normal + damping * np.eye(3), drive[..., None])[..., 0].astype(
        np.float32
    )


def _without_camera(steps: Steps, channels: Channels) -> np.ndarray:
    """The measured columns, less what follows the background's shift and turn."""
    change = steps.change[:, channels.measured]
    camera = steps.change[:, channels.camera] * np.array([1, 1, channels.size_px], np.float32)
    if not (share := shake_share(camera)):
        return change
    gains = _gains(camera, change, steps.valid[:, channels.measured], channels)
    bound = np.r_[np.full(channels.motion.stop, _MAX_GAIN), channels.heat_slope].astype(np.float32)
    return change - camera @ (share * np.clip(gains, -bound, bound))


def _calm_cells(
    change: np.ndarray,
    steps: Steps,
    channels: Channels,
    usable: np.ndarray,
    reach: np.ndarray | None,
) -> np.ndarray:
    """Where each measured column can be trusted."""
    pace = np.abs(cv2.blur(change, (1, 3)))
    speed = np.maximum(pace[:, channels.motion][:, ::2], pace[:, channels.motion][:, 1::2])
    usual = np.sort(speed[::3], axis=0)[len(speed[::3]) * 2 // 3] + 1e-6
    if reach is not None:
        usual = np.maximum(usual, reach[channels.motion].reshape(-1, 2).max(axis=1))
    ratio = speed / usual
    in_use = usable[channels.motion][::2]
    # A sigh speeds up many cells together; a hand speeds up a few.
    together = (
        np.sort(ratio[:, in_use], axis=1)[:, in_use.sum() * 2 // 3, None] if in_use.any() else 1.0
    )
    wild = (ratio > _OUTLIER_FACTOR * np.maximum(together, 1)) & (speed > 0.002 * channels.size_px)
    wild |= speed * SAMPLE_RATE_HZ > _MAX_SPEED * channels.size_px
    wild |= ~steps.valid[:, channels.motion][:, ::2]

    bad = ~steps.valid[:, channels.measured]
    bad[:, channels.motion] = np.repeat(wild, 2, axis=1)
    if channels.face:
        bad[:, channels.heat] |= wild[:, ~channels.on_chest].mean(axis=1, keepdims=True) > 0.4
    return cv2.dilate(bad.view(np.uint8), np.ones((_MARGIN_STEPS, 1), np.uint8)) == 0
