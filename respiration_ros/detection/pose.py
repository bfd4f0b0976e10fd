"""The detector `pose`: BlazePose, with a search for people who lie down or sit far away."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.records import Picture
from respiration_ros.core.zones import Zone
from respiration_ros.detection.anatomy import regions
from respiration_ros.detection.blazepose import Proposal, shared_blazepose
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.eight_bit import shrunk, stretched

_LANDMARKS_KEEP_S = 20.0
_VIEW_KEEP_S = 10.0
_CONFIRMED_FOR_S = 15.0
_SEARCHES_WHEN_EMPTY = 3


@dataclass(frozen=True)
class _View:
    """One way to show the picture to a network that expects upright, near, white-hot faces."""

    turns: int = 0
    tile: tuple[float, float, float, float] = (0, 0, 1, 1)  # left, top, right, bottom, in shares
    tone: str = "plain"  # or, on grey and thermal pictures, inverted or sharpened


_SEARCH = (
    _View(tone="sharpened"),
    _View(tone="inverted"),
    _View(turns=1),
    _View(turns=3),
    _View(tile=(0, 0, 0.55, 0.8)),
    _View(tile=(0.45, 0, 1, 0.8)),
    _View(tile=(0.25, 0.1, 0.75, 0.75)),
    _View(turns=2),
)
# Finer tiles, for pictures with pixels to spare.
_DISTANT = tuple(_View(tile=(x, y, x + 0.4, y + 0.58)) for y in (0.05, 0.38) for x in (0.3, 0, 0.6))


@dataclass(frozen=True)
class _Sighting:
    stamp: float
    proposal: Proposal
    detection: Detection


class PoseDetector:
    def __init__(self, zones: Sequence[Zone] = ()) -> None:
        self._network = shared_blazepose()
        self._zones = [
            _View(tile=(x, y, x + w, y + h)) for x, y, w, h in (zone.region for zone in zones)
        ]
        self._start_over()

    def _start_over(self) -> None:
        self._useful: dict[_View, float] = {}
        self._sightings: list[_Sighting] = []
        self._looks, self._turn = 0, itertools.count()
        self._confirmed_at = -np.inf  # when a look last found the same people again

    def detect(
        self, picture: Picture, *, eager: bool = True, unchanged: bool = False
    ) -> list[Detection]:
        """Unless `eager`, finding nobody does not set off a wider search.

        `unchanged` says that the scene is as at the last look.
        """
        if picture.restarted:
            self._start_over()
        self._looks += 1
        image, known = _as_rgb(picture), len(self._sightings)
        if unchanged and known and picture.stamp - self._confirmed_at < _CONFIRMED_FOR_S:
            # The views that showed these people would only show them again.
            self._useful = dict.fromkeys(self._useful, picture.stamp)
            self._look(picture, image, self._next_view(picture), found := list(self._sightings))
            if len(found) != known:
                self._confirmed_at = -np.inf
        else:
            found = self._look_afresh(picture, image, eager)
            self._confirmed_at = picture.stamp if len(found) == known else -np.inf
        self._sightings = found
        return [sighting.detection for sighting in found]

    def _look_afresh(self, picture: Picture, image: np.ndarray, eager: bool) -> list[_Sighting]:
        self._useful = {v: t for v, t in self._useful.items() if picture.stamp - t < _VIEW_KEEP_S}
        found: list[_Sighting] = []
        tried = list(self._useful) or [_View()]
        for view in tried:
            self._look(picture, image, view, found)
        # Once somebody is found the search for others goes on, at a slower pace.
        searching = eager and (not found or self._looks == 2)
        count = _SEARCHES_WHEN_EMPTY if searching else self._looks % 2
        for view in dict.fromkeys([_View(), *(self._next_view(picture) for _ in range(count))]):
            if view not in tried:
                self._look(picture, image, view, found)
        return found

    def _next_view(self, picture: Picture) -> _View:
        views = [view for view in _SEARCH if picture.in_colour is None or view.tone == "plain"]
        views += [*self._zones, *(_DISTANT if picture.intensity.shape[1] >= 640 else ())]
        return views[next(self._turn) % len(views)]

    def _look(
        self, picture: Picture, image: np.ndarray, view: _View, found: list[_Sighting]
    ) -> None:
        """Adds to `found` the people that only this view shows."""
        image = _toned(image, view.tone)
        for proposal in self._proposals(image, view):
            if any(_distance(proposal, other.proposal) < 0.8 for other in found):
                continue
            sighting = self._sighting(picture, image, proposal)
            if sighting and not any(_is_part_of(sighting.detection, o.detection) for o in found):
                found.append(sighting)
                self._useful[view] = picture.stamp

    def _proposals(self, image: np.ndarray, view: _View) -> list[Proposal]:
        tile = Box.from_corners(*np.multiply(view.tile, image.shape[1::-1] * 2))
        if min(tile.width, tile.height) < 16:
            return []
        shown = np.ascontiguousarray(np.rot90(tile.crop(image), view.turns))
        proposals = []
        for proposal in self._network.propose(shown):
            # Below this size the network mistakes eyes and buttons for people.
            if proposal.reach < 0.15 * min(shown.shape[:2]):
                continue
            points, (height, width) = proposal.points, shown.shape[:2]
            for _ in range(view.turns):
                points = np.c_[height - points[:, 1], points[:, 0]]
                height, width = width, height
            proposals.append(replace(proposal, points=np.add(points, (tile.x, tile.y))))
        return proposals

    def _sighting(
        self, picture: Picture, image: np.ndarray, proposal: Proposal
    ) -> _Sighting | None:
        for earlier in self._sightings:
            fresh = picture.stamp - earlier.stamp < _LANDMARKS_KEEP_S
            if fresh and _distance(proposal, earlier.proposal) < 0.15:
                return earlier
        landmarks = self._network.landmarks(image, proposal)
        # The second network may wander off to a neighbour.
        if (
            landmarks is None
            or np.linalg.norm(landmarks[0, :2] - proposal.face) > 0.25 * proposal.reach
        ):
            return None
        landmarks[:, :2] *= picture.intensity.shape[1] / image.shape[1]
        detection = regions(landmarks, proposal.score, picture.intensity.shape)
        return _Sighting(picture.stamp, proposal, detection) if detection.face else None


def _as_rgb(picture: Picture) -> np.ndarray:
    if picture.colour is not None:
        return shrunk(picture.colour, 860)
    return cv2.cvtColor(stretched(shrunk(picture.intensity, 860)), cv2.COLOR_GRAY2RGB)


def _toned(image: np.ndarray, tone: str) -> np.ndarray:
    if tone == "sharpened":
        # A thermal face is a nearly even patch at the top of the range.
        image = cv2.multiply(image, image, scale=1 / 255)
        return cv2.addWeighted(
            image, 2.0, cv2.blur(image, (len(image) // 24 * 2 + 1,) * 2), -1.2, 15
        )
    return 255 - image if tone == "inverted" else image


def _distance(one: Proposal, other: Proposal) -> float:
    """Between the two faces, in face sizes."""
    return float(np.linalg.norm(one.face - other.face) * 4 / max(one.reach, other.reach))


def _is_part_of(one: Detection, other: Detection) -> bool:
    """A second sight of the same face, or a face in the print on somebody's shirt."""
    return one.likeness(other) > 0.3 or bool(other.chest.scaled(0.7).contains(one.face.centre))
