"""Drives the monitor with scripted tracks and vital signs, without any pictures."""

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.pipeline import Settings, State, Vitals, Zone
from respiration_ros.tracking.external_subjects import track_of

LEFT = track_of(Subject(1, confidence=1.0, body=Box(0, 0, 50, 90), face=Box(10, 0, 20, 20)))
RIGHT = track_of(Subject(2, confidence=1.0, body=Box(100, 0, 50, 90), face=Box(110, 0, 20, 20)))
SEATS = (Zone("left", (0, 0, 0.5, 1)), Zone("rear", (0.5, 0, 0.5, 1), watch=True))
REAR = track_of(Subject(3, "rear", body=RIGHT.body, chest=RIGHT.body, kind=TrackKind.WATCHED))
NOBODY = track_of(Subject(0))


class Cabin:
    """A monitor and its clock. `run` leaves a summary of the last status in attributes."""

    def __init__(self, **settings):
        self.monitor, self.stamp = MonitorStage(Settings(**settings)), 1000.0
        self.objects = ()

    def run(self, seconds, *people):
        """Repeats the same input for this many seconds.

        Each of `people` is a pair of a track and its reading, which is a `State`, a reason or a
        rate. A `State` or a `View` without a track applies to the picture as a whole.
        """
        pairs = [entry if isinstance(entry, tuple) else (NOBODY, entry) for entry in people]
        view = next((reading for _, reading in pairs if isinstance(reading, View)), View.GOOD)
        is_searched = view is View.GOOD and people != (State.WARMING_UP,)
        searched = frozenset(["", "left", "rear"] if is_searched else [])
        for _ in range(seconds):
            self.stamp += 1
            if not any(reading is State.NO_IMAGE for _, reading in pairs):
                tracks = tuple(track for track, _ in pairs if track.id)
                shape = (100, 200) if self.objects else (0, 0)
                self.monitor.set_tracks(
                    Tracks(self.stamp, tracks, view, searched, shape, objects=self.objects)
                )
            for track, reading in pairs:
                if track.id and not track.is_monitored:
                    continue
                fields = _vitals_fields(reading)
                self.monitor.add_vitals(
                    Vitals(stamp=self.stamp, subject_id=track.id, zone=track.zone, **fields)
                )
            status = self.monitor.status()
        self.alerts = [
            (alert.kind.value, alert.subject_id, alert.active) for alert in status.alerts
        ]
        self.acknowledged = [alert.acknowledged for alert in status.alerts]
        self.occupancy = [zone.occupancy.value for zone in status.zones]
        return self


def _vitals_fields(reading):
    if isinstance(reading, View):
        reading = reading.value
    if isinstance(reading, State):
        return {"state": reading}
    if isinstance(reading, str):
        return {"state": State.UNRELIABLE, "reason": reading}
    return {"state": State.BREATHING, "rate_bpm": reading}
