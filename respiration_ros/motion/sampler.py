"""Gathers frames into samples, leaving out repeated and corrupt ones."""

from collections import deque
from statistics import median

import numpy as np

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.core.records.frames import Picture
from respiration_ros.imaging.repeats import mean_change, thumbnail
from respiration_ros.motion.sample import Sample

_SUSPECT_FACTOR = 4.0  # a frame that changes by this many times the usual may be corrupt


class Sampler:
    """Collects pictures until the next sample of the 10 Hz time grid is due."""

    def __init__(self) -> None:
        self._trigger = PeriodicTrigger(1 / SAMPLE_RATE_HZ)
        self._previous: np.ndarray | None = None
        self._changes: deque[float] = deque(maxlen=60)
        self._suspect: tuple[Picture, np.ndarray] | None = None
        self._pending: list[Picture] = []

    def add(self, picture: Picture) -> Sample | None:
        """Returns a sample of the pictures since the last one, or None if none is due yet."""
        if self._pending and picture.stamp - self._pending[0].stamp > 3 / SAMPLE_RATE_HZ:
            self._pending = []
        if not (picture.repeated or picture.frozen):
            self._keep_unless_corrupt(picture)
        if not self._pending or not self._trigger.due(picture.stamp):
            return None
        pictures, self._pending = self._pending, []
        mean_offset_s = sum(kept.stamp - picture.stamp for kept in pictures) / len(pictures)
        planes = [kept.intensity for kept in pictures]
        return Sample(mean_offset_s + picture.stamp, planes, picture.modality)

    def _keep_unless_corrupt(self, picture: Picture) -> None:
        pixels = thumbnail(picture.intensity)
        if self._previous is None:
            self._keep(picture, pixels)
            return
        change = mean_change(pixels, self._previous)
        usual = median(self._changes) if self._changes else 0.0
        self._changes.append(change)
        suspect, self._suspect = self._suspect, None
        if suspect is None and usual and change > _SUSPECT_FACTOR * usual:
            # The frame is corrupt if the next one changes back, and otherwise a real jump.
            self._suspect = picture, pixels
            return
        if suspect is not None and change > 0.5 * mean_change(suspect[1], self._previous):
            self._keep(*suspect)
        self._keep(picture, pixels)

    def _keep(self, picture: Picture, pixels: np.ndarray) -> None:
        self._previous = pixels
        self._pending.append(picture)
