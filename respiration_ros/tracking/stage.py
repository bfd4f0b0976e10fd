"""Pictures in, tracks out. It calls the detector, and hears what the extractor has found."""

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
from respiration_ros.imaging.snapshot import LARGEST_SHIFT
from respiration_ros.imaging.stamps import RESTART_GAP_S
from respiration_ros.imaging.view import view_of
from respiration_ros.tracking.external_opinion import ExternalOpinion
from respiration_ros.tracking.overlap import overlap, reach
from respiration_ros.tracking.points import FlowImage
from respiration_ros.tracking.second_opinion import SecondOpinion
from respiration_ros.tracking.tracker import Tracker
from respiration_ros.tracking.tracklet import Tracklet
from respiration_ros.tracking.verification import Verifier
from respiration_ros.tracking.zoning import Zoning

logger = logging.getLogger(__name__)

_POOR_LOOKS = 2  # in a row, for a lost view; many cameras start on a blank frame
_EXTRACTOR_SILENT_S = 3.5
# A camera without zones that turns for this long is a robot's. A knock is over sooner.
_TURNING_S = 2.9
_PEOPLED_S = 10.0  # with a face in one of its zones, another scene is taken to be meant


class TrackingStage:
    def __init__(
        self,
        settings: Settings,
        ids: Iterator[int] | None = None,
        *,
        is_live: bool = False,
        external: ExternalOpinion | None = None,
    ) -> None:
        """`ids` lets a node that is reconfigured go on counting. Live, it never waits."""
        self._ids, self._stamp, self._is_live = ids or count(1), inf, is_live
        self._external = external
        self._tracker = Tracker(self._ids, settings.max_subjects)
        self._zones: tuple[Zone, ...] = ()
        self._findings: list[Finding] = []
        self._choice: tuple[object, ...] = ()
        self._scene: SceneMemory | None = None
        self.adjust(settings)
        self._start_over()

    def adjust(self, settings: Settings) -> None:
        """Everybody stays who they are. New zones say that the scene is as it should be."""
        choice = (settings.roi, settings.zones, settings.detector, settings.detector_weights)
        if choice != self._choice:
            external = None if settings.roi else self._external
            name = "none" if settings.roi or external else settings.detector
            self._detector = DETECTORS[name](settings)
            self._detects = bool(self._detector or external)
            self.second_opinion = external or SecondOpinion(
                SECOND_OPINIONS.get(name), waits=not self._is_live
            )
            self._verifier = Verifier(self._tracker, self.second_opinion)
        self._choice, self._tracker.most = choice, settings.max_subjects
        self._looks = PeriodicTrigger(settings.detection_period_s)
        if (zones := zones_of(settings.roi, settings.zones)) != self._zones:
            self._scene = None
        self._zones = zones

    def resume(self, earlier: Tracks, picture: Picture) -> None:
        """Comes before the first picture. Everybody keeps their id."""
        newest = max((one.id for one in earlier.tracks), default=0)
        while newest and next(self._ids) < newest:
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
        """They count at the next look."""
        if findings:
            self._findings = [
                one for one in findings.findings if self._detects or not one.from_search
            ]
            self._unheard_s = 0.0

    def release(self, keys: Collection[int]) -> None:
        """Hidden people whom an acknowledgement has let go."""
        for one in self._tracker.known:
            if one.key in keys and one.state is TrackState.HIDDEN:
                self._tracker.let_go(one, self._stamp)

    def update(self, picture: Picture) -> Tracks | None:
        """Takes every picture, or ten a second at least. Returns the tracks at each look."""
        step_s, self._stamp = picture.stamp - self._stamp, picture.stamp
        if picture.restarted or RESTART_GAP_S < step_s < inf:
            self._start_over()
        self._unheard_s += min(max(step_s, 0), 3 / SAMPLE_RATE_HZ)
        is_due = self._looks.due(picture.stamp) or picture.restarted
        if (self._steps.due(picture.stamp) or is_due) and not picture.repeated:
            self._carry(picture)
        return self._look(picture) if is_due else None

    def _start_over(self) -> None:
        self._tracker.tracklets, self._zoning = [], Zoning(self._tracker)
        self._scene, self._view, self._poor_looks = None, View.GOOD, 0
        self._findings, self._verifier.objects = [], ()
        self.second_opinion.reset()
        self._unheard_s = -inf  # somebody else's extractor says nothing, and is not missed
        self._steps, self._carried_at = PeriodicTrigger(1 / SAMPLE_RATE_HZ), -inf
        self._flow: FlowImage | None = None
        self._steady_at = self._unpeopled_at = self._stamp

    def _carry(self, picture: Picture) -> None:
        followed = [
            one
            for one in self._tracker.tracklets
            if one.is_followed
            and not (one.state is TrackState.HIDDEN and one.is_outside(picture.intensity.shape))
        ]
        seconds, self._carried_at = picture.stamp - self._carried_at, picture.stamp
        if not followed or self._view is not View.GOOD:
            self._flow = None
            return
        earlier, image = self._flow, FlowImage(picture)
        if earlier and image.differs_from(earlier):
            for one in followed:
                one.carry(earlier, image, seconds)
            self._flow = image

    def _look(self, picture: Picture) -> Tracks:
        tracker, stamp, shape = self._tracker, picture.stamp, picture.intensity.shape
        tracked = [
            reach(one.regions)
            for one in tracker.known
            if one.state is TrackState.CONFIRMED
            and one.kind is not TrackKind.WATCHED
            and not one.ambiguity
        ]
        detections = self._detector.detect(picture, tracked) if self._detector else []
        review, findings, self._findings = self._verifier, self._findings, []
        self._scene = scene = self._scene or SceneMemory(picture)
        scene.update(picture, [reach(one.regions) for one in tracker.known])
        for one in tracker.tracklets:
            one.compare(picture)
        self._view = view = self._check_view(picture, scene, detections, findings)
        if view in (View.GOOD, View.FROZEN):  # whoever a frozen picture shows was there
            review.judge_faces(stamp)
            findings = [
                one for one in findings if not (one.from_search and review.is_not_human(one.region))
            ]
            tracker.update(picture, scene, detections, findings)
            review.adopt_bodies(picture, scene)
            has_settled = self._zoning.has_settled_since(self.second_opinion.looked_at, stamp)
            review.ask(picture, scene, has_settled=has_settled)
            self._seed(picture, scene)
        else:
            # Somebody who passes may upset one look. A camera without zones may take no more
            # than that to learn another scene.
            lasts = self._poor_looks >= _POOR_LOOKS or (view is View.MOVED and not self._zones)
            tracker.lose_view(view, stamp, lasts=lasts)
        self._zoning.place(self._zones, picture, detects=self._detects)
        is_silent = self._unheard_s > _EXTRACTOR_SILENT_S
        sees = view is View.GOOD and not is_silent
        unexplained = [one.box for one in review.objects if one.is_human]
        looked_at = self.second_opinion.looked_at
        return Tracks(
            stamp,
            tuple(one.record(shape) for one in tracker.tracklets if one.is_measured),
            view,
            self._zoning.searched(self._zones, picture, scene, looked_at, unexplained, sees=sees),
            (shape[0], shape[1]),
            is_silent,
            review.objects,
        )

    def _seed(self, picture: Picture, scene: SceneMemory) -> None:
        """Fresh points, on every body that this picture shows with nothing before it.

        Points taken on a blanket that is just being drawn over would carry the sleeper away.
        """
        shown = [
            one
            for one in self._tracker.tracklets
            if one.is_followed and one.seen_at == picture.stamp and not one.ambiguity
            if not (one.points.are_at_rest and scene.is_reached(one.regions.body, one.length))
        ]
        # Points that were taken on the latest picture to differ are as good as new ones.
        shown = [one for one in shown if not (self._flow and one.has_seeds_of(self._flow))]
        if shown:
            if not self._flow or self._flow.stamp != picture.stamp:
                self._flow = FlowImage(picture)
            for one in shown:
                one.seed(self._flow)

    def _check_view(
        self,
        picture: Picture,
        scene: SceneMemory,
        detections: list[Detection],
        findings: list[Finding],
    ) -> View:
        stamp, faces = picture.stamp, [one for one in detections if one.checked]
        shows_somebody = any(self._is_shown(one, faces, picture) for one in self._tracker.known)
        if not scene.is_another:  # a faint picture may yet show a face or a breath
            shows_somebody |= bool(faces) or any(
                one.level >= BreathingLevel.BREATHING and scene.has_rested(one.region, SUSTAINED_S)
                for one in findings
            )
        view = view_of(picture, scene, shows_somebody=shows_somebody)
        shape = picture.intensity.shape
        peopled = any(
            zone.box(shape).contains(one.body.centre) for zone in self._zones for one in faces
        )
        self._unpeopled_at = self._unpeopled_at if peopled and view is View.MOVED else stamp
        if not scene.is_turning or view not in (View.GOOD, View.MOVED):
            self._steady_at = stamp
        if view is View.MOVED and not self._zones:
            self._tracker.turn_away(stamp, is_turning=stamp - self._steady_at > _TURNING_S)
        is_meant = view is View.MOVED and (
            not self._zones or stamp - self._unpeopled_at > _PEOPLED_S
        )
        if scene.is_calm and (view is View.GOOD or is_meant):
            scene.learn()
        self._poor_looks = 0 if view is View.GOOD else self._poor_looks + 1
        if self._poor_looks == _POOR_LOOKS and (self._zones or view is not View.MOVED):
            logger.warning(f"Nothing can be seen: {view.value}. {CURES[view]}")
        return view

    def _is_shown(self, one: Tracklet, faces: list[Detection], picture: Picture) -> bool:
        """Zones are drawn on the picture, so with zones the body must also be where it was."""
        shift = np.abs(one.motion.trunk_shift) / picture.intensity.shape[::-1]
        if self._zones and shift.max() > LARGEST_SHIFT:
            return False
        return one.is_recognised or any(
            overlap(one.regions, face) > 0.5 for face in faces if one.regions.face
        )
