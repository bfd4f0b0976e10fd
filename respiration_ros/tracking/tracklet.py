"""One body's track, from look to look. The tracker tells it what belongs to it."""

from collections import deque
from dataclasses import replace
from enum import Enum, auto
from math import inf, nan

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Role, TrackKind
from respiration_ros.core.records.tracks import Ambiguity, Track, TrackState
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.region_motion import SAME_THING, Motion
from respiration_ros.imaging.snapshot import Snapshot
from respiration_ros.tracking.appearance import Appearance
from respiration_ros.tracking.intrusion import Intrusion
from respiration_ros.tracking.overlap import head_to_foot
from respiration_ros.tracking.points import FlowImage, PointFollower
from respiration_ros.tracking.smoothing import BoxSmoother

# One a second. The oldest is compared, because the network still reports breathing for a few
# seconds after a cover has come.
_BREATHING_LOOKS = 10
# A correlation in the same place, and half the region's size away, where chance finds more.
_UNCOVERED = (0.55, 0.85)
_FORMER_LOOKS = 3
PASSING_S = 3.0  # what was measured before a shorter change or doubt is kept
_PATH_S, _UNDER_WAY = 6.0, 0.35  # the second is a distance, in sizes of the body
_OWN_MOVEMENT = 0.07  # of the face's size, between two looks; the trunk is placed to half that
_OVERSHOOT = 0.3  # of the way that a body has come since it was last seen
NO_MOTION = Motion(np.zeros(2), 0.0, np.zeros(2), 0.0)


class FaceVerification(Enum):
    """Of the second opinion, on a track's face."""

    NONE = auto()
    AWAITED = auto()
    BACKED = auto()
    REFUTED = auto()


