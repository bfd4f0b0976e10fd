"""What a body looked like at one moment, to know it again."""

from dataclasses import replace

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.region_motion import Motion, RegionMotion
from respiration_ros.imaging.snapshot import Snapshot

UNCHANGED = 0.85  # the correlation above which a part looks just as it did


class Appearance:
    def __init__(
        self, intensity: np.ndarray, snapshot: Snapshot, regions: Detection, part: Box | None = None
    ) -> None:
        """Of the head and the trunk, or else of one `part` of the body, in the trunk's place."""
        self.regions, self.snapshot = regions, snapshot
        shown = replace(regions, face=Box(), chest=part) if part else regions
        self._templates = RegionMotion(intensity, shown)

    def offset(self, regions: Detection) -> np.ndarray:
        """How far the body has come since."""
        then, now = (one.chest or one.body for one in (self.regions, regions))
        return np.asarray(now.centre - then.centre)

    def match(self, intensity: np.ndarray, regions: Detection | None = None) -> Motion:
        """Near where `regions` are now, or else where it was."""
        return self._templates.until(intensity, self.offset(regions or self.regions))

    def is_in_place(self, intensity: np.ndarray) -> bool:
        """Whether the head or the trunk is just as it was, and where it was."""
        motion, near = self.match(intensity), 0.1 * self.regions.body.size
        parts = ((motion.head_match, motion.head_shift), (motion.trunk_match, motion.trunk_shift))
        return any(match >= UNCHANGED and np.hypot(*shift) < near for match, shift in parts)
