"""The stages in a row, without ROS. The names in __all__ are the public Python API."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import nan
from os import PathLike, fspath

from respiration_ros.core.config.config_file import load_settings
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.config.zones import Zone
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.frames import Frame, Picture
from respiration_ros.core.records.status import Alert, AlertKind, Occupancy, Status, ZoneStatus
from respiration_ros.core.records.subjects import Subjects
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.core.records.vitals import Breath, Pattern, Signal, State, Vitals
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.sources.opening import open_source
from respiration_ros.stages import estimation_stage, waveform_stage
from respiration_ros.tracking.stage import TrackingStage

__all__ = [
    "Alert",
    "AlertKind",
    "Frame",
    "Occupancy",
    "Pattern",
    "Pipeline",
    "RespirationError",
    "Settings",
    "State",
    "Status",
    "Vitals",
    "Zone",
    "ZoneStatus",
    "analyze",
    "load_settings",
    "monitor",
]


class FrameResult:
    """Everything that one frame gave rise to. Most frames give only a picture.

    A step that is read from a bag of results has no picture, and its messages are assigned.
    """

    def __init__(self, picture: Picture | None) -> None:
        self.picture = picture
        self.stamp = picture.stamp if picture else nan
        self.tracks: Tracks | None = None
        self.evidence: list[Evidence] = []
        self.vitals: list[Vitals] = []
        self.breaths: list[Breath] = []
        self.status: Status | None = None

    @cached_property
    def subjects(self) -> Subjects | None:
        return self.tracks.subjects if self.tracks else None

    @cached_property
    def signals(self) -> list[Signal]:
        return [evidence.signal for evidence in self.evidence]


class Pipeline:
    """Give it frames in order; once a second it returns each subject's vital signs."""

    def __init__(self, settings: Settings | None = None, *, simulated: bool = False) -> None:
        settings = settings or Settings()
        self._preparer = Preparer(settings)
        self._tracking = TrackingStage(settings)
        self._waveform = waveform_stage(settings)
        self._estimation = estimation_stage(settings)
        self._monitor = MonitorStage(settings)
        self._monitor.simulated = simulated
        self.status: Status | None = None  # the latest

    @property
    def modality(self) -> str:
        """In words, what kind of camera the frames are taken to come from."""
        return self._waveform.describe(self._preparer.description)

    def process(self, frame: Frame) -> list[Vitals]:
        return self.run_stages(frame).vitals

    def arm(self, armed: bool = True) -> None:
        """From now on, anybody who is there has been left behind."""
        self._monitor.armed = armed
        self.status = self.status and self._monitor.status()

    def acknowledge(self, alert_id: int | None = None) -> None:
        """One alert, or every alert so far. Those that have ended leave the list."""
        self._monitor.alerts.acknowledge(alert_id)
        self.status = self.status and self._monitor.status()

    def run_stages(self, frame: Frame) -> FrameResult:
        """For the package's own displays and writers; not public."""
        result = FrameResult(picture := self._preparer.prepare(frame))
        if picture is None:
            return result
        if picture.restarted:
            self._waveform.reset()
        result.tracks = self._tracking.update(picture)
        if result.tracks:
            self._waveform.set_tracks(result.tracks)
            self._monitor.set_tracks(result.tracks)
            result.vitals += self._estimation.set_tracks(result.tracks)
        result.evidence = self._waveform.update(picture)
        self._tracking.set_findings(self._waveform.findings)
        for evidence in result.evidence:
            result.vitals.append(self._estimation.update(evidence))
            result.breaths += self._estimation.new_breaths(evidence.subject_id)
        for vitals in result.vitals:
            self._monitor.add_vitals(vitals)
        if result.vitals:
            self.status = result.status = self._monitor.status()
            self._tracking.release(self._monitor.released)
        return result


def analyze(source: str | PathLike[str], settings: Settings | None = None) -> Iterator[Vitals]:
    """The vital signs of a SOURCE, as fast as they can be worked out."""
    return (vitals for result in _results(source, settings) for vitals in result.vitals)


def monitor(source: str | PathLike[str], settings: Settings | None = None) -> Iterator[Status]:
    """The status of a SOURCE, about once for each of its seconds."""
    return (result.status for result in _results(source, settings) if result.status)


def _results(source: str | PathLike[str], settings: Settings | None) -> Iterator[FrameResult]:
    settings = replace(settings or Settings(), source=fspath(source))
    frames = open_source(settings).frames()
    return map(Pipeline(settings, simulated=settings.is_simulated).run_stages, frames)