class Tracklet:
    """`regions` may reach beyond the picture. Those of a place are where the breath shows."""

    def __init__(self, key: int, kind: TrackKind, regions: Detection, stamp: float) -> None:
        self.key, self.id, self.kind, self.state = key, 0, kind, TrackState.TENTATIVE
        self.regions, self.place = regions, Box()
        self.zone: Zone | None = None
        self.role, self.zoned_at = Role.MONITORED, -inf
        self.is_measured = True  # false for a watched zone, while somebody else is in it
        self.is_listed = kind is not TrackKind.WATCHED  # its id is published
        self.breaths = 0  # readings in a row that show breathing, while it is tentative
        self.shares_breaths_with = 0  # the key of another track, for a place that was just found
        self.signs = 0  # checks passed and breaths seen, less the checks failed before the first
        self.verdict, self.has_breathed = FaceVerification.NONE, False
        self.shown_at = stamp  # of the latest of them
        self.seen_at = stamp  # when the picture last showed the body
        self.has_stopped = False  # the latest clear reading was of stillness
        self.changed_at = inf  # since then it has not looked as when it last breathed
        self.ambiguity, self.ambiguous_since, self.own_since = Ambiguity.NONE, inf, -inf
        self.motion = NO_MOTION  # from the last sighting until this look
        self.points, self.intrusion = PointFollower(), Intrusion()
        self.backgrounds: list[Snapshot] = []  # the scene before it came, if that was seen
        self._sighting: Appearance | None = None
        self._breathing: deque[Appearance] = deque(maxlen=_BREATHING_LOOKS)
        self._former: deque[Appearance] = deque(maxlen=_FORMER_LOOKS)
        self._boxes = BoxSmoother()
        self._seeded: tuple[float, Box] | None = None
        self._carried, self._moves = np.zeros(2), False
        self._stride = np.zeros(2)  # between its last two detections, if it was not seen since
        self._path: deque[tuple[float, np.ndarray]] = deque()  # stamps, and the body's centre

    @property
    def is_somebody(self) -> bool:
        return self.state in (TrackState.CONFIRMED, TrackState.HIDDEN)

    @property
    def is_vacant(self) -> bool:
        """A watched zone in which nobody is known to be."""
        return self.kind is TrackKind.WATCHED and self.state is TrackState.TENTATIVE

    @property
    def is_followed(self) -> bool:
        if self.is_somebody:
            return self.ambiguity is not Ambiguity.DISPLACED
        return self.state is TrackState.TENTATIVE and self.regions.plausible

    def is_outside(self, shape: tuple[int, ...]) -> bool:
        """Points are lost at the edge, so a body is taken to have gone on as it was going."""
        centres = [self.regions.body.centre]
        if sighting := self._sighting:
            centres[0] += _OVERSHOOT * sighting.offset(self.regions)
            centres.append(sighting.regions.body.centre + self._stride)
        return not Box(0, 0, shape[1], shape[0]).contains(np.array(centres)).all()

    @property
    def is_under_way(self) -> bool:
        centre, size = self.regions.body.centre, self.regions.body.size
        return any(np.hypot(*(centre - then)) > _UNDER_WAY * size for _, then in self._path)

    @property
    def has_changed(self) -> bool:
        return self.changed_at < inf or not self.is_recognised

    @property
    def is_partly_recognised(self) -> bool:
        return max(self.motion.head_match, self.motion.trunk_match) >= SAME_THING

    @property
    def length(self) -> Box:
        return head_to_foot(self.regions)

    @property
    def is_recognised(self) -> bool:
        """Whether the picture shows the body as it was, by itself."""
        if self._breathing and self.changed_at == inf:
            return True
        if self.kind is TrackKind.BODY and not self._breathing:
            return self.motion.trunk_match >= SAME_THING
        return min(self.motion.head_match, self.motion.trunk_match) >= SAME_THING

    @property
    def before_change(self) -> Appearance | None:
        return self._breathing[0] if self._breathing else self._sighting

    @property
    def snapshot(self) -> Snapshot | None:
        """The picture from before whatever has changed."""
        return self.before_change.snapshot if self.before_change else None

    def carry(self, earlier: FlowImage, image: FlowImage, seconds: float) -> None:
        """With each frame in which something has moved."""
        self._carried += self.points.step(earlier, image, seconds)
        whole = self._carried.round()
        self._carried -= whole
        self._shift(whole)
        if self.points.needs_seeds(image.stamp):
            self.seed(image, earlier)

    def seed(self, image: FlowImage, earlier: FlowImage | None = None) -> None:
        trunk = (self.regions.chest or self.regions.body).scaled(0.9)
        self.points.seed(image, (self.regions.face, trunk), earlier)
        self._seeded = None if earlier or self.points.has_hold else (image.stamp, self.regions.body)

    def has_seeds_of(self, image: FlowImage) -> bool:
        """Whether its points were taken on this very image, with the body where it is now."""
        return self._seeded == (image.stamp, self.regions.body)

    def compare(self, picture: Picture) -> None:
        """Begins a look: finds the body near where its points have taken it."""
        intensity, self._moves = picture.intensity, False
        self._path.append((picture.stamp, self.regions.body.centre))
        while self._path[0][0] < picture.stamp - _PATH_S:
            self._path.popleft()
        if sighting := self._sighting:
            # A sleeve or a blanket may have taken the points along, and left the body behind.
            if sighting.offset(self.regions).any() and sighting.is_in_place(intensity):
                self.go_back(sighting)
            self.motion = sighting.match(intensity, self.regions)
            if min(self.motion.head_match, self.motion.trunk_match) >= SAME_THING:
                self._stride = np.zeros(2)
            # Beyond the edge, what matches a part of the body is the background around it.
            if self.is_partly_recognised and not self.is_outside(intensity.shape):
                self._shift(-sighting.offset(self.regions).round())
                self._move_parts(sighting)
        if self._breathing:
            motion = self._breathing[0].match(intensity, self.regions)
            strayed = np.hypot(*motion.trunk_shift)
            needed = np.interp(strayed, (0, self.regions.body.size / 2), _UNCOVERED)
            is_same = motion.trunk_match >= needed
            if is_same and self.has_stopped and picture.stamp - self.changed_at > PASSING_S:
                self.own_since = picture.stamp  # the stillness in between was a cover's
            self.changed_at = inf if is_same else min(self.changed_at, picture.stamp)

    def reappears(self, picture: Picture) -> None:
        """If the body is back as it was before a change, that change was something else."""
        for former in reversed(self._former):
            if former.is_in_place(picture.intensity):
                self.go_back(former)
                self._former.remove(former)
                self._breathing = deque([former], maxlen=_BREATHING_LOOKS)
                self._sighting, self.changed_at, self.own_since = former, inf, picture.stamp
                return

    def go_back(self, to: Appearance | None = None) -> None:
        """To where the body was then, or else when it was last seen."""
        if to := to or self._sighting:
            self._shift(-to.offset(self.regions).round())
            self.regions = to.regions
        self.points.halt()
        self._stride = np.zeros(2)
        self._path.clear()

    def detected(self, detection: Detection, picture: Picture, snapshot: Snapshot) -> None:
        motion = self.motion
        if self.is_somebody and motion.head_match >= SAME_THING:
            has_trunk = motion.trunk_match >= SAME_THING
            shifts = (motion.head_shift, motion.head_shift - motion.trunk_shift * has_trunk)
            least = min(np.hypot(*shift) for shift in shifts)
            self._moves = bool(least > _OWN_MOVEMENT * detection.face.size)
        self._stride = self._sighting.offset(self.regions) if self._sighting else np.zeros(2)
        held = self.regions if self.state is not TrackState.TENTATIVE else None
        self.kind, self.regions = TrackKind.PERSON, self._boxes.add(detection, motion, held)
        self._sighting = Appearance(picture.intensity, snapshot, self.regions)
        self.seen_at = picture.stamp

    def take_body(self, body: Detection, picture: Picture, snapshot: Snapshot) -> None:
        """The second opinion has seen it, without a face."""
        if self.kind is TrackKind.BODY and not self.has_changed:
            return
        if self.is_somebody and self.kind is not TrackKind.BODY:
            self.place = self.place or self.regions.body
        self._forget_looks()
        self.kind, self.regions, self.seen_at = TrackKind.BODY, body, picture.stamp
        self._sighting = Appearance(picture.intensity, snapshot, body)
        self.motion = self._sighting.match(picture.intensity)

    def take_face(self, other: "Tracklet") -> None:
        """Another track has turned out to be of this body."""
        if not self.regions.face and self.kind is not TrackKind.BODY:
            self.place = self.place or self.regions.body
        self.kind, self.regions, self.motion = TrackKind.PERSON, other.regions, other.motion
        self._sighting, self._boxes, self.points = other._sighting, other._boxes, other.points
        self._breathing.clear()
        self.changed_at, self.ambiguity, self.ambiguous_since = inf, Ambiguity.NONE, inf

    def breathes(self, region: Box, picture: Picture, snapshot: Snapshot) -> None:
        """Its own breath shows in `region`. However it looks now is how it looks."""
        if self.changed_at < inf:
            self._forget_looks()
        if self.kind in (TrackKind.PLACE, TrackKind.WATCHED):
            region = self.regions.body
        self._breathing.append(Appearance(picture.intensity, snapshot, self.regions, region))
        if not self.regions.face:
            self._sighting = self._breathing[0]
        self.has_breathed, self.has_stopped, self.seen_at = True, False, picture.stamp

    def settle_at(self, place: Box, *, by_search: bool) -> None:
        """Its breath has been found there."""
        self.place = place if by_search else self.place
        if not self.regions.face and self.kind is not TrackKind.BODY:
            self.regions = Detection(1.0, place, chest=place)
        self._forget_looks()

    def _forget_looks(self) -> None:
        if self._breathing and self.changed_at < inf:
            self._former.append(self._breathing[0])
        self._breathing.clear()
        self.changed_at = inf

    def record(self, shape: tuple[int, ...]) -> Track:
        regions, is_watched = self.regions, self.kind is TrackKind.WATCHED and self.zone
        boxes = (regions.body, regions.face, regions.nose, regions.chest)
        body, face, nose, chest = (box.clipped(shape) for box in boxes)
        intruders = tuple(box.clipped(shape) for box in self.intrusion.boxes)
        confidence = 0.0 if self.state is TrackState.HIDDEN else regions.confidence
        if is_watched and self.zone:
            body = chest = self.zone.box(shape)
        return Track(
            id=self.id * self.is_listed,
            zone=self.zone.name if self.zone else "",
            role=self.role,
            confidence=nan if is_watched else confidence,
            body=body,
            face=face,
            nose=nose,
            chest=chest,
            kind=self.kind,
            key=self.key,
            state=self.state,
            ambiguity=self.ambiguity,
            extent=regions.body.clipped(shape),
            place=self.place.clipped(shape),
            intruders=intruders,
            changed_at=self.changed_at,
            own_since=self.own_since,
            has_stopped=self.has_stopped,
            moves=self._moves and self.ambiguity is Ambiguity.NONE,
        )

    def _shift(self, shift: np.ndarray) -> None:
        if shift.any():
            self.regions = Motion(shift, 1, shift, 1).applied(self.regions)
            self.place = self.place.shifted(shift)
            self._boxes.move(Motion(shift, 1, shift, 1))

    def _move_parts(self, sighting: Appearance) -> None:
        """A part that is not found goes with the other."""
        motion = self.motion
        head, trunk = motion.head_shift, motion.trunk_shift
        head = head if motion.head_match >= SAME_THING else trunk
        trunk = trunk if motion.trunk_match >= SAME_THING else head
        whole = replace(motion, head_shift=head, trunk_shift=trunk)
        self.regions, self.place = whole.applied(sighting.regions), self.place.shifted(trunk)
        self._boxes.move(whole)
