"""Takes each track through its life cycle."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from math import inf

import numpy as np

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
    breathes_at,
    has_face,
    match_detections,
    shares_trunk,
)
from respiration_ros.tracking.overlap import head_to_foot, reach, share_within
from respiration_ros.tracking.points import PointFollower
from respiration_ros.tracking.tracklet import NO_MOTION, PASSING_S, FaceVerification, Tracklet


@dataclass(frozen=True)
class TrackerThresholds:
    signs_to_confirm: int = 2
    # Limbs and bedding carry a breath, so a place beside somebody must show that it has its own.
    signs_in_company: int = 10
    # A thing that scores near the limit passes twice in a row sooner or later. So it must make up
    # for the checks that it has failed, up to this many.
    failures_remembered: int = 3
    # With fewer signs, a track that gives no more in an unchanged picture was a mistake.
    signs_to_keep: int = 5
    tentative_s: float = 5.5  # that a track lasts without a sign, until it has that many
    most_tentative: int = 8
    covered_share: float = 0.3  # of the chest, behind another track
    # Whatever has lain on somebody for this long without showing a face is taken for bedding.
    bedding_s: float = 35.0
    network_lag_s: float = 7.0  # for which the network may report breaths that have been covered
    leaving_s: float = 3.0  # unseen, before somebody who crossed the edge has gone
    followed_s: float = 5.0  # unseen, after which their points may be on whatever hides them
    crossing_s: float = 10.0  # for which somebody who left a zone is on their way out
    knock_s: float = 0.75  # a camera that swings for longer is being turned on purpose
    listed_gone_s: float = 5.0  # so that a lost message loses nothing


class Tracker:
    def __init__(
        self, ids: Iterator[int], most: int, limits: TrackerThresholds | None = None
    ) -> None:
        """It follows at `most` so many people in view, and remembers as many hidden ones."""
        self.ids, self.most, self._limits = ids, most, limits or TrackerThresholds()
        self.tracklets: list[Tracklet] = []
        self._keys = count(time.time_ns())

    @property
    def known(self) -> list[Tracklet]:
        return [one for one in self.tracklets if one.is_somebody]

    @property
    def has_room(self) -> bool:
        return sum(one.state is TrackState.CONFIRMED for one in self.known) < self.most

    def add(self, kind: TrackKind, regions: Detection, stamp: float) -> Tracklet:
        self.tracklets.append(tracklet := Tracklet(next(self._keys), kind, regions, stamp))
        return tracklet

    def resume(self, track: Track, picture: Picture, scene: SceneMemory) -> Tracklet:
        """Goes on with an earlier tracker's track. What the body looked like is not known."""
        is_zone = track.kind is TrackKind.WATCHED
        boxes = (track.extent, track.face, track.nose, track.extent if is_zone else track.chest)
        one = self.add(track.kind, Detection(1.0, *boxes), picture.stamp)
        one.key, one.id, one.role, one.place = track.key, track.id, track.role, track.place
        one.state, one.ambiguity, one.own_since = track.state, track.ambiguity, track.own_since
        one.is_listed, one.verdict = True, FaceVerification.BACKED
        one.signs, one.has_stopped = (
            self._limits.signs_to_keep * track.is_somebody,
            track.has_stopped,
        )
        if track.state is TrackState.CONFIRMED and not track.face:
            one.breathes(track.extent, picture, scene.snapshot)
        return one

    def see_body(
        self, one: Tracklet | None, body: Detection, picture: Picture, scene: SceneMemory
    ) -> None:
        """The second opinion is sure of somebody without a face, who may be known already."""
        if one is None:
            one = self.add(TrackKind.BODY, body, picture.stamp)
            one.backgrounds = scene.without(body.chest)
        one.take_body(body, picture, scene.snapshot)
        one.signs = max(one.signs, self._limits.signs_to_keep)
        one.state, one.id, one.is_listed = TrackState.CONFIRMED, one.id or next(self.ids), True

    def let_go(self, tracklet: Tracklet, stamp: float) -> None:
        tracklet.state, tracklet.seen_at = TrackState.GONE, stamp

    def turn_away(self, stamp: float, *, is_turning: bool) -> None:
        """A camera without zones shows another scene. If it is a robot's, they have gone.

        It is a robot's if it `is_turning`, if they were seen to slide out, or if it has found them
        since an earlier move.
        """
        has_moved_before = any(one.ambiguity is Ambiguity.DISPLACED for one in self.known)
        for one in self.known:
            has_slid = one.points.moving_s(stamp - self._limits.leaving_s) > self._limits.knock_s
            if has_slid or (
                is_turning if one.ambiguity is Ambiguity.DISPLACED else has_moved_before
            ):
                self.let_go(one, stamp)

    def lose_view(self, view: View, stamp: float, *, lasts: bool) -> None:
        """Nobody is seen. If the loss `lasts`, its cause may be what seemed to move them."""
        ambiguity = Ambiguity.DISPLACED if view is View.MOVED else Ambiguity.INTRUDER
        for one in self.known:
            one.state = TrackState.HIDDEN
            if lasts:
                one.go_back()
                one.ambiguity, one.ambiguous_since = (
                    max(one.ambiguity, ambiguity),
                    min(one.ambiguous_since, stamp),
                )
        self._prune(stamp)

    def update(
        self,
        picture: Picture,
        scene: SceneMemory,
        detections: Sequence[Detection],
        findings: Sequence[Finding],
    ) -> None:
        """One look at a picture that shows the scene. Each tracklet has been compared with it."""
        stamp = picture.stamp
        entered = {one for one in self.known if self._is_entered(one, scene)}
        detected = self._associate(detections, entered, picture, scene)
        faces = [one.regions.face for one in detected if one.is_somebody]
        for one in self.known:
            shared = max(map(one.regions.face.iou, faces), default=0)
            if one not in detected and shared > SAME_PERSON_IOU:
                one.motion = NO_MOTION  # what its templates have found is somebody else
            if one.changed_at < inf or not (one in detected or one.is_recognised):
                one.reappears(picture)
            self._weigh_doubt(one, stamp, is_entered=one in entered, is_detected=one in detected)
            one.intrusion.update(scene, one.snapshot, one.regions.body, one.length)
        for finding in findings:
            self._hear(finding, picture, scene)
        # A watched zone comes first, so that a place or a face in it is found to be the same body.
        for one in sorted(
            self.tracklets,
            key=lambda one: (one.kind is not TrackKind.WATCHED, -one.regions.chest.area),
        ):
            if one.state is TrackState.TENTATIVE and self._has_enough_signs(one, stamp):
                self._confirm(one, entered, picture, scene)
        for one in self.known:
            self._advance(one, picture, scene)
        self._prune(stamp)

    def _is_entered(self, one: Tracklet, scene: SceneMemory) -> bool:
        """Whether the body looks different, and something has come to it from outside."""
        if not one.has_changed:
            return False
        if one.snapshot is None:
            return one.ambiguity is not Ambiguity.NONE
        return scene.is_entered(one.regions.body, one.snapshot, one.length)

    def _associate(
        self,
        detections: Sequence[Detection],
        entered: set[Tracklet],
        picture: Picture,
        scene: SceneMemory,
    ) -> set[Tracklet]:
        """Returns those who were detected."""
        matches = match_detections(self.tracklets, detections, entered)
        for index in sorted(set(range(len(detections))) - set(matches.values())):
            matches[self.add(TrackKind.PERSON, detections[index], picture.stamp)] = index
        for one, index in matches.items():
            detection = detections[index]
            if detection.checked or (one.is_somebody and detection.plausible):
                one.signs, one.shown_at = one.signs + 1, picture.stamp
            elif not one.is_somebody:
                one.signs = max(min(one.signs - 1, 0), -self._limits.failures_remembered)
            one.detected(detection, picture, scene.snapshot)
        return set(matches)

    def _weigh_doubt(
        self, one: Tracklet, stamp: float, *, is_entered: bool, is_detected: bool
    ) -> None:
        if one.ambiguity is Ambiguity.DISPLACED and not (is_detected or one.is_recognised):
            return
        chest = one.regions.chest or one.regions.body
        is_behind = any(
            share_within(chest, other.regions.body) > self._limits.covered_share
            for other in self.known
            if other is not one and other.state is TrackState.CONFIRMED
        )
        is_suspect = one.has_changed and (
            is_behind
            or (is_entered and (one.has_stopped or not is_detected))
            # Whatever came to somebody who had stopped may have stayed, and may breathe.
            or (one.has_stopped and one.ambiguity is Ambiguity.INTRUDER and not is_detected)
        )
        if not is_suspect:
            if one.ambiguity and stamp - one.ambiguous_since >= PASSING_S:
                one.own_since = stamp
            one.ambiguity, one.ambiguous_since = Ambiguity.NONE, inf
            return
        one.ambiguous_since = min(one.ambiguous_since, stamp)
        is_bedding = stamp - one.ambiguous_since > self._limits.bedding_s
        one.ambiguity = Ambiguity(not is_bedding or is_behind or one.has_stopped)

    def _hear(self, finding: Finding, picture: Picture, scene: SceneMemory) -> None:
        stamp = picture.stamp
        if finding.from_search:
            found = Detection(1.0, finding.region, chest=finding.region)
            places = (one for one in self.tracklets if one.kind is TrackKind.PLACE)
            earlier = (
                one
                for one in places
                if one.state is TrackState.TENTATIVE
                and one.regions.body.intersection(finding.region)
            )
            one = next(earlier, None) or self.add(TrackKind.PLACE, found, stamp)
            one.settle_at(finding.region, by_search=True)
            one.shares_breaths_with, one.seen_at = finding.key, stamp
            # The breaths of somebody who has just left are still in the network's window.
            is_fresh = scene.has_rested(finding.region, SUSTAINED_S) or any(
                other.record(picture.intensity.shape).is_in_plain_view_at(finding.region)
                for other in self.known
            )
            one.signs = (
                one.signs + 1 if finding.level is BreathingLevel.SUSTAINED and is_fresh else 0
            )
            return
        if (own := next((one for one in self.tracklets if one.key == finding.key), None)) is None:
            return
        if own.ambiguity or own.state is TrackState.GONE or own.is_outside(picture.intensity.shape):
            return
        # The stillness of something that has come to lie on them is not theirs.
        if finding.level is BreathingLevel.STILL and own.own_since < own.changed_at:
            own.has_stopped = True
        if own.state is TrackState.TENTATIVE:
            needed = (
                BreathingLevel.BREATHING
                if own.kind is TrackKind.WATCHED
                else BreathingLevel.SUSTAINED
            )
            own.breaths = own.breaths + 1 if finding.level >= needed else 0
            if own.breaths < self._limits.signs_to_confirm:
                return
            own.signs = self._limits.signs_to_confirm
        elif (
            finding.level < BreathingLevel.BREATHING
            or 0 <= stamp - own.changed_at < self._limits.network_lag_s
        ):
            return
        if own.kind is TrackKind.WATCHED and (own.state is TrackState.TENTATIVE or own.has_changed):
            own.settle_at(finding.region, by_search=False)
        own.signs, own.shown_at = own.signs + 1, stamp
        own.breathes(finding.region, picture, scene.snapshot)

    def _has_enough_signs(self, new: Tracklet, stamp: float) -> bool:
        limits = self._limits
        if (
            new.verdict in (FaceVerification.AWAITED, FaceVerification.REFUTED)
            and not new.has_breathed
        ):
            return False
        if new.kind is not TrackKind.PLACE:
            return new.signs >= limits.signs_to_confirm
        near = any(one.length.scaled(1.5).intersection(new.place) for one in self.known)
        is_second = near and not any(breathes_at(one, new) for one in self.known)
        needed = limits.signs_in_company if is_second else limits.signs_to_confirm
        return new.signs >= needed and new.seen_at == stamp

    def _confirm(
        self, new: Tracklet, entered: set[Tracklet], picture: Picture, scene: SceneMemory
    ) -> None:
        """A tentative track becomes somebody, or turns out to be somebody who is known."""
        stamp, others = picture.stamp, [one for one in self.tracklets if one is not new]
        if new.kind is TrackKind.WATCHED:
            same = None
        elif new.kind is TrackKind.PLACE:
            same = next((one for one in others if breathes_at(one, new)), None)
        else:
            same = next((one for one in self.known if has_face(one, new, scene)), None)
        if same is None and new.kind is TrackKind.PERSON and shares_trunk(new, self.known):
            new.signs = -self._limits.failures_remembered
            return
        if same is None and new.kind is not TrackKind.WATCHED and not self.has_room:
            return
        one = same or new
        if same:
            self.tracklets.remove(new)
        if new.kind is TrackKind.PLACE:
            if one.ambiguity:
                return
            one.settle_at(new.place, by_search=True)
            one.breathes(new.place, picture, scene.snapshot)
            one.signs = max(one.signs, self._limits.signs_to_keep)
        elif same:
            same.take_face(new)
            entered.discard(same)
        if not one.is_somebody:
            one.backgrounds = scene.without(one.regions.body)
        one.state, one.id = TrackState.CONFIRMED, one.id or next(self.ids)
        one.seen_at = one.shown_at = stamp

    def _advance(self, one: Tracklet, picture: Picture, scene: SceneMemory) -> None:
        stamp, limits = picture.stamp, self._limits
        if one.is_recognised:
            one.seen_at = stamp
        if one.seen_at == stamp:
            one.state = TrackState.CONFIRMED
            is_mistake = one.signs < limits.signs_to_keep and one.is_recognised
            if is_mistake and stamp - one.shown_at > limits.tentative_s * one.signs:
                self.let_go(one, stamp)
            return
        one.state = TrackState.HIDDEN
        others = [
            reach(other.regions)
            for other in self.known
            if other.state is TrackState.CONFIRMED and not other.backgrounds
        ]
        if one.backgrounds and scene.is_vacated(one.regions.body, one.backgrounds, others):
            self.let_go(one, stamp)
            return
        has_left_zone = not one.zone and stamp - one.zoned_at < limits.crossing_s
        if stamp - one.seen_at < limits.leaving_s or one.ambiguity is Ambiguity.DISPLACED:
            return
        if one.points.moved_at > one.seen_at - limits.leaving_s and (
            one.is_outside(picture.intensity.shape) or (has_left_zone and not one.points.has_hold)
        ):
            if not self._may_be_behind_a_visitor(one, scene, stamp):
                self.let_go(one, stamp)
        elif stamp - one.seen_at > limits.followed_s:
            one.points = PointFollower()

    def _may_be_behind_a_visitor(self, one: Tracklet, scene: SceneMemory, stamp: float) -> bool:
        """A visitor's sleeve can take a sleeper's points away, and leave the sleeper there.

        Those who might not be found again are therefore kept until their place is clear.
        """
        then, is_easily_found = one.before_change, one.regions.face and not one.has_stopped
        if then is None or is_easily_found or stamp - one.seen_at > self._limits.bedding_s:
            return False
        return scene.is_entered(then.regions.body, then.snapshot, head_to_foot(then.regions))

    def _prune(self, stamp: float) -> None:
        limits = self._limits

        def latest(state: TrackState, most: int, seconds: float = np.inf) -> list[Tracklet]:
            some = [
                one
                for one in self.tracklets
                if one.state is state and stamp - one.seen_at < seconds
            ]
            return sorted(some, key=lambda one: (one.role, -one.signs, -one.seen_at))[:most]

        kept = {
            *(one for one in self.tracklets if one.state is TrackState.CONFIRMED or one.is_vacant),
            *latest(
                TrackState.TENTATIVE, max(limits.most_tentative, self.most), limits.tentative_s
            ),
            *latest(TrackState.HIDDEN, self.most),
            *latest(TrackState.GONE, len(self.tracklets), limits.listed_gone_s),
        }
        self.tracklets = [one for one in self.tracklets if one in kept]
