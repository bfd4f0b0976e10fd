"""Pictures in, subjects out."""

import logging
from collections.abc import Iterator
from itertools import count
from math import isnan, nan

from respiration_ros.core.metronome import Metronome
from respiration_ros.core.records import Picture, Role, Subject, Subjects
from respiration_ros.core.settings import Settings
from respiration_ros.core.view_cures import VIEW_CURES
from respiration_ros.core.zones import Zone, parse_region
from respiration_ros.detection.catalogue import DETECTORS
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.tracker import Tracker
from respiration_ros.imaging.stamps import RESTART_GAP_S
from respiration_ros.imaging.view import poor_view

logger = logging.getLogger(__name__)

# From the start: until anybody in plain view has been found, and until a doubtful one has.
_PLAIN_SEARCH_S, _DOUBTFUL_SEARCH_S = 3.5, 15.0
_POOR_LOOKS_TOLD = 2  # many cameras start on a blank frame


class DetectionStage:
    def __init__(self, settings: Settings, ids: Iterator[int] | None = None) -> None:
        """`ids` lets a node that is reconfigured go on counting."""
        self._zones = settings.zones
        if settings.roi:
            self._zones = (Zone("", parse_region("roi", settings.roi), watch=True),)
        self._detector = None if settings.roi else DETECTORS[settings.detector](settings)
        self._ids = ids or count(1)
        self._settings = settings
        self.reset()

    def reset(self) -> None:
        self._tracker = Tracker(self._ids, self._settings.max_subjects)
        self._metronome = Metronome(self._settings.detection_period_s)
        self._watched_ids: dict[str, int] = {}
        self._breathing: tuple[Subject, ...] = ()
        self._began, self._poor_looks = nan, 0
        self.poor_view = ""  # why finding nobody says nothing
        self.is_searching = True  # it is too early to say that nobody is there

    def resume(self, followed: Subjects, picture: Picture) -> None:
        """Comes before the first look. Whoever is still where they were keeps their id."""
        newest = max((one.id for one in followed.subjects), default=0)
        while newest and next(self._ids) < newest:
            pass
        if abs(picture.stamp - followed.stamp) > RESTART_GAP_S:
            return
        shape = picture.intensity.shape
        watched = {zone.name: zone.box(shape) for zone in self._zones if zone.watch}
        for one in followed.subjects:
            if not one.is_person and watched.get(one.zone) == one.body:
                self._watched_ids[one.zone] = one.id
            elif one.is_person and self._detector and one.body.clipped(shape) == one.body:
                self._tracker.resume(one, picture)
                self._breathing += (one,) * (one.confidence > 0)

    def hear(self, breathing: Subjects | None) -> None:
        """Where the extractor sees breathing. It counts at the next look."""
        if breathing and self._detector:
            self._breathing = breathing.subjects

    def is_due(self, picture: Picture) -> bool:
        return self._metronome.due(picture.stamp) or picture.restarted

    def update(self, picture: Picture) -> Subjects:
        if picture.restarted:
            self._watched_ids = {}
        if picture.restarted or isnan(self._began):
            self._began = picture.stamp
        detections = self._detector.detect(picture) if self._detector else []
        shape = picture.intensity.shape
        breathing, self._breathing = self._breathing, ()
        tracks = self._tracker.update(picture, detections, breathing)
        doubtful = any(one.regions.plausible for one in self._tracker.candidates)
        search_s = _DOUBTFUL_SEARCH_S if doubtful else _PLAIN_SEARCH_S
        self._check_view(
            picture, has_somebody=bool(breathing) or any(one.in_sight for one in tracks)
        )
        self.is_searching = picture.stamp - self._began < search_s
        people = [self._subject(track.id, track.regions, track.in_sight, shape) for track in tracks]
        for place in self._tracker.places.known:
            found = self._subject(place.id, Detection(1.0, place.box, chest=place.box), True, shape)
            # A watched zone measures whoever is in it already.
            if not any(zone.watch and zone.name == found.zone for zone in self._zones):
                people.append(found)
        taken = {person.zone for person in people if person.role is Role.MONITORED}
        watched = [zone for zone in self._zones if zone.watch and zone.name not in taken]
        self._watched_ids = {
            z.name: self._watched_ids.get(z.name) or next(self._ids) for z in watched
        }
        regions = [
            Subject(
                self._watched_ids[zone.name], zone.name, body=zone.box(shape), chest=zone.box(shape)
            )
            for zone in watched
        ]
        return Subjects(
            picture.stamp,
            tuple(sorted(people + regions, key=lambda one: one.id)),
            tuple(self._subject(0, one.regions, True, shape) for one in self._tracker.candidates),
        )

    def _check_view(self, picture: Picture, *, has_somebody: bool) -> None:
        self.poor_view = "" if has_somebody else poor_view(picture.intensity)
        self._poor_looks = self._poor_looks + 1 if self.poor_view else 0
        if self.poor_view:  # the search begins when the view comes back
            self._began = picture.stamp
        if self._poor_looks == _POOR_LOOKS_TOLD:
            logger.warning(f"Nothing can be seen: {self.poor_view}. {VIEW_CURES[self.poor_view]}")

    def _subject(
        self, id_: int, regions: Detection, in_sight: bool, shape: tuple[int, ...]
    ) -> Subject:
        trunk = regions.chest or regions.face or regions.body
        share, zone = max(
            (
                (zone.box(shape).intersection(trunk).area / trunk.area, zone.name)
                for zone in self._zones
            ),
            default=(1.0, ""),
        )
        inside = share >= 0.5
        return Subject(
            id=id_,
            zone=zone if inside else "",
            role=regions.role if inside else Role.ATTENDANT,
            confidence=regions.confidence if in_sight else 0.0,
            body=regions.body,
            face=regions.face,
            nose=regions.nose,
            chest=regions.chest,
        )
