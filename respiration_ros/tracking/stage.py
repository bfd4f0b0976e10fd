"""The tracking stage: runs the detector, the tracker and the second opinion on each picture."""

import logging
from collections.abc import Collection, Iterator
from itertools import count
from math import inf

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.config.zones import Zone, zones_of
from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.cures import CURES
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import (
    SUSTAINED_S,
    BreathingLevel,
    Finding,
    Findings,
    Tracks,
    TrackState,
)
from respiration_ros.detection.catalogue import DETECTORS, SECOND_OPINIONS
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.imaging.snapshot import MAX_SHIFT
from respiration_ros.imaging.stamps import RESTART_GAP_S
from respiration_ros.imaging.view import view_of
from respiration_ros.tracking.external_opinion import ExternalOpinion
from respiration_ros.tracking.overlap import breathing_region, overlap
from respiration_ros.tracking.points import FlowImage
from respiration_ros.tracking.second_opinion import SecondOpinion
from respiration_ros.tracking.tracker import Tracker
from respiration_ros.tracking.tracklet import Tracklet
from respiration_ros.tracking.verification import Verifier
from respiration_ros.tracking.zoning import Zoning

logger = logging.getLogger(__name__)

# The view is lost after this many poor cycles in a row. Many cameras start on a blank frame.
_POOR_CYCLES_TO_LOSE_VIEW = 2
_EXTRACTOR_SILENT_S = 3.5
# A camera without zones that turns for this long is a robot's. A knock is over sooner.
_MIN_TURNING_S = 2.9
# Another scene is accepted as the intended one once it has shown a face in a zone for this long.
_ACCEPT_NEW_SCENE_S = 10.0


