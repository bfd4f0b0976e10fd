"""The estimation stage: evidence and tracks go in, and vital signs come out."""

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

# In an outage, an attendant counts as present for this long after the last detection cycle.
_ATTENDANCE_S = 2.0
_OUTAGES = {
    Outage.IMAGES: (State.NO_IMAGE, ""),
    Outage.DETECTOR: (State.UNRELIABLE, Visibility.DETECTOR_SILENT.value),
    Outage.EXTRACTOR: (State.UNRELIABLE, Visibility.EXTRACTOR_SILENT.value),
}


class EstimationStage:
    """Keeps the latest tracks, and one Estimator for each monitored subject."""

    def __init__(self, settings: Settings, make: Callable[[str, float], Estimator]) -> None:
        """`make` builds an estimator from a method's name and `apnea_s`."""
        self._apnea_s, self._make = settings.apnea_s, make
        self._tracks = Tracks(0.0)
        self._estimators: dict[int, Estimator] = {}
        self._trigger = PeriodicTrigger(1.0)

    def adjust(self, settings: Settings) -> None:
        """Applies a new `apnea_s`, also to the subjects who are already being measured."""
        self._apnea_s = settings.apnea_s
        for estimator in self._estimators.values():
            estimator.apnea_s = settings.apnea_s

    def set_tracks(self, tracks: Tracks) -> list[Vitals]:
        """Takes the latest tracks, and forgets the subjects who are not among them.

        While there is nobody to monitor, it returns one Vitals a second with subject 0:
        `no_subject`, or `warming_up` until the picture has been searched, or `unreliable` if the
        view is poor. Otherwise it returns an empty list.
        """
        self._tracks = tracks
        present = {track.id for track in tracks.monitored}
        self._estimators = {
            id_: estimator for id_, estimator in self._estimators.items() if id_ in present
        }
        if not self._trigger.due(tracks.stamp) or present:
            return []
        state = State.NO_SUBJECT if "" in tracks.searched else State.WARMING_UP
        state = state if tracks.view is View.GOOD else State.UNRELIABLE
        return [
            self._with_zone_and_attendant(
                Vitals(stamp=tracks.stamp, state=state, reason=tracks.view.value)
            )
        ]

    def update(self, evidence: Evidence) -> Vitals:
        """Takes one subject's evidence for this second, and returns their vital signs."""
        id_ = evidence.subject_id
        if (estimator := self._estimators.get(id_)) is None or not estimator.continues(evidence):
            estimator = self._estimators[id_] = self._make(evidence.method, self._apnea_s)
            # A place became a track through sustained breathing, so it needs no further proof.
            estimator.is_breath_confirmed = any(
                track.id == id_ and track.kind is TrackKind.PLACE for track in self._tracks.tracks
            )
        return self._with_zone_and_attendant(estimator.update(evidence))

    def new_breaths(self, subject_id: int) -> list[Breath]:
        """Returns the breaths whose end was found by this subject's latest `update`."""
        return self._estimators[subject_id].breaths

    def report_outage(self, stamp: float, outage: Outage) -> list[Vitals]:
        """Returns Vitals that name the outage: one for each subject, or else one for subject 0."""
        if abs(stamp - self._tracks.stamp) > _ATTENDANCE_S:
            self._tracks = replace(self._tracks, tracks=tuple(self._tracks.monitored))
        state, reason = _OUTAGES[outage]
        return [
            self._with_zone_and_attendant(
                Vitals(stamp=stamp, subject_id=id_, state=state, reason=reason)
            )
            for id_ in [track.id for track in self._tracks.monitored] or [0]
        ]

    def _with_zone_and_attendant(self, vitals: Vitals) -> Vitals:
        everyone = self._tracks.subjects.subjects
        zone = next((subject.zone for subject in everyone if subject.id == vitals.subject_id), "")
        attended = any(subject.role is Role.ATTENDANT for subject in everyone)
        return replace(vitals, zone=zone, attendant_present=attended)
