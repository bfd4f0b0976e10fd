"""Gathers frames into samples, leaving out repeated and corrupt ones."""

from collections import deque
from statistics import median

import numpy as np

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.core.records.frames import Picture
from respiration_ros.imaging.repeats import mean_change, thumbnail
from respiration_ros.motion.sample import Sample

_SUSPECT_FACTOR = 4.0  # times the usual change


class Sampler:
    def __init__(self) -> None:
        self._trigger = PeriodicTrigger(1 / SAMPLE_RATE_HZ)
        self._previous: np.ndarray | None = None
        self._changes: deque[float] = deque(maxlen=60)
        self._suspect: tuple[Picture, np.ndarray] | None = None
        self._pending: list[Picture] = []

    def add(self, picture: Picture) -> Sample | None:
        if self._pending and picture.stamp - self._pending[0].stamp > 3 / SAMPLE_RATE_HZ:
            self._pending = []
        if not (picture.repeated or picture.frozen):
            self._sift(picture)
        if not self._pending or not self._trigger.due(picture.stamp):
            return None
        pictures, self._pending = self._pending, []
        stamp = sum(one.stamp - picture.stamp for one in pictures) / len(pictures) + picture.stamp
        return Sample(stamp, [one.intensity for one in pictures], picture.modality)

    def _sift(self, picture: Picture) -> None:
        pixels = thumbnail(picture.intensity)
        if self._previous is None:
            self._keep(picture, pixels)
            return
        change = mean_change(pixels, self._previous)
        usual = median(self._changes) if self._changes else 0.0
        self._changes.append(change)
        suspect, self._suspect = self._suspect, None
        if suspect is None and usual and change > _SUSPECT_FACTOR * usual:
            # Corrupt, or a real jump: the next frame tells which.
            self._suspect = picture, pixels
            return
        if suspect is not None and change > 0.5 * mean_change(suspect[1], self._previous):
            self._keep(*suspect)
        self._keep(picture, pixels)

    def _keep(self, picture: Picture, pixels: np.ndarray) -> None:
        self._previous = pixels
        self._pending.append(picture)
