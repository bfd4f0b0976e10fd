"""The appearance model: templates of a body at one moment, by which it is recognised later."""

from dataclasses import replace

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.region_motion import Motion, RegionMotion
from respiration_ros.imaging.snapshot import Snapshot

# A part whose template correlates at least this well looks just as it did.
UNCHANGED_CORRELATION = 0.85


class Appearance:
    """Templates of the head and the trunk, with the boxes and the scene of the same moment.

    If `part` is given, that region takes the trunk's place, and there is no template of the head.
    """

    def __init__(
        self, intensity: np.ndarray, snapshot: Snapshot, regions: Detection, part: Box | None = None
    ) -> None:
        self.regions, self.snapshot = regions, snapshot
        templated = replace(regions, face=Box(), chest=part) if part else regions
        self._templates = RegionMotion(intensity, templated)

    def offset(self, regions: Detection) -> np.ndarray:
        """Returns the shift (x, y) in pixels from the stored trunk to that of `regions`."""
        stored, current = (boxes.chest or boxes.body for boxes in (self.regions, regions))
        return np.asarray(current.centre - stored.centre)

    def match(self, intensity: np.ndarray, regions: Detection | None = None) -> Motion:
        """Searches for the templates near `regions`, or else near their original place."""
        return self._templates.motion_to(intensity, self.offset(regions or self.regions))

    def is_in_place(self, intensity: np.ndarray) -> bool:
        """Whether the head or the trunk looks just as it did, and is where it was."""
        motion, max_shift = self.match(intensity), 0.1 * self.regions.body.size
        parts = ((motion.head_match, motion.head_shift), (motion.trunk_match, motion.trunk_shift))
        return any(
            match >= UNCHANGED_CORRELATION and np.hypot(*shift) < max_shift
            for match, shift in parts
        )
