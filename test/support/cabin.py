"""A monitor that is told who is there and how they breathe, with no pictures."""

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.pipeline import Settings, State, Vitals, Zone
from respiration_ros.tracking.foreign import track_of

LEFT = track_of(Subject(1, confidence=1.0, body=Box(0, 0, 50, 90), face=Box(10, 0, 20, 20)))
RIGHT = track_of(Subject(2, confidence=1.0, body=Box(100, 0, 50, 90), face=Box(110, 0, 20, 20)))
SEATS = (Zone("left", (0, 0, 0.5, 1)), Zone("rear", (0.5, 0, 0.5, 1), watch=True))
REAR = track_of(Subject(3, "rear", body=RIGHT.body, chest=RIGHT.body, kind=TrackKind.WATCHED))
NOBODY = track_of(Subject(0))


class Cabin:
    def __init__(self, **settings):
        self.monitor, self.stamp = MonitorStage(Settings(**settings)), 1000.0
        self.objects = ()

    def run(self, seconds, *people):
        """Each is a track and a state, a reason or a rate. A state or view alone is of nobody."""
        about = [one if isinstance(one, tuple) else (NOBODY, one) for one in people]
        view = next((said for _, said in about if isinstance(said, View)), View.GOOD)
        is_searched = view is View.GOOD and people != (State.WARMING_UP,)
        searched = frozenset(["", "left", "rear"] * is_searched)
        for _ in range(seconds):
            self.stamp += 1
            if not any(said is State.NO_IMAGE for _, said in about):
                tracks = tuple(one for one, _ in about if one.id)
                shape = (100, 200) if self.objects else (0, 0)
                self.monitor.set_tracks(
                    Tracks(self.stamp, tracks, view, searched, shape, objects=self.objects)
                )
            for subject, said in about:
                if subject.id and not subject.is_monitored:
                    continue
                said = said.value if isinstance(said, View) else said
                fields = (
                    {"state": said}
                    if isinstance(said, State)
                    else {"state": State.UNRELIABLE, "reason": said}
                    if isinstance(said, str)
                    else {"state": State.BREATHING, "rate_bpm": said}
                )
                self.monitor.add_vitals(
                    Vitals(stamp=self.stamp, subject_id=subject.id, zone=subject.zone, **fields)
                )
            status = self.monitor.status()
        self.alerts = [(one.kind.value, one.subject_id, one.active) for one in status.alerts]
        self.acknowledged = [one.acknowledged for one in status.alerts]
        self.occupancy = [one.occupancy.value for one in status.zones]
        return self
