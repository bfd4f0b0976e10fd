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
_COMPARED_S, _CHECKED_S, _MOST_FRAMES = 4.0, 2.0, 2048
# How far the correlation at one lag must stand above that at others: to be a loop, and to stay one.
_LOOP_PROMINENCE, _STILL_LOOPING = 0.12, 0.06
_COMPARED_FRAMES = 40  # at most, spread over those seconds
_COMPONENTS, _FITTED_FRAMES = 10, 60


def thumbnail(intensity: np.ndarray) -> np.ndarray:
    """Single pixels, so that noise is kept, from all but the margins where cameras write text."""
    margin = len(intensity) * 14 // 96
    middle = intensity[margin : len(intensity) - margin]
    return np.asarray(cv2.resize(middle, (128, 68), interpolation=cv2.INTER_NEAREST))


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
        self._unsifted: list[tuple[float, np.ndarray]] = []  # stamps, and thumbnails
        self._blocks = self._recent = np.zeros((0, 32 * 17), np.float32)
        self._noise = np.zeros((_MOST_FRAMES, 32 * 17), np.float32)  # a ring
        self._stamps = np.full(_MOST_FRAMES, -np.inf)
        self._count, self._checked_at = 0, -np.inf
        self._is_looping = False

    def add(self, stamp: float, pixels: np.ndarray) -> bool:
        """Whether the newest seconds are a replay."""
        self._unsifted.append((stamp, pixels))
        if stamp - self._checked_at >= _CHECKED_S or len(self._unsifted) > _MOST_FRAMES // 8:
            self._checked_at = stamp
            self._keep_noise()
            self._check(stamp)
        return self._is_looping

    def _keep_noise(self) -> None:
        stamps, thumbnails = zip(*self._unsifted, strict=True)
        self._unsifted = []
        stacked, size = np.concatenate(thumbnails, dtype=np.float32), (32, 17 * len(stamps))
        blocks = cv2.resize(stacked, size, interpolation=cv2.INTER_AREA).reshape(len(stamps), -1)
        self._blocks = blocks = np.concatenate([self._blocks[-2:], blocks])
        # A second difference leaves out smooth motion. Only its sign is kept, so that the blocks
        # of a fan, which repeats exactly, do not outweigh the rest.
        if not len(changes := np.diff(blocks, 2, axis=0)):
            return
        motions = self._motions()
        self._recent = np.concatenate([self._recent, changes])[-_FITTED_FRAMES:]
        noise = np.sign(changes - (changes @ motions.T) @ motions)
        noise -= noise.mean(axis=1, keepdims=True)
        rows = (self._count + np.arange(len(noise))) % _MOST_FRAMES
        self._noise[rows] = noise / (np.linalg.norm(noise, axis=1, keepdims=True) + 1e-9)
        self._stamps[rows], self._count = stamps[-len(noise) :], self._count + len(noise)

    def _motions(self) -> np.ndarray:
        """The principal components of the latest changes. Vibration repeats, and is no noise."""
        if len(changes := self._recent) < 2 * _COMPONENTS:
            return changes[:0]
        motions = np.linalg.eigh(changes @ changes.T)[1][:, -_COMPONENTS:].T @ changes
        return np.asarray(motions / (np.linalg.norm(motions, axis=1, keepdims=True) + 1e-9))

    def _check(self, stamp: float) -> None:
        kept, recent, shortest = (
            int((self._stamps > stamp - seconds).sum())
            for seconds in (_LOOP_S[1], _COMPARED_S, _LOOP_S[0])
        )
        lags = np.arange(shortest, kept - recent + 1)
        if shortest < 2 or len(lags) <= shortest:
            return
        rows = (self._count - 1 - np.arange(kept)) % _MOST_FRAMES  # newest first
        frames = np.linspace(0, recent - 1, min(recent, _COMPARED_FRAMES)).round().astype(int)
        alike = (self._noise[: self._count] @ self._noise[rows[frames]].T)[rows]
        pairs = alike[lags[:, None] + frames, np.arange(len(frames))]
        # Key frames resemble each other, so the best few pairs are left out.
        kept = int(0.85 * len(frames))
        by_lag = np.partition(pairs, kept)[:, :kept].mean(1)
        best = int(by_lag.argmax())
        # A rhythm is nearly as alike a little earlier or later, and a codec's at many lags.
        apart = np.abs(lags - lags[best])
        beside = by_lag[(apart > 1) & (apart < 0.9 * shortest)]
        prominence = by_lag[best] - max(beside.max(initial=0), float(np.percentile(by_lag, 90)))
        needed = _STILL_LOOPING if self._is_looping else _LOOP_PROMINENCE
        self._is_looping = bool(prominence > needed)