class TrackingStage:
    """Turns pictures into tracks, and holds all the state of detection and tracking.

    `ids` yields the public ids, so that a node which is reconfigured can go on counting. If
    `is_live`, the stage never waits for the second opinion. `external` takes the place of our
    detectors and of the second opinion.
    """

    def __init__(
        self,
        settings: Settings,
        ids: Iterator[int] | None = None,
        *,
        is_live: bool = False,
        external: ExternalOpinion | None = None,
    ) -> None:
        self._ids, self._stamp, self._is_live = ids or count(1), inf, is_live
        self._external = external
        self._tracker = Tracker(self._ids, settings.max_subjects)
        self._zones: tuple[Zone, ...] = ()
        self._findings: list[Finding] = []
        self._detector_settings: tuple[object, ...] = ()
        self._scene: SceneMemory | None = None
        self.adjust(settings)
        self._reset()

    def adjust(self, settings: Settings) -> None:
        """Applies new settings, and keeps every track.

        New zones were drawn on the present scene, so that scene becomes the reference.
        """
        wanted = (settings.roi, settings.zones, settings.detector, settings.detector_weights)
        if wanted != self._detector_settings:
            external = None if settings.roi else self._external
            name = "none" if settings.roi or external else settings.detector
            self._detector = DETECTORS[name](settings)
            self._has_detector = bool(self._detector or external)
            self.second_opinion = external or SecondOpinion(
                SECOND_OPINIONS.get(name), blocking=not self._is_live
            )
            self._verifier = Verifier(self._tracker, self.second_opinion)
        self._detector_settings, self._tracker.max_subjects = wanted, settings.max_subjects
        self._cycle_trigger = PeriodicTrigger(settings.detection_period_s)
        if (zones := zones_of(settings.roi, settings.zones)) != self._zones:
            self._scene = None
        self._zones = zones

    def resume(self, earlier: Tracks, picture: Picture) -> None:
        """Continues an earlier stage's tracks under their ids. Call it before the first `update`.

        If they are too old, or of a picture of another size, only their ids are kept from reuse.
        """
        highest_id = max((track.id for track in earlier.tracks), default=0)
        while highest_id and next(self._ids) < highest_id:
            pass
        if abs(picture.stamp - earlier.stamp) > RESTART_GAP_S:
            return
        if earlier.shape != picture.intensity.shape:
            return
        self._scene = SceneMemory(picture)
        zones = {zone.name: zone for zone in self._zones}
        for track in earlier.tracks:
            if track.id and track.state is not TrackState.GONE:
                self._tracker.resume(track, picture, self._scene).zone = zones.get(track.zone)

    def set_findings(self, findings: Findings | None) -> None:
        """Stores the extractor's latest findings for the next detection cycle."""
        if findings:
            self._findings = [
                finding
                for finding in findings.findings
                if self._has_detector or not finding.from_search
            ]
            self._since_findings_s = 0.0

    def release(self, keys: Collection[int]) -> None:
        """Ends the hidden tracks with these keys, whose alerts have been acknowledged."""
        for tracklet in self._tracker.known:
            if tracklet.key in keys and tracklet.state is TrackState.HIDDEN:
                self._tracker.mark_gone(tracklet, self._stamp)

    def update(self, picture: Picture) -> Tracks | None:
        """Takes every picture, or at least ten a second.

        Returns the tracks, with boxes in pixels, if a detection cycle was due, and otherwise None.
        """
        interval_s, self._stamp = picture.stamp - self._stamp, picture.stamp
        if picture.restarted or RESTART_GAP_S < interval_s < inf:
            self._reset()
        self._since_findings_s += min(max(interval_s, 0), 3 / SAMPLE_RATE_HZ)
        is_cycle_due = self._cycle_trigger.due(picture.stamp) or picture.restarted
        if (self._flow_trigger.due(picture.stamp) or is_cycle_due) and not picture.repeated:
            self._propagate(picture)
        return self._run_cycle(picture) if is_cycle_due else None

    def _reset(self) -> None:
        self._tracker.tracklets, self._zoning = [], Zoning(self._tracker)
        self._scene, self._view, self._poor_cycles = None, View.GOOD, 0
        self._findings, self._verifier.objects = [], ()
        self.second_opinion.reset()
        # A third party's extractor never sends findings, so silence counts only after the first.
        self._since_findings_s = -inf
        self._flow_trigger, self._propagated_at = PeriodicTrigger(1 / SAMPLE_RATE_HZ), -inf
        self._flow_image: FlowImage | None = None
        self._turning_since = self._faces_in_new_scene_since = self._stamp

    def _propagate(self, picture: Picture) -> None:
        """Moves the tracks by optical flow, if anything in the picture has moved."""
        shape = picture.intensity.shape
        followed = [
            tracklet
            for tracklet in self._tracker.tracklets
            if tracklet.is_followed
            and not (tracklet.state is TrackState.HIDDEN and tracklet.is_outside(shape))
        ]
        interval_s, self._propagated_at = picture.stamp - self._propagated_at, picture.stamp
        if not followed or self._view is not View.GOOD:
            self._flow_image = None
            return
        earlier, image = self._flow_image, FlowImage(picture)
        if earlier and image.differs_from(earlier):
            for tracklet in followed:
                tracklet.propagate(earlier, image, interval_s)
            self._flow_image = image

    def _run_cycle(self, picture: Picture) -> Tracks:
        tracker, findings = self._tracker, self._findings
        detections = self._detect(picture)
        self._findings = []
        self._scene = scene = self._scene or SceneMemory(picture)
        scene.update(picture, [breathing_region(tracklet.regions) for tracklet in tracker.known])
        for tracklet in tracker.tracklets:
            tracklet.match_templates(picture)
        self._view = view = self._check_view(picture, scene, detections, findings)
        if view in (View.GOOD, View.FROZEN):  # Whoever a frozen picture shows was there.
            self._update_tracks(picture, scene, detections, findings)
        else:
            # A passer-by may spoil a single cycle. A camera without zones may learn another scene
            # within one cycle, however, so its move counts at once.
            is_lasting = self._poor_cycles >= _POOR_CYCLES_TO_LOSE_VIEW or (
                view is View.MOVED and not self._zones
            )
            tracker.hide_all(view, picture.stamp, is_lasting=is_lasting)
        self._zoning.assign_zones(self._zones, picture, has_detector=self._has_detector)
        return self._result(picture, scene)

    def _detect(self, picture: Picture) -> list[Detection]:
        tracked = [
            breathing_region(tracklet.regions)
            for tracklet in self._tracker.known
            if tracklet.state is TrackState.CONFIRMED
            and tracklet.kind is not TrackKind.WATCHED
            and not tracklet.ambiguity
        ]
        return self._detector.detect(picture, tracked) if self._detector else []

    def _update_tracks(
        self,
        picture: Picture,
        scene: SceneMemory,
        detections: list[Detection],
        findings: list[Finding],
    ) -> None:
        verifier, stamp = self._verifier, picture.stamp
        verifier.verify_faces(stamp)
        findings = [
            finding
            for finding in findings
            if not (finding.from_search and verifier.is_not_human(finding.region))
        ]
        self._tracker.update(picture, scene, detections, findings)
        verifier.confirm_bodies(picture, scene)
        has_settled = self._zoning.has_settled_since(self.second_opinion.answered_stamp, stamp)
        verifier.ask_if_needed(picture, scene, has_zone_settled=has_settled)
        self._seed_points(picture, scene)

    def _result(self, picture: Picture, scene: SceneMemory) -> Tracks:
        shape, objects = picture.intensity.shape, self._verifier.objects
        is_extractor_silent = self._since_findings_s > _EXTRACTOR_SILENT_S
        tracks = tuple(
            tracklet.to_track(shape) for tracklet in self._tracker.tracklets if tracklet.is_measured
        )
        searched = self._zoning.searched(
            self._zones,
            picture,
            scene,
            self.second_opinion.answered_stamp,
            [found.box for found in objects if found.is_human],
            can_search=self._view is View.GOOD and not is_extractor_silent,
        )
        return Tracks(
            picture.stamp,
            tracks,
            self._view,
            searched,
            (shape[0], shape[1]),
            is_extractor_silent,
            objects,
        )

    def _seed_points(self, picture: Picture, scene: SceneMemory) -> None:
        """Picks new flow points on every body that this picture shows without an occluder.

        Points on a blanket that is just being drawn over a sleeper would drag the track away.
        """
        unoccluded = [
            tracklet
            for tracklet in self._tracker.tracklets
            if tracklet.is_followed and tracklet.seen_at == picture.stamp and not tracklet.ambiguity
            if not (
                tracklet.points.are_at_rest
                and scene.is_reached(tracklet.regions.body, tracklet.full_body)
            )
        ]
        # Nothing has moved since the flow image, so points picked on it are as good as new ones.
        stale = [
            tracklet
            for tracklet in unoccluded
            if not (self._flow_image and tracklet.was_seeded_on(self._flow_image))
        ]
        if stale:
            if not self._flow_image or self._flow_image.stamp != picture.stamp:
                self._flow_image = FlowImage(picture)
            for tracklet in stale:
                tracklet.seed_points(self._flow_image)

    def _check_view(
        self,
        picture: Picture,
        scene: SceneMemory,
        detections: list[Detection],
        findings: list[Finding],
    ) -> View:
        """Returns the View of the picture, and deals with a camera that has moved."""
        faces = [detection for detection in detections if detection.checked]
        shows_somebody = any(
            self._is_in_view(tracklet, faces, picture) for tracklet in self._tracker.known
        )
        if not scene.is_new_scene:  # A faint picture may still show a face or a breath.
            shows_somebody |= bool(faces) or any(
                finding.level >= BreathingLevel.BREATHING
                and scene.has_rested(finding.region, SUSTAINED_S)
                for finding in findings
            )
        view = view_of(picture, scene, shows_somebody=shows_somebody)
        self._update_reference_scene(view, picture, scene, faces)
        self._poor_cycles = 0 if view is View.GOOD else self._poor_cycles + 1
        is_just_lost = self._poor_cycles == _POOR_CYCLES_TO_LOSE_VIEW
        if is_just_lost and (self._zones or view is not View.MOVED):
            logger.warning(f"Nothing can be seen: {view.value}. {CURES[view]}")
        return view

    def _update_reference_scene(
        self, view: View, picture: Picture, scene: SceneMemory, faces: list[Detection]
    ) -> None:
        """Learns a calm scene if it is the intended one, and ends the tracks that a robot left."""
        stamp, shape, has_moved = picture.stamp, picture.intensity.shape, view is View.MOVED
        has_face_in_zone = any(
            zone.box(shape).contains(face.body.centre) for zone in self._zones for face in faces
        )
        if not (has_moved and has_face_in_zone):
            self._faces_in_new_scene_since = stamp
        if not scene.is_turning or view not in (View.GOOD, View.MOVED):
            self._turning_since = stamp
        if has_moved and not self._zones:
            is_turning = stamp - self._turning_since > _MIN_TURNING_S
            self._tracker.end_tracks_out_of_view(stamp, is_turning=is_turning)
        is_intended_move = has_moved and (
            not self._zones or stamp - self._faces_in_new_scene_since > _ACCEPT_NEW_SCENE_S
        )
        if scene.is_calm and (view is View.GOOD or is_intended_move):
            scene.learn()

    def _is_in_view(self, tracklet: Tracklet, faces: list[Detection], picture: Picture) -> bool:
        """Whether the picture shows this person.

        Zones are fixed in the picture, so with zones the body must also be near where it was.
        """
        shift = np.abs(tracklet.motion.trunk_shift) / picture.intensity.shape[::-1]
        if self._zones and shift.max() > MAX_SHIFT:
            return False
        return tracklet.is_recognised or any(
            overlap(tracklet.regions, face) > 0.5 for face in faces if tracklet.regions.face
        )
