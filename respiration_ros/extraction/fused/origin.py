"""Tells whether a rhythm is breathing, or something else that repeats.

A rocking camera or a swaying body moves every cell as one, and light changes them all alike.
Breathing changes the chest's shape, or warms and cools one spot.
"""

from dataclasses import dataclass

import numpy as np

from respiration_ros.extraction.fused import shape
from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.cleaning import Table
from respiration_ros.extraction.fused.search import PLAIN_EVIDENCE, Rhythm
from respiration_ros.extraction.fused.spectrum import band, band_size, position_gain

_MIN_MOTION_PX = 0.008
# In shares of the body's size.
_MIN_MOTION, _MIN_SWAY, _CALM = 0.00015, 0.0008, 0.004
_MIN_HEAT = 0.001  # of the face's contrast
# Shares of a disturbance that survive its removal, in whatever rhythm.
_MOTION_LEAK, _STEADIED_LEAK, _HEAT_LEAK = 0.05, 0.03, 0.3
# Breathing and rocking at nearby rates keep step for a while by chance, but not this closely.
_IN_STEP_WITH_CAMERA = 0.6
# Without its mean motion, one part of a chest rises while the rest sinks.
_MIN_SMOOTHNESS, _MIN_SMOOTHNESS_STEADIED = 0.6, 0.4
_SIDEWAYS, _LENGTHWISE = 0.35, 0.55  # shares of the motion that are along the body
# Real chests move mostly as one piece, so along the body a little bending is enough.
_MIN_BENDING, _MIN_BENDING_SIDEWAYS, _MIN_BENDING_STEADIED = 0.08, 0.28, 0.55
_MIN_BENDING_UNSEEN = 0.17  # in a watched region, which may hold anything


@dataclass(frozen=True)
class Origin:
    """Root mean square sizes; 0 where the cells do not show breathing."""

    motion_px: float = 0.0
    heat: float = 0.0
    disturbance: str = ""
    rigid: bool = False  # the disturbance is strong, and moves the body as one piece
    swaying: bool = False  # it plainly does so, and sideways

    def __bool__(self) -> bool:
        return self.motion_px > 0 or self.heat > 0


def origin_of(rhythm: Rhythm, channels: Channels, table: Table, *, steadied: bool) -> Origin:
    """`steadied` says that the rhythm was found with the body's shift and turn taken out."""
    return _Trial(rhythm, channels, table, steadied).verdict()


