"""Notices frames that have been shown before: a feed that is held, or one that loops."""

from collections import deque
from statistics import median

import cv2
import numpy as np

# A frame is a repeat if it changes by no more than this share of the usual change. The share is not
# zero, because a codec keeps refining a held picture.
_MAX_SHARE_OF_USUAL_CHANGE = 0.03
# Its change must also be within this share of the picture's standard deviation. After a pan the
# usual change is large, and a quiet picture must not then pass for a held one.
_MAX_SHARE_OF_CONTRAST = 0.004
_MIN_NEW_FRAMES_PER_S = 4  # A burnt-in clock and key frames give a held feed fewer than this.
_HELD_S = 3.2  # A thermal camera's shutter holds the picture for less than this.

_MIN_LOOP_S, _MAX_LOOP_S = 1.0, 120.0
_CHECK_PERIOD_S = 2.0
_MAX_FRAMES = 2048
# The newest seconds are compared with the past, by frames that are spread evenly over them.
_COMPARED_S = 4.0
_MAX_COMPARED_FRAMES = 40
# In a loop, the correlation at one lag stands this far above the correlation at other lags.
_PROMINENCE_TO_START, _PROMINENCE_TO_STAY = 0.12, 0.06
# Motion is modelled by this many principal components of this many recent frames.
_COMPONENTS, _FITTED_FRAMES = 10, 60


def thumbnail(intensity: np.ndarray) -> np.ndarray:
    """Picks 68 x 128 single pixels from a picture. They are not averaged, so noise is kept.

    The top and bottom margins, where cameras write text, are left out.
    """
    margin = len(intensity) * 14 // 96
    middle = intensity[margin : len(intensity) - margin]
    return np.asarray(cv2.resize(middle, (128, 68), interpolation=cv2.INTER_NEAREST))


def mean_change(pixels: np.ndarray, earlier: np.ndarray) -> float:
    """Returns the mean absolute difference between two thumbnails."""
    return float(cv2.norm(pixels, earlier, cv2.NORM_L1)) / pixels.size


class HoldDetector:
    """Notices a feed that keeps sending the same picture."""

    def __init__(self) -> None:
        self._previous: np.ndarray | None = None
        self._changes: deque[float] = deque(maxlen=60)
        self._last_second: deque[tuple[float, bool]] = deque()  # (stamp, whether it was new)
        self._live_at = np.inf

    def add(self, stamp: float, pixels: np.ndarray) -> tuple[bool, bool]:
        """Returns whether this thumbnail repeats the one before, and whether the feed is held."""
        repeated = False
        if self._previous is not None:
            change = mean_change(pixels, self._previous)
            usual = median(self._changes) if self._changes else 0.0
            repeated = bool(
                change <= _MAX_SHARE_OF_USUAL_CHANGE * usual
                and change <= _MAX_SHARE_OF_CONTRAST * pixels.std()
            )
            if not repeated:
                self._changes.append(change)
        self._previous = pixels
        frames = self._last_second
        frames.append((stamp, not repeated))
        while frames[0][0] <= stamp - 1:
            frames.popleft()
        if sum(new for _, new in frames) >= min(_MIN_NEW_FRAMES_PER_S, len(frames) / 2):
            self._live_at = stamp
        return repeated, stamp - self._live_at > _HELD_S


class LoopDetector:
    """Notices a feed that replays a recording, by the autocorrelation of its noise.

    Breathing repeats itself too, but a sensor's noise does not.
    """

    def __init__(self) -> None:
        self._pending: list[tuple[float, np.ndarray]] = []  # (stamp, thumbnail)
        self._blocks = self._recent_changes = np.zeros((0, 32 * 17), np.float32)
        self._noise = np.zeros((_MAX_FRAMES, 32 * 17), np.float32)  # This is a ring buffer.
        self._stamps = np.full(_MAX_FRAMES, -np.inf)
        self._count, self._checked_at = 0, -np.inf
        self._is_looping = False

    def add(self, stamp: float, pixels: np.ndarray) -> bool:
        """Takes the next thumbnail, and returns whether the newest seconds are a replay."""
        self._pending.append((stamp, pixels))
        if stamp - self._checked_at >= _CHECK_PERIOD_S or len(self._pending) > _MAX_FRAMES // 8:
            self._checked_at = stamp
            self._store_noise()
            self._check(stamp)
        return self._is_looping

    def _store_noise(self) -> None:
        stamps, thumbnails = zip(*self._pending, strict=True)
        self._pending = []
        stacked, size = np.concatenate(thumbnails, dtype=np.float32), (32, 17 * len(stamps))
        blocks = cv2.resize(stacked, size, interpolation=cv2.INTER_AREA).reshape(len(stamps), -1)
        self._blocks = blocks = np.concatenate([self._blocks[-2:], blocks])
        # A second difference leaves out smooth motion. Only its sign is kept, so that the blocks
        # of a fan, which repeats exactly, do not outweigh the rest.
        if not len(changes := np.diff(blocks, 2, axis=0)):
            return
        motions = self._motion_components()
        self._recent_changes = np.concatenate([self._recent_changes, changes])[-_FITTED_FRAMES:]
        noise = np.sign(changes - (changes @ motions.T) @ motions)
        noise -= noise.mean(axis=1, keepdims=True)
        rows = (self._count + np.arange(len(noise))) % _MAX_FRAMES
        self._noise[rows] = noise / (np.linalg.norm(noise, axis=1, keepdims=True) + 1e-9)
        self._stamps[rows], self._count = stamps[-len(noise) :], self._count + len(noise)

    def _motion_components(self) -> np.ndarray:
        """Returns the principal components of the latest changes.

        They are removed from the noise, because vibration repeats and would pass for a loop.
        """
        if len(changes := self._recent_changes) < 2 * _COMPONENTS:
            return changes[:0]
        motions = np.linalg.eigh(changes @ changes.T)[1][:, -_COMPONENTS:].T @ changes
        return np.asarray(motions / (np.linalg.norm(motions, axis=1, keepdims=True) + 1e-9))

    def _check(self, stamp: float) -> None:
        stored, recent, min_lag = (
            int((self._stamps > stamp - seconds).sum())
            for seconds in (_MAX_LOOP_S, _COMPARED_S, _MIN_LOOP_S)
        )
        lags = np.arange(min_lag, stored - recent + 1)
        if min_lag < 2 or len(lags) <= min_lag:
            return
        newest_first = (self._count - 1 - np.arange(stored)) % _MAX_FRAMES
        frames = np.linspace(0, recent - 1, min(recent, _MAX_COMPARED_FRAMES)).round().astype(int)
        compared = self._noise[newest_first[frames]]
        correlations = (self._noise[: self._count] @ compared.T)[newest_first]
        pairs = correlations[lags[:, None] + frames, np.arange(len(frames))]
        # Key frames resemble each other, so the best few pairs are left out.
        kept = int(0.85 * len(frames))
        by_lag = np.partition(pairs, kept)[:, :kept].mean(1)
        best = int(by_lag.argmax())
        # A loop has one sharp peak. A rhythm correlates nearly as well at neighbouring lags, and a
        # codec's pattern does so at many lags.
        apart = np.abs(lags - lags[best])
        beside = by_lag[(apart > 1) & (apart < 0.9 * min_lag)]
        prominence = by_lag[best] - max(beside.max(initial=0), float(np.percentile(by_lag, 90)))
        needed = _PROMINENCE_TO_STAY if self._is_looping else _PROMINENCE_TO_START
        self._is_looping = bool(prominence > needed)
