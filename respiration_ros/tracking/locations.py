"""Where each chest is, in metres."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Location, Subject, TrackKind
from respiration_ros.core.records.tracks import Tracks, TrackState
from respiration_ros.imaging.depth import in_metres
from respiration_ros.imaging.lens import Lens, corners

# An adult's size in metres, as the side of a square, and the relative spread of a distance that is
# guessed from it. A box without a face may hold a whole body, a trunk or an infant.
_FACE, _BODY = (0.18, 0.2), (0.6, 0.6)
_DEPTH_SPREAD = 0.02  # of a stereo camera at a few metres
_LEAST_KNOWN = 0.2  # of the chest's depths
_MAD_TO_STD = 1.4826


@dataclass(frozen=True)
class Locator:
    lens: Lens
    shape: tuple[int, ...]  # of the upright picture
    rotate: int = 0

    def rays(self, points: np.ndarray) -> np.ndarray:
        return self.lens.rays(points, self.shape, self.rotate)

    def locate_all(self, tracks: Tracks, depth: np.ndarray | None = None) -> list[Location]:
        """Whoever is hidden may be anywhere, and a watched zone has nobody until it breathes."""
        in_sight = (
            # In a watched zone, only the extent says where the breath shows.
            Subject(one.id, body=one.extent) if one.kind is TrackKind.WATCHED else one
            for one in tracks.tracks
            if one.id and one.state is TrackState.CONFIRMED
        )
        return [self.locate(one, depth) for one in in_sight if one.chest or one.body]

    def locate(self, subject: Subject, depth: np.ndarray | None = None) -> Location:
        """`depth` is aligned to the camera's own image, at any resolution."""
        chest = subject.chest or subject.body
        measured = None if depth is None else self._measured(chest, depth)
        z, spread_m = measured or self._guessed(subject)
        ray = self.rays(chest.centre[None])[0]
        range_std_m = spread_m * float(np.linalg.norm(ray))
        return Location(subject.id, tuple((z * ray).tolist()), range_std_m, bool(measured))

    def _guessed(self, subject: Subject) -> tuple[float, float]:
        size_m, spread = _FACE if subject.face else _BODY
        rays = self.rays(corners(subject.face or subject.body or subject.chest))
        sides = np.linalg.norm(np.diff(rays[:3], axis=0), axis=1)
        z = size_m / max(float(np.sqrt(sides.prod())), 1e-3)
        return z, spread * z

    def _measured(self, chest: Box, depth: np.ndarray) -> tuple[float, float] | None:
        """The median of the chest's middle, so that an arm or some background does not count."""
        upright = np.rot90(depth, -self.rotate // 90)
        middle = chest.scaled(0.5).resized(upright.shape[1] / self.shape[1])
        metres = in_metres(middle.crop(upright))
        known = metres[~np.isnan(metres)]
        if known.size <= _LEAST_KNOWN * metres.size:
            return None
        z = float(np.median(known))
        return z, max(_MAD_TO_STD * float(np.median(np.abs(known - z))), _DEPTH_SPREAD * z)
