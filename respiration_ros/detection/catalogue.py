"""Builds a detector, and its second opinion if it has one, from the parameter `detector`."""

from collections.abc import Callable

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Picture
from respiration_ros.detection.auto import AutoDetector
from respiration_ros.detection.coco import CocoDetector
from respiration_ros.detection.detector import Detector
from respiration_ros.detection.heads import HeadFinder
from respiration_ros.detection.opinion import Opinion
from respiration_ros.detection.paired import PairedDetector
from respiration_ros.detection.pose import PoseDetector


def _learned(kind: str, settings: Settings) -> Detector:
    """Here BlazePose does not search. It only checks the heads that our network cannot pass."""
    return PairedDetector(
        HeadFinder(kind, settings.detector_weights), PoseDetector(searching=False)
    )


DETECTORS: dict[str, Callable[[Settings], Detector | None]] = {
    "auto": lambda settings: AutoDetector(settings.zones, settings.detector_weights),
    "pose": lambda settings: PoseDetector(settings.zones),
    "yolo": lambda settings: _learned("yolo", settings),
    "detr": lambda settings: _learned("detr", settings),
    "none": lambda _: None,
}
SECOND_OPINIONS: dict[str, Callable[[], Callable[[Picture], Opinion]]] = {
    "auto": lambda: CocoDetector().detect
}
