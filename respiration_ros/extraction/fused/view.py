"""Judges whether a flat waveform can be believed."""

from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.cleaning import Table
from respiration_ros.extraction.fused.cover import Cover
from respiration_ros.extraction.fused.signature import Course, Signature
from respiration_ros.extraction.fused.spectrum import band_size


class View:
    def __init__(self) -> None:
        self._cover: Cover | None = None

    def obstacle(
        self, signature: Signature, channels: Channels, table: Table, course: Course
    ) -> str:
        """Why the view is not good; empty if it is."""
        steps, undisturbed = course.steps, table.trusted[-140:].all(axis=0) @ signature.importance
        if self._cover is None or (course.quality > 0.7 and undisturbed > 0.5):
            self._cover = Cover(channels)
        going_on = steps[-30:].std() > 0.25 * steps[-140:].std() and course.measured[-60:].all()
        # Quality lags by seconds, and against a quiet past even noise seems to go on.
        breathing_now = course.quality > 0.5 and going_on and not course.faded
        if not breathing_now and self._cover.changed(channels) @ signature.importance > 0.55:
            return "covered"
        return "movement" if _chest_moves_unexplained(signature, channels, table, course) else ""


def _chest_moves_unexplained(
    signature: Signature, channels: Channels, table: Table, course: Course
) -> bool:
    """A flat waveform is no hold while the chest heaves in some way that the signature misses."""
    if not course.faded or signature.body_gains is not None:
        return False
    recent, usual_px = table.last(50), signature.units[0] * signature.size
    lift_px = band_size(Signature.assumed(recent.change, channels, table.usable).combine(recent)[0])
    camera_px = band_size(recent.raw[:, channels.camera][:, :2])
    least = max(0.2 * usual_px, 0.0004 * channels.size_px)
    return lift_px > 2 * usual_px * course.strength + least + 0.1 * camera_px