class _Trial:
    """Weighs a rhythm against all that else went on in its window."""

    def __init__(self, rhythm: Rhythm, channels: Channels, table: Table, steadied: bool) -> None:
        self._rhythm, self._channels, self._steadied = rhythm, channels, steadied
        self._weight = channels.rigid_weight * table.usable[channels.motion][::2]
        raw = table.raw.copy()
        raw[:, channels.measured] *= table.trusted
        probe = rhythm.waveform @ band(len(raw))[1] * rhythm.to_rms
        # How much of each column, as read, keeps step with the rhythm.
        self._in_step = probe @ raw
        self._body_in_step_px = float(np.linalg.norm(probe @ table.body[:, :2]))
        self._body_px = _overall(table.body[:, :2] * ~table.moving[:, None])
        self._camera_px = _overall(raw[:, channels.camera][:, :2])
        self._light = _overall(raw[:, channels.light])
        self._light_in_step = abs(self._in_step[channels.light])

    def verdict(self) -> Origin:
        heat, motion_px = self._heat(), shape.chest_motion(self._rhythm, self._channels)
        if motion_px < self._least_motion_px() or not self._is_smooth():
            return Origin(heat=heat)
        if self._follows_camera(motion_px):
            return Origin(heat=heat, disturbance="" if heat else "camera shake")
        if self._steadied:
            is_leak = self._body_in_step_px > 3 * motion_px or not self._bends_when_steadied()
            return Origin(0.0 if is_leak else motion_px, heat)
        if self._channels.face:
            return self._of_person(motion_px, heat)
        return self._of_region(motion_px, heat)

    def _of_person(self, motion_px: float, heat: float) -> Origin:
        bending, along = self._bending()
        needed = np.interp(along, (_SIDEWAYS, _LENGTHWISE), (_MIN_BENDING_SIDEWAYS, _MIN_BENDING))
        if bending > needed or (heat and along >= _SIDEWAYS):
            return Origin(motion_px, heat)
        swaying = along < _SIDEWAYS and bending < _MIN_BENDING
        return Origin(disturbance="movement", rigid=self._is_strong(motion_px), swaying=swaying)

    def _of_region(self, motion_px: float, heat: float) -> Origin:
        # As read: what is left of a shaken empty seat, once the shake is taken out, bends too.
        shift = self._in_step[self._channels.motion].reshape(-1, 2)
        bending = shape.bending(shift, self._weight, self._rhythm, self._channels)
        sideways = shape.lengthwise(shift, self._weight, self._channels) < _SIDEWAYS
        if bending > _MIN_BENDING_SIDEWAYS if sideways else heat or bending > _MIN_BENDING_UNSEEN:
            return Origin(motion_px, heat)
        rigid = bending < _MIN_BENDING_UNSEEN and self._is_strong(motion_px)
        return Origin(disturbance="camera shake", rigid=rigid)

    def _bending(self) -> tuple[float, float]:
        """The share of a person's motion that bends, and the share that is along the body."""
        rhythm, channels, weight = self._rhythm, self._channels, self._weight
        shift = shape.shifts(rhythm, channels)
        bending = shape.bending(shift, weight, rhythm, channels)
        along = shape.lengthwise(shift, weight, channels)
        if along < (_SIDEWAYS + _LENGTHWISE) / 2:
            # A head that turns on a swaying trunk is no breath.
            trunk = shape.bending(shift, weight * channels.on_chest, rhythm, channels)
            bending = min(bending, trunk)
        return bending, along

    def _bends_when_steadied(self) -> bool:
        """What is still rigid or sideways is a sway that was not quite taken out."""
        if not self._channels.face:
            return True
        bending, along = self._bending()
        return bending >= _MIN_BENDING_STEADIED and along >= _SIDEWAYS

    def _is_smooth(self) -> bool:
        lenient = self._steadied and self._channels.face
        needed = _MIN_SMOOTHNESS_STEADIED if lenient else _MIN_SMOOTHNESS
        return shape.smoothness(self._rhythm, self._channels) >= needed

    def _is_strong(self, motion_px: float) -> bool:
        """Everybody leans a little, slowly; the weights deal with that."""
        return motion_px / position_gain(self._rhythm.hertz) > _MIN_SWAY * self._channels.size_px

    def _follows_camera(self, motion_px: float) -> bool:
        in_step_px = np.linalg.norm(self._in_step[self._channels.camera][:2])
        by_chance_px = _IN_STEP_WITH_CAMERA * self._camera_px if self._channels.face else 0.0
        return bool(in_step_px > max(2.5 * motion_px, by_chance_px))

    def _least_motion_px(self) -> float:
        """Below this, light or jolts may have made it."""
        channels = self._channels
        light = 2.5 * self._light_in_step + (0.1 if channels.face else 0.9) * self._light
        leak = _STEADIED_LEAK if self._steadied else _MOTION_LEAK
        return (
            max(_MIN_MOTION_PX, _MIN_MOTION * channels.size_px)
            + channels.grids[0].scale * light
            + leak * max(self._body_px, self._camera_px)
        )

    def _heat(self) -> float:
        rhythm, channels = self._rhythm, self._channels
        warmth = np.abs(rhythm.loading[channels.heat]) * rhythm.to_rms
        light = self._light_in_step + 0.3 * self._light
        # A jolting picture warms and cools spots by itself, the more so with no face to say where.
        calm_px = _CALM * channels.size_px if channels.face else 0.15
        jolting = max(self._body_px, self._camera_px) >= calm_px
        if not warmth.size or jolting or (not channels.face and light > 0.003):
            return 0.0
        motion_px = _HEAT_LEAK * (self._body_px + self._camera_px)
        if not self._steadied:
            shift = self._in_step[channels.motion].reshape(-1, 2)
            heated = shift[-len(channels.grids[-1].centres) :]
            motion_px += shape.typical(np.linalg.norm(heated, axis=1))
        elsewhere = 2.5 * np.percentile(np.abs(self._in_step[channels.heat]), 80)
        explained = _MIN_HEAT + 0.8 * channels.heat_slope * motion_px + 0.5 * light + elsewhere
        spot = (rhythm.evidence[channels.heat] > 1.5 * PLAIN_EVIDENCE) & (warmth > explained)
        enough = spot.sum() >= (1 if motion_px < 0.05 else 2)
        return shape.typical(warmth[spot]) if enough else 0.0


def _overall(columns: np.ndarray) -> float:
    return band_size(columns) * position_gain(0.4)
