"""Locates each chest in three dimensions, from a depth image or from its apparent size."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Location, Subject, TrackKind
from respiration_ros.core.records.tracks import Tracks, TrackState
from respiration_ros.imaging.depth import in_metres
from respiration_ros.imaging.lens import Lens, corners

# An adult's size in metres, as the side of a square, and the relative spread of a distance that is
# guessed from it. A box without a face may hold a whole body, a trunk or an infant.
_FACE_PRIOR, _BODY_PRIOR = (0.18, 0.2), (0.6, 0.6)
# The relative error of a stereo camera at a few metres.
_DEPTH_SPREAD = 0.02
# The depth image is used only if more than this share of the chest's pixels have a depth.
_MIN_VALID_SHARE = 0.2
_MAD_TO_STD = 1.4826


@dataclass(frozen=True)
class Locator:
    """Converts pixels of the upright picture to metres in the camera's optical frame."""

    lens: Lens
    shape: tuple[int, ...]  # the rows and columns of the upright picture
    rotate: int = 0  # the degrees by which the camera's image was turned to make it upright

    def rays(self, points: np.ndarray) -> np.ndarray:
        """Returns the rays (n x 3, with z = 1) through `points` (n x 2, in pixels)."""
        return self.lens.rays(points, self.shape, self.rotate)

    def locate_all(self, tracks: Tracks, depth: np.ndarray | None = None) -> list[Location]:
        """Returns the location of each confirmed subject. `depth` is as for `locate`.

        Whoever is hidden may be anywhere, and a watched zone has nobody in it until it breathes.
        """
        in_sight = (
            # In a watched zone, only the extent says where the breath shows.
            Subject(track.id, body=track.extent) if track.kind is TrackKind.WATCHED else track
            for track in tracks.tracks
            if track.id and track.state is TrackState.CONFIRMED
        )
        return [self.locate(track, depth) for track in in_sight if track.chest or track.body]

    def locate(self, subject: Subject, depth: np.ndarray | None = None) -> Location:
        """Returns the position of the chest and the standard deviation of its range, in metres.

        `depth` is a depth image of any resolution, aligned to the camera's own unrotated image.
        Without it, the distance is estimated from the size of an adult.
        """
        chest = subject.chest or subject.body
        measured = None if depth is None else self._depth_from_image(chest, depth)
        z, spread_m = measured or self._depth_from_size(subject)
        ray = self.rays(chest.centre[None])[0]
        range_std_m = spread_m * float(np.linalg.norm(ray))
        return Location(subject.id, tuple((z * ray).tolist()), range_std_m, bool(measured))

    def _depth_from_size(self, subject: Subject) -> tuple[float, float]:
        size_m, spread = _FACE_PRIOR if subject.face else _BODY_PRIOR
        rays = self.rays(corners(subject.face or subject.body or subject.chest))
        sides = np.linalg.norm(np.diff(rays[:3], axis=0), axis=1)
        z = size_m / max(float(np.sqrt(sides.prod())), 1e-3)
        return z, spread * z

    def _depth_from_image(self, chest: Box, depth: np.ndarray) -> tuple[float, float] | None:
        """Returns the depth and its spread in metres, or None if too few pixels have a depth.

        It is the median of the chest's middle, so that an arm or some background does not count.
        """
        upright = np.rot90(depth, -self.rotate // 90)
        middle = chest.scaled(0.5).resized(upright.shape[1] / self.shape[1])
        metres = in_metres(middle.crop(upright))
        valid = metres[~np.isnan(metres)]
        if valid.size <= _MIN_VALID_SHARE * metres.size:
            return None
        z = float(np.median(valid))
        return z, max(_MAD_TO_STD * float(np.median(np.abs(valid - z))), _DEPTH_SPREAD * z)
