"""Notices that the picture no longer shows what was breathing."""

from collections import deque

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.imaging.template import Template

# One a second. The oldest is compared, because the network still reports breathing for a few
# seconds after a cover has come.
_TEMPLATES_KEPT = 10
# A correlation in the same place, and half the region's size away, where chance finds more.
_MIN_CORRELATION = (0.55, 0.85)


class Cover:
    """A still cover looks like a held breath, except that the picture has changed."""

    def __init__(self) -> None:
        self._templates: deque[tuple[Template, float]] = deque(maxlen=_TEMPLATES_KEPT)

    def remember(self, intensity: np.ndarray, box: Box) -> None:
        """Once a second, while breathing is seen there."""
        self._templates.append((Template(intensity, box), box.size))

    def has_changed(self, intensity: np.ndarray) -> bool:
        if not self._templates:
            return False
        template, size = self._templates[0]
        shift, correlation = template.find(intensity)
        return bool(correlation < np.interp(np.hypot(*shift), (0, size / 2), _MIN_CORRELATION))
