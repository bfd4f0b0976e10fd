"""The life cycle of tracks: tentative, confirmed, hidden and gone.

docs/architecture.md has the diagram. A hit, as in SORT, is one piece of evidence that a track is a
person: a detection that passed its check, or a reading of breathing. Unlike SORT, a track that is
no longer seen does not time out. It stays hidden until there is evidence that the person has left.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from math import inf

from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import (
    SUSTAINED_S,
    Ambiguity,
    BreathingLevel,
    Finding,
    Track,
    TrackState,
)
from respiration_ros.detection.detector import SAME_PERSON_IOU, Detection
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.association import (
    match_detections,
    owns_breath,
    owns_face,
    shares_trunk,
)
from respiration_ros.tracking.overlap import breathing_region, full_body_box, share_within
from respiration_ros.tracking.points import PointFollower
from respiration_ros.tracking.tracklet import (
    BRIEF_OCCLUSION_S,
    NO_MATCH,
    FaceVerification,
    Tracklet,
)


@dataclass(frozen=True)
class TrackerThresholds:
    """The counts and times that govern the life cycle."""

    hits_to_confirm: int = 2
    # Limbs and bedding move with a person's breath, so a breathing place beside a known person
    # needs more hits to show that it is a second body.
    hits_to_confirm_near_others: int = 10
    # An object that scores near the detector's threshold passes twice in a row sooner or later.
    # A tentative track must therefore make up for its failed checks, up to this many.
    max_failed_checks: int = 3
    # A confirmed track with fewer hits, which gets no more although the picture there has not
    # changed, is a false positive.
    hits_to_keep: int = 5
    # A tentative track is dropped after this long unseen. A confirmed one with fewer than
    # `hits_to_keep` hits is dropped after `hits * tentative_s` without a new hit.
    tentative_s: float = 5.5
    max_tentative: int = 8
    # A track is occluded when more than this share of its chest lies within another's body.
    occluded_share: float = 0.3
    # Whatever has lain on somebody for this long without showing a face is taken for bedding.
    bedding_s: float = 35.0
    # The network may go on reporting breaths for this long after the chest has been covered.
    network_lag_s: float = 7.0
    # Somebody who has crossed the picture's edge has gone once they have been unseen this long.
    exit_s: float = 3.0
    # After this long unseen, a track's points may lie on the occluder, and are discarded.
    max_coasting_s: float = 5.0
    # Somebody who has left a zone counts as being on their way out for this long.
    zone_exit_s: float = 10.0
    # A camera that swings for longer than this has not been knocked but is being turned.
    knock_s: float = 0.75
    # A track that has gone is still listed for this long, in case a message is lost.
    gone_listed_s: float = 5.0


class Tracker:
    """Holds all tracklets, and takes each through its life cycle.

    `ids` yields the public ids. At most `max_subjects` tracks are confirmed at once, and as many
    hidden ones are remembered.
    """

    def __init__(
        self, ids: Iterator[int], max_subjects: int, thresholds: TrackerThresholds | None = None
    ) -> None:
        self.ids, self.max_subjects = ids, max_subjects
        self._thresholds = thresholds or TrackerThresholds()
        self.tracklets: list[Tracklet] = []
        self._keys = count(time.time_ns())

    @property
    def known(self) -> list[Tracklet]:
        """The tracklets that are known to be people: the confirmed and the hidden ones."""
        return [tracklet for tracklet in self.tracklets if tracklet.is_somebody]

    @property
    def has_room(self) -> bool:
        """Whether another track may be confirmed."""
        confirmed = sum(tracklet.state is TrackState.CONFIRMED for tracklet in self.known)
        return confirmed < self.max_subjects

    def add(self, kind: TrackKind, regions: Detection, stamp: float) -> Tracklet:
        """Starts a tentative track."""
        self.tracklets.append(tracklet := Tracklet(next(self._keys), kind, regions, stamp))
        return tracklet

    def resume(self, track: Track, picture: Picture, scene: SceneMemory) -> Tracklet:
        """Continues a track of an earlier tracker, whose templates have been lost."""
        chest = track.extent if track.kind is TrackKind.WATCHED else track.chest
        regions = Detection(1.0, track.extent, track.face, track.nose, chest)
        tracklet = self.add(track.kind, regions, picture.stamp)
        tracklet.key, tracklet.id, tracklet.role = track.key, track.id, track.role
        tracklet.state, tracklet.place = track.state, track.place
        tracklet.ambiguity, tracklet.own_since = track.ambiguity, track.own_since
        tracklet.has_stopped = track.has_stopped
        tracklet.is_published, tracklet.face_verification = True, FaceVerification.VERIFIED
        tracklet.hits = self._thresholds.hits_to_keep if track.is_somebody else 0
        # No detector finds a track without a face again, so it needs a template at once.
        if track.state is TrackState.CONFIRMED and not track.face:
            tracklet.add_breath(track.extent, picture, scene.snapshot)
        return tracklet

    def confirm_body(
        self, tracklet: Tracklet | None, body: Detection, picture: Picture, scene: SceneMemory
    ) -> None:
        """Confirms a person without a face, of whom the second opinion is sure.

        `tracklet` is their track, or None if they have none yet.
        """
        if tracklet is None:
            tracklet = self.add(TrackKind.BODY, body, picture.stamp)
            tracklet.backgrounds = scene.backgrounds_before(body.chest)
        tracklet.set_body(body, picture, scene.snapshot)
        tracklet.hits = max(tracklet.hits, self._thresholds.hits_to_keep)
        tracklet.state, tracklet.is_published = TrackState.CONFIRMED, True
        tracklet.id = tracklet.id or next(self.ids)

    def mark_gone(self, tracklet: Tracklet, stamp: float) -> None:
        tracklet.state, tracklet.seen_at = TrackState.GONE, stamp

    def end_tracks_out_of_view(self, stamp: float, *, is_turning: bool) -> None:
        """Ends the tracks that a robot's camera has turned away from.

        This is called when a camera without zones shows another scene. A fixed camera that has
        been knocked must keep its people, so a track ends only on evidence that the camera moves
        on purpose. That is so in three cases:

        - The person was seen to slide out of the picture, for longer than a knock takes.
        - An earlier move had displaced the track, and the camera `is_turning` steadily.
        - The person was found after an earlier move, which displaced another track.
        """
        thresholds = self._thresholds
        has_moved_before = any(tracklet.ambiguity is Ambiguity.DISPLACED for tracklet in self.known)
        for tracklet in self.known:
            sliding_s = tracklet.points.motion_duration_s(stamp - thresholds.exit_s)
            is_displaced = tracklet.ambiguity is Ambiguity.DISPLACED
            if sliding_s > thresholds.knock_s or (is_turning if is_displaced else has_moved_before):
                self.mark_gone(tracklet, stamp)

    def hide_all(self, view: View, stamp: float, *, is_lasting: bool) -> None:
        """Takes the place of `update` in a cycle whose view is not good.

        If the loss `is_lasting`, whatever caused it may also have dragged the tracks' points
        along. Each track then returns to where it was last seen, and becomes ambiguous.
        """
        ambiguity = Ambiguity.DISPLACED if view is View.MOVED else Ambiguity.INTRUDER
        for tracklet in self.known:
            tracklet.state = TrackState.HIDDEN
            if is_lasting:
                tracklet.restore_position()
                tracklet.ambiguity = max(tracklet.ambiguity, ambiguity)
                tracklet.ambiguous_since = min(tracklet.ambiguous_since, stamp)
        self._prune(stamp)

    def update(
        self,
        picture: Picture,
        scene: SceneMemory,
        detections: Sequence[Detection],
        findings: Sequence[Finding],
    ) -> None:
        """Runs one detection cycle on a picture that shows the scene.

        The caller must have called `match_templates` of every tracklet with this picture.
        """
        stamp = picture.stamp
        approached = {tracklet for tracklet in self.known if _is_approached(tracklet, scene)}
        detected = self._associate(detections, approached, picture, scene)
        faces = [tracklet.regions.face for tracklet in detected if tracklet.is_somebody]
        for tracklet in self.known:
            is_detected = tracklet in detected
            face_iou = max(map(tracklet.regions.face.iou, faces), default=0)
            if not is_detected and face_iou > SAME_PERSON_IOU:
                tracklet.motion = NO_MATCH  # Its templates have matched somebody else.
            if tracklet.changed_at < inf or not (is_detected or tracklet.is_recognised):
                tracklet.reidentify(picture)
            self._update_ambiguity(
                tracklet, stamp, is_approached=tracklet in approached, is_detected=is_detected
            )
            tracklet.intrusion.update(
                scene, tracklet.reference_snapshot, tracklet.regions.body, tracklet.full_body
            )
        for finding in findings:
            if finding.from_search:
                self._add_search_finding(finding, picture, scene)
            else:
                self._add_track_finding(finding, picture, scene)
        # Watched zones are confirmed first, so that a place or a face in one merges into it.
        for tracklet in sorted(
            self.tracklets,
            key=lambda one: (one.kind is not TrackKind.WATCHED, -one.regions.chest.area),
        ):
            if tracklet.state is TrackState.TENTATIVE and self._has_enough_hits(tracklet, stamp):
                self._confirm(tracklet, picture, scene)
        for tracklet in self.known:
            self._update_state(tracklet, picture, scene)
        self._prune(stamp)

    def _associate(
        self,
        detections: Sequence[Detection],
        approached: set[Tracklet],
        picture: Picture,
        scene: SceneMemory,
    ) -> set[Tracklet]:
        """Gives each detection to a track, new if need be, and returns the tracks that got one."""
        matches = match_detections(self.tracklets, detections, approached)
        for index in sorted(set(range(len(detections))) - set(matches.values())):
            matches[self.add(TrackKind.PERSON, detections[index], picture.stamp)] = index
        for tracklet, index in matches.items():
            detection = detections[index]
            if detection.checked or (tracklet.is_somebody and detection.plausible):
                tracklet.hits, tracklet.last_hit_at = tracklet.hits + 1, picture.stamp
            elif not tracklet.is_somebody:
                # A failed check cancels all earlier hits, and further failures run up a debt.
                tracklet.hits = max(min(tracklet.hits - 1, 0), -self._thresholds.max_failed_checks)
            tracklet.add_detection(detection, picture, scene.snapshot)
        return set(matches)

    def _update_ambiguity(
        self, tracklet: Tracklet, stamp: float, *, is_approached: bool, is_detected: bool
    ) -> None:
        """Decides whether a breath at this track's place may be somebody else's."""
        is_found = is_detected or tracklet.is_recognised
        if tracklet.ambiguity is Ambiguity.DISPLACED and not is_found:
            return
        chest = tracklet.regions.chest or tracklet.regions.body
        is_occluded = any(
            share_within(chest, other.regions.body) > self._thresholds.occluded_share
            for other in self.known
            if other is not tracklet and other.state is TrackState.CONFIRMED
        )
        # Whatever came to somebody who had stopped breathing may have stayed, and may breathe.
        intruder_may_remain = (
            tracklet.has_stopped and tracklet.ambiguity is Ambiguity.INTRUDER and not is_detected
        )
        may_be_covered = tracklet.has_changed and (
            is_occluded
            or (is_approached and (tracklet.has_stopped or not is_detected))
            or intruder_may_remain
        )
        if not may_be_covered:
            if tracklet.ambiguity and stamp - tracklet.ambiguous_since >= BRIEF_OCCLUSION_S:
                tracklet.own_since = stamp
            tracklet.ambiguity, tracklet.ambiguous_since = Ambiguity.NONE, inf
            return
        tracklet.ambiguous_since = min(tracklet.ambiguous_since, stamp)
        has_stayed = stamp - tracklet.ambiguous_since > self._thresholds.bedding_s
        is_bedding = has_stayed and not is_occluded and not tracklet.has_stopped
        tracklet.ambiguity = Ambiguity.NONE if is_bedding else Ambiguity.INTRUDER

    def _add_search_finding(self, finding: Finding, picture: Picture, scene: SceneMemory) -> None:
        """Counts breathing that was found in the whole picture towards a tentative place."""
        overlapping = (
            tracklet
            for tracklet in self.tracklets
            if tracklet.kind is TrackKind.PLACE
            and tracklet.state is TrackState.TENTATIVE
            and tracklet.regions.body.intersection(finding.region)
        )
        regions = Detection(1.0, finding.region, chest=finding.region)
        place = next(overlapping, None) or self.add(TrackKind.PLACE, regions, picture.stamp)
        place.set_breathing_place(finding.region, from_search=True)
        place.shares_breaths_with, place.seen_at = finding.key, picture.stamp
        # The breaths of somebody who has just left are still in the network's window.
        is_current = scene.has_rested(finding.region, SUSTAINED_S) or any(
            other.to_track(picture.intensity.shape).is_in_plain_view_at(finding.region)
            for other in self.known
        )
        is_hit = finding.level is BreathingLevel.SUSTAINED and is_current
        place.hits = place.hits + 1 if is_hit else 0

    def _add_track_finding(self, finding: Finding, picture: Picture, scene: SceneMemory) -> None:
        """Applies the network's reading at one track, unless it may be of somebody else."""
        stamp, thresholds = picture.stamp, self._thresholds
        tracklet = next((one for one in self.tracklets if one.key == finding.key), None)
        if (
            tracklet is None
            or tracklet.ambiguity
            or tracklet.state is TrackState.GONE
            or tracklet.is_outside(picture.intensity.shape)
        ):
            return
        # If something has come to lie on the person, the stillness is that thing's and not theirs.
        if finding.level is BreathingLevel.STILL and tracklet.own_since < tracklet.changed_at:
            tracklet.has_stopped = True
        is_watched = tracklet.kind is TrackKind.WATCHED
        is_tentative = tracklet.state is TrackState.TENTATIVE
        if is_tentative:
            needed = BreathingLevel.BREATHING if is_watched else BreathingLevel.SUSTAINED
            tracklet.breath_streak = tracklet.breath_streak + 1 if finding.level >= needed else 0
            if tracklet.breath_streak < thresholds.hits_to_confirm:
                return
            tracklet.hits = thresholds.hits_to_confirm
        elif (
            finding.level < BreathingLevel.BREATHING
            or 0 <= stamp - tracklet.changed_at < thresholds.network_lag_s
        ):
            return
        if is_watched and (is_tentative or tracklet.has_changed):
            tracklet.set_breathing_place(finding.region, from_search=False)
        tracklet.hits, tracklet.last_hit_at = tracklet.hits + 1, stamp
        tracklet.add_breath(finding.region, picture, scene.snapshot)

    def _has_enough_hits(self, new: Tracklet, stamp: float) -> bool:
        thresholds = self._thresholds
        is_held_back = new.face_verification in (FaceVerification.PENDING, FaceVerification.REFUTED)
        if is_held_back and not new.has_breathed:
            return False
        if new.kind is not TrackKind.PLACE:
            return new.hits >= thresholds.hits_to_confirm
        is_near = any(other.full_body.scaled(1.5).intersection(new.place) for other in self.known)
        is_neighbour = is_near and not any(owns_breath(other, new) for other in self.known)
        needed = (
            thresholds.hits_to_confirm_near_others if is_neighbour else thresholds.hits_to_confirm
        )
        return new.hits >= needed and new.seen_at == stamp

    def _confirm(self, new: Tracklet, picture: Picture, scene: SceneMemory) -> None:
        """Confirms a tentative track, or merges it into an existing track of the same body."""
        existing = self._track_of_same_body(new, scene)
        if existing is None and new.kind is TrackKind.PERSON and shares_trunk(new, self.known):
            new.hits = -self._thresholds.max_failed_checks
            return
        if existing is None and new.kind is not TrackKind.WATCHED and not self.has_room:
            return
        tracklet = existing or new
        if existing:
            self.tracklets.remove(new)
        if new.kind is TrackKind.PLACE:
            if tracklet.ambiguity:
                return
            tracklet.set_breathing_place(new.place, from_search=True)
            tracklet.add_breath(new.place, picture, scene.snapshot)
            tracklet.hits = max(tracklet.hits, self._thresholds.hits_to_keep)
        elif existing:
            existing.merge_face(new)
        if not tracklet.is_somebody:
            tracklet.backgrounds = scene.backgrounds_before(tracklet.regions.body)
        tracklet.state, tracklet.id = TrackState.CONFIRMED, tracklet.id or next(self.ids)
        tracklet.seen_at = tracklet.last_hit_at = picture.stamp

    def _track_of_same_body(self, new: Tracklet, scene: SceneMemory) -> Tracklet | None:
        if new.kind is TrackKind.WATCHED:
            return None
        if new.kind is TrackKind.PLACE:
            others = (other for other in self.tracklets if other is not new)
            return next((other for other in others if owns_breath(other, new)), None)
        return next((other for other in self.known if owns_face(other, new, scene)), None)

    def _update_state(self, tracklet: Tracklet, picture: Picture, scene: SceneMemory) -> None:
        """Makes a known track confirmed if this cycle has seen it, and else hidden or gone."""
        stamp, thresholds = picture.stamp, self._thresholds
        if tracklet.is_recognised:
            tracklet.seen_at = stamp
        if tracklet.seen_at != stamp:
            tracklet.state = TrackState.HIDDEN
            self._check_for_exit(tracklet, picture, scene)
            return
        tracklet.state = TrackState.CONFIRMED
        is_false_positive = (
            tracklet.hits < thresholds.hits_to_keep
            and tracklet.is_recognised
            and stamp - tracklet.last_hit_at > thresholds.tentative_s * tracklet.hits
        )
        if is_false_positive:
            self.mark_gone(tracklet, stamp)

    def _check_for_exit(self, tracklet: Tracklet, picture: Picture, scene: SceneMemory) -> None:
        """Ends a hidden track if there is evidence that the person has left."""
        stamp, thresholds = picture.stamp, self._thresholds
        # A track whose arrival was seen has `backgrounds`, which are pictures of the scene from
        # before it came. Those who were already there may have moved since, and are left out.
        residents = [
            breathing_region(other.regions)
            for other in self.known
            if other.state is TrackState.CONFIRMED and not other.backgrounds
        ]
        if tracklet.backgrounds and scene.is_vacated(
            tracklet.regions.body, tracklet.backgrounds, residents
        ):
            self.mark_gone(tracklet, stamp)
            return
        unseen_s = stamp - tracklet.seen_at
        if unseen_s < thresholds.exit_s or tracklet.ambiguity is Ambiguity.DISPLACED:
            return
        was_moving = tracklet.points.moved_at > tracklet.seen_at - thresholds.exit_s
        has_left_zone = not tracklet.zone and stamp - tracklet.in_zone_at < thresholds.zone_exit_s
        if was_moving and (
            tracklet.is_outside(picture.intensity.shape)
            or (has_left_zone and not tracklet.points.is_locked_on)
        ):
            if not self._may_be_behind_a_visitor(tracklet, scene, stamp):
                self.mark_gone(tracklet, stamp)
        elif unseen_s > thresholds.max_coasting_s:
            tracklet.points = PointFollower()

    def _may_be_behind_a_visitor(
        self, tracklet: Tracklet, scene: SceneMemory, stamp: float
    ) -> bool:
        """Whether a track that seems to have left may still be in its old place.

        A visitor's sleeve can drag a sleeper's points out of the picture. Somebody who has no face
        or has stopped breathing might never be found again, so their track is kept for as long as
        a change leads from their old place to the picture's edge, up to `bedding_s`.
        """
        reference = tracklet.reference_appearance
        is_easily_found = tracklet.regions.face and not tracklet.has_stopped
        is_overdue = stamp - tracklet.seen_at > self._thresholds.bedding_s
        if reference is None or is_easily_found or is_overdue:
            return False
        return scene.is_approached(
            reference.regions.body, reference.snapshot, full_body_box(reference.regions)
        )

    def _prune(self, stamp: float) -> None:
        """Deletes the tracks that have expired, and the weakest where there are too many."""
        thresholds = self._thresholds

        def best(state: TrackState, limit: int, max_unseen_s: float = inf) -> list[Tracklet]:
            candidates = [
                tracklet
                for tracklet in self.tracklets
                if tracklet.state is state and stamp - tracklet.seen_at < max_unseen_s
            ]
            return sorted(candidates, key=lambda one: (one.role, -one.hits, -one.seen_at))[:limit]

        max_tentative = max(thresholds.max_tentative, self.max_subjects)
        kept = {
            *(one for one in self.tracklets if one.state is TrackState.CONFIRMED),
            *(one for one in self.tracklets if one.is_vacant_zone),
            *best(TrackState.TENTATIVE, max_tentative, thresholds.tentative_s),
            *best(TrackState.HIDDEN, self.max_subjects),
            *best(TrackState.GONE, len(self.tracklets), thresholds.gone_listed_s),
        }
        self.tracklets = [tracklet for tracklet in self.tracklets if tracklet in kept]


def _is_approached(tracklet: Tracklet, scene: SceneMemory) -> bool:
    """Whether the body looks different, and something has come to it from the picture's edge."""
    if not tracklet.has_changed:
        return False
    if tracklet.reference_snapshot is None:
        return tracklet.ambiguity is not Ambiguity.NONE
    return scene.is_approached(
        tracklet.regions.body, tracklet.reference_snapshot, tracklet.full_body
    )
