"""Evidence and tracks in, vital signs out."""

from collections.abc import Callable
from dataclasses import replace

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.subjects import Role, TrackKind
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.core.records.vitals import Breath, State, Vitals
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.estimation.input_timeout import Outage

_ATTENDANCE_S = 2.0  # nobody is known to be attending for longer than this after the last look
_OUTAGES = {
    Outage.IMAGES: (State.NO_IMAGE, ""),
    Outage.DETECTOR: (State.UNRELIABLE, Visibility.DETECTOR_SILENT.value),
    Outage.EXTRACTOR: (State.UNRELIABLE, Visibility.EXTRACTOR_SILENT.value),
}


class EstimationStage:
    def __init__(self, settings: Settings, make: Callable[[str, float], Estimator]) -> None:
        """`make` gives an estimator for a method's name and `apnea_s`."""
        self._apnea_s, self._make = settings.apnea_s, make
        self._tracks = Tracks(0.0)
        self._estimators: dict[int, Estimator] = {}
        self._trigger = PeriodicTrigger(1.0)

    def adjust(self, settings: Settings) -> None:
        self._apnea_s = settings.apnea_s
        for estimator in self._estimators.values():
            estimator.apnea_s = settings.apnea_s

    def set_tracks(self, tracks: Tracks) -> list[Vitals]:
        """With nobody to monitor, says so once a second, or why that cannot be said."""
        self._tracks = tracks
        present = {track.id for track in tracks.monitored}
        self._estimators = {id_: one for id_, one in self._estimators.items() if id_ in present}
        if not self._trigger.due(tracks.stamp) or present:
            return []
        state = State.NO_SUBJECT if "" in tracks.searched else State.WARMING_UP
        state = state if tracks.view is View.GOOD else State.UNRELIABLE
        return [self._placed(Vitals(stamp=tracks.stamp, state=state, reason=tracks.view.value))]

    def update(self, evidence: Evidence) -> Vitals:
        id_ = evidence.subject_id
        if (estimator := self._estimators.get(id_)) is None or not estimator.continues(evidence):
            estimator = self._estimators[id_] = self._make(evidence.method, self._apnea_s)
            # A place is a track only because it has breathed for long.
            estimator.has_seen_breath = any(
                one.id == id_ and one.kind is TrackKind.PLACE for one in self._tracks.tracks
            )
        return self._placed(estimator.update(evidence))

    def new_breaths(self, subject_id: int) -> list[Breath]:
        """Those that the latest `update` of this subject saw end."""
        return self._estimators[subject_id].breaths

    def report_outage(self, stamp: float, outage: Outage) -> list[Vitals]:
        """What to say of everyone when a node has stopped, or else the images have."""
        if abs(stamp - self._tracks.stamp) > _ATTENDANCE_S:
            self._tracks = replace(self._tracks, tracks=tuple(self._tracks.monitored))
        state, reason = _OUTAGES[outage]
        return [
            self._placed(Vitals(stamp=stamp, subject_id=id_, state=state, reason=reason))
            for id_ in [track.id for track in self._tracks.monitored] or [0]
        ]

    def _placed(self, vitals: Vitals) -> Vitals:
        everyone = self._tracks.subjects.subjects
        zone = next((subject.zone for subject in everyone if subject.id == vitals.subject_id), "")
        attended = any(subject.role is Role.ATTENDANT for subject in everyone)
        return replace(vitals, zone=zone, attendant_present=attended)
