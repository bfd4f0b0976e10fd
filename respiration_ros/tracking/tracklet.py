"""The state of one track: where the body is, what it looks like, and the evidence for it.

Between detection cycles, optical flow moves the boxes (`propagate`). In each cycle, template
matching corrects them (`match_templates`), and the tracker then passes in the detection and the
breaths that belong to this body.
"""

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
from respiration_ros.imaging.region_motion import MIN_MATCH, Motion
from respiration_ros.imaging.snapshot import Snapshot
from respiration_ros.tracking.appearance import Appearance
from respiration_ros.tracking.intrusion import Intrusion
from respiration_ros.tracking.overlap import full_body_box
from respiration_ros.tracking.points import FlowImage, PointFollower
from respiration_ros.tracking.smoothing import BoxSmoother

# A template is taken in each cycle in which the body breathes. The oldest is the one compared,
# because the network still reports breathing for a few seconds after a cover has come.
_MAX_BREATHING_TEMPLATES = 10
# The correlation that this template must reach: in the same place, and half the body's size
# away, where chance matches are likelier.
_MIN_UNCOVERED_CORRELATION = (0.55, 0.85)
_MAX_GALLERY_TEMPLATES = 3
# After a change or an ambiguity shorter than this, what was measured before it is kept.
BRIEF_OCCLUSION_S = 3.0
# A body is travelling if it has moved by this many times its size within this time.
_MIN_TRAVEL, _TRAJECTORY_S = 0.35, 6.0
# A head that shifts by more than this share of the face's size between two cycles has moved by
# itself. The trunk's position is known to about half of that.
_MIN_OWN_MOVEMENT = 0.07
# At the picture's edge, a body is extrapolated by this share of its way since it was last seen.
_EXTRAPOLATION = 0.3

NO_MATCH = Motion(np.zeros(2), 0.0, np.zeros(2), 0.0)


class FaceVerification(Enum):
    """Whether the second opinion has seen a person around a track's face."""

    NONE = auto()  # It has not answered, and the track does not wait for it.
    PENDING = auto()
    VERIFIED = auto()
    REFUTED = auto()


