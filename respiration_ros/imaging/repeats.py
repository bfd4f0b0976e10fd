"""Notices frames that have been shown before: a feed that is held, or one that loops."""

from collections import deque
from statistics import median

import cv2
import numpy as np

_REPEAT_SHARE = 0.03  # of the usual change; a codec keeps refining a held picture a little
# After a pan the usual change is large, and a quiet picture must not then pass for a held one.
_REPEAT_CONTRAST_SHARE = 0.004  # of the picture's standard deviation
_LIVE_FRAMES = 4  # new ones in a second; a clock and key frames give fewer
_HELD_S = 3.2  # a thermal camera's shutter is shorter
_LOOP_S = (1.0, 120.0)
_COMPARED_S, _MOST_FRAMES = 4.0, 2048
# How far the correlation at one lag must stand above that at others: to be a loop, and to stay one.
_LOOP_PROMINENCE, _STILL_LOOPING = 0.12, 0.06
_COMPONENTS, _FITTED_FRAMES = 10, 60


def thumbnail(intensity: np.ndarray) -> np.ndarray:
    """Single pixels, so that noise is kept, from all but the margins where cameras write text."""
    return np.asarray(cv2.resize(intensity, (128, 96), interpolation=cv2.INTER_NEAREST)[14:-14])


def mean_change(pixels: np.ndarray, earlier: np.ndarray) -> float:
    return float(cv2.norm(pixels, earlier, cv2.NORM_L1)) / pixels.size


class HoldDetector:
    def __init__(self) -> None:
        self._previous: np.ndarray | None = None
        self._changes: deque[float] = deque(maxlen=60)
        self._last_second: deque[tuple[float, bool]] = deque()  # stamps, and which were new
        self._live_at = np.inf

    def add(self, stamp: float, pixels: np.ndarray) -> tuple[bool, bool]:
        """Whether this thumbnail repeats the one before, and whether the feed is held."""
        repeated = False
        if self._previous is not None:
            change = mean_change(pixels, self._previous)
            usual = median(self._changes) if self._changes else 0.0
            repeated = bool(
                change <= _REPEAT_SHARE * usual and change <= _REPEAT_CONTRAST_SHARE * pixels.std()
            )
            if not repeated:
                self._changes.append(change)
        self._previous = pixels
        frames = self._last_second
        frames.append((stamp, not repeated))
        while frames[0][0] <= stamp - 1:
            frames.popleft()
        if sum(new for _, new in frames) >= min(_LIVE_FRAMES, len(frames) / 2):
            self._live_at = stamp
        return repeated, stamp - self._live_at > _HELD_S


class LoopDetector:
    """Breathing repeats itself too, but a sensor's noise does not. So the noise is compared."""

    def __init__(self) -> None:
        self._blocks: deque[np.ndarray] = deque(maxlen=3)
        self._recent: deque[np.ndarray] = deque(maxlen=_FITTED_FRAMES)
        self._motions = np.zeros((0, 32 * 17), np.float32)
        self._noise = np.zeros((_MOST_FRAMES, 32 * 17), np.float32)  # a ring
        self._stamps = np.full(_MOST_FRAMES, -np.inf)
        self._count, self._checked_at = 0, -np.inf
        self._is_looping = False

    def add(self, stamp: float, pixels: np.ndarray) -> bool:
        """Whether the newest seconds are a replay."""
        blocks = self._blocks
        blocks.append(cv2.resize(pixels.astype("f4"), (32, 17), interpolation=cv2.INTER_AREA))
        if len(blocks) == 3:
            # A second difference leaves out smooth motion. Only its sign is kept, so that the
            # blocks of a fan, which repeats exactly, do not outweigh the rest.
            self._recent.append(change := (blocks[0] + blocks[2] - 2 * blocks[1]).ravel())
            noise = np.sign(change - (self._motions @ change) @ self._motions)
            noise -= noise.mean()
            row, self._count = self._count % _MOST_FRAMES, self._count + 1
            self._noise[row], self._stamps[row] = noise / (np.linalg.norm(noise) + 1e-9), stamp
        if stamp - self._checked_at >= 1:
            self._checked_at = stamp
            self._fit_motions()
            self._check(stamp)
        return self._is_looping

    def _fit_motions(self) -> None:
        """The principal components of the latest changes. Vibration repeats, and is no noise."""
        if len(self._recent) >= 2 * _COMPONENTS:
            changes = np.array(self._recent)
            motions = np.linalg.eigh(changes @ changes.T)[1][:, -_COMPONENTS:].T @ changes
            self._motions = motions / (np.linalg.norm(motions, axis=1, keepdims=True) + 1e-9)

    def _check(self, stamp: float) -> None:
        kept, recent, shortest = (
            int((self._stamps > stamp - seconds).sum())
            for seconds in (_LOOP_S[1], _COMPARED_S, _LOOP_S[0])
        )
        lags = np.arange(shortest, kept - recent + 1)
        if shortest < 2 or len(lags) <= shortest:
            return
        rows = (self._count - 1 - np.arange(kept)) % _MOST_FRAMES  # newest first
        alike = (self._noise[: self._count] @ self._noise[rows[:recent]].T)[rows]
        frames = np.arange(recent)
        # Key frames resemble each other, so the best few pairs are left out.
        by_lag = np.sort(alike[lags[:, None] + frames, frames])[:, : int(0.85 * recent)].mean(1)
        best = int(by_lag.argmax())
        # A rhythm is nearly as alike a little earlier or later, and a codec's at many lags.
        apart = np.abs(lags - lags[best])
        beside = by_lag[(apart > 1) & (apart < 0.9 * shortest)]
        prominence = by_lag[best] - max(beside.max(initial=0), np.percentile(by_lag, 90))
        needed = _STILL_LOOPING if self._is_looping else _LOOP_PROMINENCE
        self._is_looping = bool(prominence > needed)
