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
    """Everything that the stages made of one frame. Most frames give only a picture.

    A result that is read from a bag of results has no picture, and the reader assigns its other
    attributes from the recorded messages.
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
    """Runs every stage on the frames of one camera, which must be given in order.

    `status` is the latest Status, or None before the first. `simulated` only marks each Status as
    coming from the simulator.
    """

    def __init__(self, settings: Settings | None = None, *, simulated: bool = False) -> None:
        settings = settings or Settings()
        self._preparer = Preparer(settings)
        self._tracking = TrackingStage(settings)
        self._waveform = waveform_stage(settings)
        self._estimation = estimation_stage(settings)
        self._monitor = MonitorStage(settings)
        self._monitor.simulated = simulated
        self.status: Status | None = None

    @property
    def modality(self) -> str:
        """The kind of camera that the frames are taken to come from, in words."""
        return self._waveform.describe(self._preparer.description)

    def process(self, frame: Frame) -> list[Vitals]:
        """Takes the next frame. Returns each subject's Vitals once a second, else an empty list."""
        return self.run_stages(frame).vitals

    def arm(self, armed: bool = True) -> None:
        """Arms or disarms the monitor. While it is armed, anybody present raises `left_behind`."""
        self._monitor.armed = armed
        self._refresh_status()

    def acknowledge(self, alert_id: int | None = None) -> None:
        """Acknowledges one alert, or by default all. Those that have ended leave the list."""
        self._monitor.alerts.acknowledge(alert_id)
        self._refresh_status()

    def _refresh_status(self) -> None:
        # There is no status until the first vital signs have given the monitor a stamp.
        if self.status is not None:
            self.status = self._monitor.status()

    def run_stages(self, frame: Frame) -> FrameResult:
        """Like `process`, but returns every stage's output. It is not part of the public API."""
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
    """Yields the vital signs of a SOURCE, such as a video's path, as fast as they can be found."""
    return (vitals for result in _results(source, settings) for vitals in result.vitals)


def monitor(source: str | PathLike[str], settings: Settings | None = None) -> Iterator[Status]:
    """Yields the Status of a SOURCE, about once for each of its seconds."""
    return (result.status for result in _results(source, settings) if result.status)


def _results(source: str | PathLike[str], settings: Settings | None) -> Iterator[FrameResult]:
    settings = replace(settings or Settings(), source=fspath(source))
    frames = open_source(settings).frames()
    return map(Pipeline(settings, simulated=settings.is_simulated).run_stages, frames)
