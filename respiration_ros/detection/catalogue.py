"""The detectors by name."""

from collections.abc import Callable

from respiration_ros.core.settings import Settings
from respiration_ros.detection.auto import AutoDetector
from respiration_ros.detection.detector import Detector
from respiration_ros.detection.learned import LearnedDetector
from respiration_ros.detection.pose import PoseDetector

DETECTORS: dict[str, Callable[[Settings], Detector | None]] = {
    "auto": lambda settings: AutoDetector(settings.zones, settings.detector_weights),
    "pose": lambda settings: PoseDetector(settings.zones),
    "yolo": lambda settings: LearnedDetector("yolo", settings.detector_weights),
    "detr": lambda settings: LearnedDetector("detr", settings.detector_weights),
    "none": lambda _: None,
}