class Tracklet:
    """The tracker's mutable state of one body, or of one watched zone.

    `regions` holds its boxes in pixels, which may reach beyond the picture. For a track of the kind
    PLACE they are the region in which the breath shows. Times are stamps, in seconds. Attributes
    that `Track` also has are described in msg/Track.msg.
    """

    def __init__(self, key: int, kind: TrackKind, regions: Detection, stamp: float) -> None:
        self.key, self.id, self.kind, self.state = key, 0, kind, TrackState.TENTATIVE
        self.regions, self.place = regions, Box()

        self.zone: Zone | None = None
        self.in_zone_at = -inf  # when it was last in any zone
        self.role = Role.MONITORED
        self.is_measured = True  # A watched zone is not measured while somebody else is in it.
        self.is_published = kind is not TrackKind.WATCHED  # If not, its track has the id 0.

        # Passed checks and readings of breathing. Failed checks make it negative while tentative.
        self.hits = 0
        self.last_hit_at = stamp
        self.seen_at = stamp  # when a picture last showed the body
        self.breath_streak = 0  # consecutive readings of breathing, while it is tentative
        self.face_verification = FaceVerification.NONE
        self.has_breathed = False
        self.has_stopped = False  # The latest clear reading was of stillness.
        # For a newly found place, the key of the track whose waveform it repeats, or else 0.
        self.shares_breaths_with = 0

        self.changed_at = inf  # Since this stamp it has not looked as when it last breathed.
        self.ambiguity, self.ambiguous_since = Ambiguity.NONE, inf
        self.own_since = -inf  # What was measured before this stamp may be of somebody else.
        self.intrusion = Intrusion()
        self.backgrounds: list[Snapshot] = []  # the scene before it came, if its arrival was seen

        self.motion = NO_MATCH  # the match of `_last_sighting` in this cycle's picture
        self._last_sighting: Appearance | None = None
        self._breathing_templates: deque[Appearance] = deque(maxlen=_MAX_BREATHING_TEMPLATES)
        # How the body looked before its latest changes, for re-identification.
        self._gallery: deque[Appearance] = deque(maxlen=_MAX_GALLERY_TEMPLATES)
        self._smoother = BoxSmoother()
        self._has_own_movement = False

        self.points = PointFollower()
        self._seeded_on: tuple[float, Box] | None = None  # the image's stamp, and the body's box
        self._subpixel_shift = np.zeros(2)  # the flow that is left over, as boxes have whole pixels
        # The shift between the last two detections. It is zero once the templates match again.
        self._last_displacement = np.zeros(2)
        self._trajectory: deque[tuple[float, np.ndarray]] = deque()  # stamps and body centres

    @property
    def is_somebody(self) -> bool:
        return self.state in (TrackState.CONFIRMED, TrackState.HIDDEN)

    @property
    def is_vacant_zone(self) -> bool:
        """Whether this is a watched zone in which nobody is known to be."""
        return self.kind is TrackKind.WATCHED and self.state is TrackState.TENTATIVE

    @property
    def is_followed(self) -> bool:
        """Whether optical flow should move this track between cycles."""
        if self.is_somebody:
            return self.ambiguity is not Ambiguity.DISPLACED
        return self.state is TrackState.TENTATIVE and self.regions.plausible

    def is_outside(self, shape: tuple[int, ...]) -> bool:
        """Whether the body's centre has left a picture of this shape.

        Points are lost at the edge, so the body is assumed to have gone on as it was going.
        """
        centres = [self.regions.body.centre]
        if sighting := self._last_sighting:
            centres[0] += _EXTRAPOLATION * sighting.offset(self.regions)
            centres.append(sighting.regions.body.centre + self._last_displacement)
        return not Box(0, 0, shape[1], shape[0]).contains(np.array(centres)).all()

    @property
    def is_travelling(self) -> bool:
        """Whether the whole body has changed its place in the last few seconds."""
        centre, size = self.regions.body.centre, self.regions.body.size
        return any(
            np.hypot(*(centre - earlier)) > _MIN_TRAVEL * size for _, earlier in self._trajectory
        )

    @property
    def has_changed(self) -> bool:
        """Whether the body looks different, because it has turned over or has been covered."""
        return self.changed_at < inf or not self.is_recognised

    @property
    def is_recognised(self) -> bool:
        """Whether its templates alone, without a detection, find the body in this cycle."""
        if self._breathing_templates and self.changed_at == inf:
            return True
        if self.kind is TrackKind.BODY and not self._breathing_templates:
            return self.motion.trunk_match >= MIN_MATCH
        return min(self.motion.head_match, self.motion.trunk_match) >= MIN_MATCH

    @property
    def is_partly_recognised(self) -> bool:
        """Whether at least one of the templates of the head and the trunk matches."""
        return max(self.motion.head_match, self.motion.trunk_match) >= MIN_MATCH

    @property
    def full_body(self) -> Box:
        return full_body_box(self.regions)

    @property
    def reference_appearance(self) -> Appearance | None:
        """How the body looked before any present change."""
        return self._breathing_templates[0] if self._breathing_templates else self._last_sighting

    @property
    def reference_snapshot(self) -> Snapshot | None:
        """How the whole scene looked before any present change to the body."""
        return self.reference_appearance.snapshot if self.reference_appearance else None

    def propagate(self, earlier: FlowImage, image: FlowImage, interval_s: float) -> None:
        """Moves the boxes by the optical flow between two images."""
        self._subpixel_shift += self.points.update(earlier, image, interval_s)
        whole_pixels = self._subpixel_shift.round()
        self._subpixel_shift -= whole_pixels
        self._shift(whole_pixels)
        if self.points.needs_seeds(image.stamp):
            self.seed_points(image, earlier)

    def seed_points(self, image: FlowImage, earlier: FlowImage | None = None) -> None:
        """Picks new points for optical flow on the face and the trunk."""
        trunk = (self.regions.chest or self.regions.body).scaled(0.9)
        self.points.seed(image, (self.regions.face, trunk), earlier)
        is_in_motion = earlier or self.points.is_locked_on
        self._seeded_on = None if is_in_motion else (image.stamp, self.regions.body)

    def was_seeded_on(self, image: FlowImage) -> bool:
        """Whether its points were picked on this very image, with the body in its present place."""
        return self._seeded_on == (image.stamp, self.regions.body)

    def match_templates(self, picture: Picture) -> None:
        """Begins a cycle by searching for the body near where optical flow has taken it."""
        self._has_own_movement = False
        self._trajectory.append((picture.stamp, self.regions.body.centre))
        while self._trajectory[0][0] < picture.stamp - _TRAJECTORY_S:
            self._trajectory.popleft()
        if self._last_sighting:
            self._match_last_sighting(self._last_sighting, picture.intensity)
        if self._breathing_templates:
            self._check_for_change(picture)

    def _match_last_sighting(self, sighting: Appearance, intensity: np.ndarray) -> None:
        # A sleeve or a blanket may have dragged the points along, and left the body behind.
        if sighting.offset(self.regions).any() and sighting.is_in_place(intensity):
            self.restore_position(sighting)
        self.motion = sighting.match(intensity, self.regions)
        if min(self.motion.head_match, self.motion.trunk_match) >= MIN_MATCH:
            self._last_displacement = np.zeros(2)
        # Once the body is beyond the edge, a template can match only the background around it.
        if self.is_partly_recognised and not self.is_outside(intensity.shape):
            self._shift(-sighting.offset(self.regions).round())
            self._move_to_match(sighting)

    def _check_for_change(self, picture: Picture) -> None:
        """Sets `changed_at` by whether the trunk still looks as it did when it breathed."""
        motion = self._breathing_templates[0].match(picture.intensity, self.regions)
        distance = np.hypot(*motion.trunk_shift)
        needed = np.interp(distance, (0, self.regions.body.size / 2), _MIN_UNCOVERED_CORRELATION)
        is_same = motion.trunk_match >= needed
        if is_same and self.has_stopped and picture.stamp - self.changed_at > BRIEF_OCCLUSION_S:
            self.own_since = picture.stamp  # The stillness in between was that of a cover.
        self.changed_at = inf if is_same else min(self.changed_at, picture.stamp)

    def reidentify(self, picture: Picture) -> None:
        """Returns to an appearance in the gallery if the picture shows it again, in its old place.

        What was taken for a change of the body was then something else in front of it.
        """
        for appearance in reversed(self._gallery):
            if appearance.is_in_place(picture.intensity):
                self.restore_position(appearance)
                self._gallery.remove(appearance)
                self._breathing_templates = deque([appearance], maxlen=_MAX_BREATHING_TEMPLATES)
                self._last_sighting = appearance
                self.changed_at, self.own_since = inf, picture.stamp
                return

    def restore_position(self, appearance: Appearance | None = None) -> None:
        """Puts the boxes back to those of `appearance`, or else of the last sighting."""
        if appearance := appearance or self._last_sighting:
            self._shift(-appearance.offset(self.regions).round())
            self.regions = appearance.regions
        self.points.discard_motion()
        self._last_displacement = np.zeros(2)
        self._trajectory.clear()

    def add_detection(self, detection: Detection, picture: Picture, snapshot: Snapshot) -> None:
        """Takes the boxes of a detection that was associated with it, and renews its templates."""
        motion, sighting = self.motion, self._last_sighting
        if self.is_somebody and motion.head_match >= MIN_MATCH:
            # The head must have moved both in the picture and against the trunk, if that is found.
            trunk_shift = motion.trunk_shift if motion.trunk_match >= MIN_MATCH else np.zeros(2)
            shifts = (motion.head_shift, motion.head_shift - trunk_shift)
            distance = min(np.hypot(*shift) for shift in shifts)
            self._has_own_movement = bool(distance > _MIN_OWN_MOVEMENT * detection.face.size)
        self._last_displacement = sighting.offset(self.regions) if sighting else np.zeros(2)
        current = self.regions if self.state is not TrackState.TENTATIVE else None
        self.kind, self.regions = TrackKind.PERSON, self._smoother.add(detection, motion, current)
        self._last_sighting = Appearance(picture.intensity, snapshot, self.regions)
        self.seen_at = picture.stamp

    def set_body(self, body: Detection, picture: Picture, snapshot: Snapshot) -> None:
        """Takes the box of a body without a face, which the second opinion has seen."""
        if self.kind is TrackKind.BODY and not self.has_changed:
            return
        if self.is_somebody and self.kind is not TrackKind.BODY:
            self.place = self.place or self.regions.body
        self._retire_breathing_templates()
        self.kind, self.regions, self.seen_at = TrackKind.BODY, body, picture.stamp
        self._last_sighting = Appearance(picture.intensity, snapshot, body)
        self.motion = self._last_sighting.match(picture.intensity)

    def merge_face(self, other: "Tracklet") -> None:
        """Takes over the boxes and templates of a new face that has turned out to be its own."""
        if not self.regions.face and self.kind is not TrackKind.BODY:
            self.place = self.place or self.regions.body
        self.kind, self.regions, self.motion = TrackKind.PERSON, other.regions, other.motion
        self._last_sighting, self._smoother = other._last_sighting, other._smoother
        self.points = other.points
        self._breathing_templates.clear()
        self.changed_at, self.ambiguity, self.ambiguous_since = inf, Ambiguity.NONE, inf

    def add_breath(self, region: Box, picture: Picture, snapshot: Snapshot) -> None:
        """Records that its own breath shows in `region`.

        That proves that the picture shows the body, so its present appearance becomes a template.
        """
        if self.changed_at < inf:
            self._retire_breathing_templates()
        if self.kind in (TrackKind.PLACE, TrackKind.WATCHED):
            region = self.regions.body
        appearance = Appearance(picture.intensity, snapshot, self.regions, region)
        self._breathing_templates.append(appearance)
        if not self.regions.face:
            self._last_sighting = self._breathing_templates[0]
        self.has_breathed, self.has_stopped, self.seen_at = True, False, picture.stamp

    def set_breathing_place(self, place: Box, *, from_search: bool) -> None:
        """Records where its breath was found. A track that has no other boxes moves there."""
        if from_search:
            self.place = place
        if not self.regions.face and self.kind is not TrackKind.BODY:
            self.regions = Detection(1.0, place, chest=place)
        self._retire_breathing_templates()

    def _retire_breathing_templates(self) -> None:
        if self._breathing_templates and self.changed_at < inf:
            self._gallery.append(self._breathing_templates[0])
        self._breathing_templates.clear()
        self.changed_at = inf

    def to_track(self, shape: tuple[int, ...]) -> Track:
        """Returns the record for later stages, with its boxes clipped to a picture of `shape`."""
        regions, is_watched = self.regions, self.kind is TrackKind.WATCHED and self.zone
        boxes = (regions.body, regions.face, regions.nose, regions.chest)
        body, face, nose, chest = (box.clipped(shape) for box in boxes)
        intruders = tuple(box.clipped(shape) for box in self.intrusion.boxes)
        confidence = 0.0 if self.state is TrackState.HIDDEN else regions.confidence
        if is_watched and self.zone:
            body = chest = self.zone.box(shape)
        return Track(
            id=self.id if self.is_published else 0,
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
            moves=self._has_own_movement and self.ambiguity is Ambiguity.NONE,
        )

    def _shift(self, shift: np.ndarray) -> None:
        if shift.any():
            rigid = Motion(shift, 1, shift, 1)
            self.regions = rigid.applied(self.regions)
            self.place = self.place.shifted(shift)
            self._smoother.move(rigid)

    def _move_to_match(self, sighting: Appearance) -> None:
        """Moves head and trunk to where they matched. An unmatched part moves with the other."""
        motion = self.motion
        head, trunk = motion.head_shift, motion.trunk_shift
        head = head if motion.head_match >= MIN_MATCH else trunk
        trunk = trunk if motion.trunk_match >= MIN_MATCH else head
        completed = replace(motion, head_shift=head, trunk_shift=trunk)
        self.regions, self.place = completed.applied(sighting.regions), self.place.shifted(trunk)
        self._smoother.move(completed)
