"""The stages in a row, without ROS. The names in __all__ are the public Python API."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import nan
from os import PathLike, fspath

from respiration_ros.core.config_file import load_settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.evidence import Evidence
from respiration_ros.core.records import (
    Breath,
    Frame,
    Pattern,
    Picture,
    Signal,
    State,
    Subjects,
    Vitals,
)
from respiration_ros.core.settings import Settings
from respiration_ros.core.status import Alert, AlertKind, Occupancy, Status, ZoneStatus
from respiration_ros.core.tracks import Tracks
from respiration_ros.core.zones import Zone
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


class Step:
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
        return self.step(frame).vitals

    def arm(self, armed: bool = True) -> None:
        """From now on, anybody who is there has been left behind."""
        self._monitor.armed = armed
        self.status = self.status and self._monitor.status()

    def acknowledge(self, alert_id: int | None = None) -> None:
        """One alert, or every alert so far. Those that have ended leave the list."""
        self._monitor.alerts.acknowledge(alert_id)
        self.status = self.status and self._monitor.status()

    def step(self, frame: Frame) -> Step:
        """For the package's own displays and writers; not public."""
        step = Step(picture := self._preparer.prepare(frame))
        if picture is None:
            return step
        if picture.restarted:
            self._waveform.reset()
        step.tracks = self._tracking.update(picture)
        if step.tracks:
            self._waveform.follow(step.tracks)
            self._monitor.follow(step.tracks)
            step.vitals += self._estimation.follow(step.tracks)
        step.evidence = self._waveform.update(picture)
        self._tracking.hear(self._waveform.findings)
        for evidence in step.evidence:
            step.vitals.append(self._estimation.update(evidence))
            step.breaths += self._estimation.new_breaths(evidence.subject_id)
        for vitals in step.vitals:
            self._monitor.hear(vitals)
        if step.vitals:
            self.status = step.status = self._monitor.status()
            self._tracking.release(self._monitor.released)
        return step


def analyze(source: str | PathLike[str], settings: Settings | None = None) -> Iterator[Vitals]:
    """The vital signs of a SOURCE, as fast as they can be worked out."""
    return (vitals for step in _steps(source, settings) for vitals in step.vitals)


def monitor(source: str | PathLike[str], settings: Settings | None = None) -> Iterator[Status]:
    """The status of a SOURCE, about once for each of its seconds."""
    return (step.status for step in _steps(source, settings) if step.status)


def _steps(source: str | PathLike[str], settings: Settings | None) -> Iterator[Step]:
    settings = replace(settings or Settings(), source=fspath(source))
    frames = open_source(settings).frames()
    return map(Pipeline(settings, simulated=settings.is_simulated).step, frames)
