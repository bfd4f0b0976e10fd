"""Every parameter of the product."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from respiration_ros.core.config.limits import MAX_FRAME_SIDE, MAX_SUBJECTS
from respiration_ros.core.config.methods import DEFAULT_METHOD, METHOD_TRAITS
from respiration_ros.core.config.parameter import Parameter
from respiration_ros.core.config.zones import (
    MAX_RATE_LIMIT_BPM,
    Zone,
    check_rate_limits,
    parse_region,
    parse_zones,
)
from respiration_ros.core.errors import RespirationError, unknown_name

_DRIVER = ("camera_driver",)
_DETECTOR = ("detector",)
_EXTRACTOR = ("signal_extractor",)
_ESTIMATOR = ("rate_estimator",)
_MONITOR = ("monitor",)
_VISUALIZER = ("visualizer",)
_DASHBOARD = ("dashboard",)
_IMAGE_READERS = _DETECTOR + _EXTRACTOR + _VISUALIZER + _DASHBOARD
# The dashboard is left out, because it is started only on request.
NODE_NAMES = _DRIVER + _DETECTOR + _EXTRACTOR + _VISUALIZER + _ESTIMATOR + _MONITOR
ZONE_NODES = _DETECTOR + _MONITOR + _VISUALIZER + _DASHBOARD


def _parameter(default: Any, description: str, nodes: tuple[str, ...], **bounds: Any) -> Any:
    definition = Parameter(default, description, nodes, **bounds)
    return field(default=default, metadata={"definition": definition})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The value of every parameter, and the zones.

    Values may be given as text. They are converted and checked on construction, and a bad one
    raises RespirationError.
    """

    source: str = _parameter(
        "sim:passengers", "Camera, stream URL, video, folder, array, bag or sim:NAME", _DRIVER
    )
    fps: float = _parameter(
        0.0,
        "Frames a second, for a source without times; 0 takes the source's own timing",
        _DRIVER,
        limits=(0, 1000),
    )
    topic: str = _parameter("", "Image topic to read from a bag that has several", _DRIVER)
    track: int = _parameter(
        0, "Video track to read, from 1; 0 takes the first", _DRIVER, limits=(0, 64)
    )
    loop: bool = _parameter(
        False, "Start a recording again when it ends", _DRIVER + _DETECTOR + _EXTRACTOR
    )
    frame_id: str = _parameter("camera", "Frame of the published images", _DRIVER + _VISUALIZER)
    width: int = _parameter(
        0, "Width to ask of a camera; 0 takes its default", _DRIVER, limits=(0, MAX_FRAME_SIDE)
    )
    height: int = _parameter(
        0, "Height to ask of a camera; 0 takes its default", _DRIVER, limits=(0, MAX_FRAME_SIDE)
    )
    pixel_format: str = _parameter(
        "auto",
        "Format to ask of a camera that has no thermal profile",
        _DRIVER,
        choices=("auto", "yuyv", "mjpeg"),
    )
    image_transport: str = _parameter(
        "raw",
        "Read image_raw, or image_raw/compressed",
        _IMAGE_READERS,
        choices=("raw", "compressed"),
    )
    camera_profile: str = _parameter(
        "generic",
        "Camera model, for its pixel format and temperature scale",
        _DRIVER + _IMAGE_READERS,
        choices=("generic", "lepton", "boson", "optris", "tc001", "p2pro", "custom"),
    )
    temperature_scale: float = _parameter(
        0.0,
        "Profile custom: Celsius = value * temperature_scale + temperature_offset",
        _DRIVER + _IMAGE_READERS,
        limits=(0, 100),
    )
    temperature_offset: float = _parameter(
        0.0, "Profile custom: Celsius at value 0", _DRIVER + _IMAGE_READERS, limits=(-10000, 10000)
    )
    rotate: int = _parameter(
        0, "Degrees to turn the image clockwise", _IMAGE_READERS, choices=(0, 90, 180, 270)
    )
    modality: str = _parameter(
        "auto",
        "Kind of camera; night vision is visible",
        _IMAGE_READERS,
        choices=("auto", "thermal", "visible"),
    )
    detector: str = _parameter(
        "auto",
        "How people are found; none watches zones only",
        _DETECTOR,
        choices=("auto", "pose", "yolo", "detr", "none"),
    )
    detector_weights: str = _parameter(
        "", "Your own ONNX file for yolo, detr or auto; empty takes the shipped one", _DETECTOR
    )
    detection_period_s: float = _parameter(
        1.0, "Seconds between runs of the detector", _DETECTOR, limits=(0.1, 1.5)
    )
    max_subjects: int = _parameter(
        8, "Most people followed at once", _DETECTOR, limits=(1, MAX_SUBJECTS)
    )
    roi: str = _parameter(
        "",
        "X,Y,W,H in shares of the image, watched with no detector and no zones",
        _DETECTOR + _MONITOR + _DASHBOARD,
    )
    detections_topic: str = _parameter(
        "", "Detection2DArray of your own person detector, in place of ours", _DETECTOR
    )
    depth_topic: str = _parameter("", "Depth aligned to the images, for locations", _DETECTOR)
    method: str = _parameter(
        DEFAULT_METHOD, "How breathing is measured", _EXTRACTOR, choices=tuple(METHOD_TRAITS)
    )
    weights: str = _parameter(
        "", "Your own ONNX file for a learned method; empty takes the shipped one", _EXTRACTOR
    )
    apnea_s: float = _parameter(
        10.0, "Seconds without breathing that make an apnea", _ESTIMATOR, limits=(10, 30)
    )
    armed: bool = _parameter(False, "Nobody should be there: anybody is left behind", _MONITOR)
    rate_low_bpm: float = _parameter(
        0.0, "Alert below this rate; 0 for none", _MONITOR, limits=(0, MAX_RATE_LIMIT_BPM)
    )
    rate_high_bpm: float = _parameter(
        0.0, "Alert above this rate; 0 for none", _MONITOR, limits=(0, MAX_RATE_LIMIT_BPM)
    )
    unmonitored_s: float = _parameter(
        60.0, "Seconds without a sign of life that make an alert", _MONITOR, limits=(5, 3600)
    )
    remind_s: float = _parameter(
        0.0,
        "Seconds until an acknowledged alert that is still active is unacknowledged; 0 for never",
        _MONITOR,
        limits=(0, 86400),
    )
    state_file: str = _parameter(
        "", "Keeps armed, alerts, people and values set at run time over a restart", _MONITOR
    )
    anonymize: bool = _parameter(False, "Blur faces in the overlay", _VISUALIZER + _DASHBOARD)
    dashboard_address: str = _parameter(
        "127.0.0.1", "Where the live page listens; any other address needs a token", _DASHBOARD
    )
    dashboard_port: int = _parameter(
        8642, "Port of the live page; 0 takes any free one", _DASHBOARD, limits=(0, 65535)
    )
    field_of_view_deg: float = _parameter(
        57.0,
        "Horizontal; places people when there is no camera_info",
        _DETECTOR + _VISUALIZER,
        limits=(5, 170),
    )
    autostart: bool = _parameter(True, "Configure and activate on start", NODE_NAMES + _DASHBOARD)
    zones: tuple[Zone, ...] = ()

    def __post_init__(self) -> None:
        for name, definition in PARAMETERS.items():
            object.__setattr__(self, name, definition.checked(name, getattr(self, name)))
        object.__setattr__(self, "zones", parse_zones(self.zones or ()))
        check_rate_limits(self.rate_low_bpm, self.rate_high_bpm)
        if not self.dashboard_address.strip():
            raise RespirationError(
                "dashboard_address is empty. Give 127.0.0.1, or 0.0.0.0 for other machines too."
            )
        if self.roi:
            parse_region("roi", self.roi)
        if self.camera_profile == "custom" and not self.temperature_scale:
            raise RespirationError(
                "camera_profile custom needs a temperature_scale above 0. Set that first."
            )

    def updated(self, values: Mapping[str, Any]) -> "Settings":
        """Returns a copy with these values changed. An unknown name raises RespirationError."""
        valid = [*PARAMETERS, "zones"]
        for name in values.keys() - valid:
            raise unknown_name("parameter", name, valid)
        return replace(self, **values)

    def differences(self, other: "Settings") -> set[str]:
        """Returns the names of the parameters whose values differ in `other`."""
        names = [*PARAMETERS, "zones"]
        return {name for name in names if getattr(self, name) != getattr(other, name)}

    @property
    def is_simulated(self) -> bool:
        return self.source.startswith("sim:")


PARAMETERS: dict[str, Parameter] = {
    entry.name: entry.metadata["definition"] for entry in fields(Settings) if entry.metadata
}
# These parameters say how a frame becomes a picture, so every node that reads images has them.
IMAGE_PARAMETERS = {
    name for name, definition in PARAMETERS.items() if set(_IMAGE_READERS) <= set(definition.nodes)
} - {"autostart"}
