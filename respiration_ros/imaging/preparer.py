"""Frame to Picture: checks the time, applies the camera profile and settles the modality."""

import logging
from collections import deque
from math import inf

import cv2
import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Frame, Modality, Picture, VideoFrame
from respiration_ros.imaging.depth import refuse_depth
from respiration_ros.imaging.modality import ModalityGuess, classify
from respiration_ros.imaging.palettes import brightens_steadily, undo_palette
from respiration_ros.imaging.pixels import checked_size, standard_image, without_holes
from respiration_ros.imaging.profiles import camera_profile
from respiration_ros.imaging.repeats import HoldDetector, LoopDetector, thumbnail
from respiration_ros.imaging.stamps import StampAction, StampGuard

logger = logging.getLogger(__name__)

_RECHECK_S = 3.0
_STAMPS_JUDGED = 60
_FASTEST_STEP_S, _SLOWEST_STEP_S = 0.0009, 0.65
_RESTARTS_ALL_TOLD = 50  # after so many, only each fiftieth is
_STROBE_FRAMES, _UNLIT_SHARE = 3, 0.4  # the share is of the brightest of so many frames
_PLAUSIBLE_SCENE_C = (-40.0, 70.0)


class Preparer:
    def __init__(self, settings: Settings) -> None:
        self._profile = camera_profile(settings)
        self._profile_name = settings.camera_profile
        self._turns = settings.rotate // 90
        thermal = self._profile.thermal and settings.modality == "auto"
        self._wanted = "thermal" if thermal else settings.modality
        self._stamps = StampGuard()
        self._holds, self._loops = HoldDetector(), LoopDetector()
        self._may_loop = settings.loop
        self._format: tuple[object, ...] = ()
        self._rows = slice(None)
        self._may_be_depth = False
        self._appearance: ModalityGuess | None = None
        self._proposed: ModalityGuess | None = None
        self._checked = -inf
        self._lately_dropped: deque[bool] = deque(maxlen=_STAMPS_JUDGED)
        self._lately_kept: deque[float] = deque(maxlen=_STAMPS_JUDGED)
        self._levels: deque[float] = deque(maxlen=_STROBE_FRAMES)
        self._restarts = 0
        self._warned: set[str] = set()

    @property
    def description(self) -> str:
        """What kind of input this is taken to be."""
        if self._appearance is None:
            return "unknown"
        return f"{self._appearance.modality.value} ({self._appearance.description})"

    def prepare(self, frame: Frame) -> Picture | None:
        """None for a frame that cannot be used: out of order, unlit or without any value."""
        luma = frame.luma if isinstance(frame, VideoFrame) else None
        image = standard_image(frame.image) if luma is None else checked_size(luma)
        verdict = self._stamps.check(frame.stamp)
        self._lately_dropped.append(verdict is StampAction.DROP)
        if sum(self._lately_dropped) > 0.6 * _STAMPS_JUDGED:
            self._warn(
                "Most frames' stamps do not advance, so those frames are dropped. Fix the "
                "camera driver, or give fps."
            )
        if verdict is StampAction.DROP:
            return None

        if restarted := verdict is StampAction.RESTART:
            leap_s = frame.stamp - self._lately_kept[-1]
            self._starting_over(
                f"the stamps leap ahead by {leap_s:.0f} s" if leap_s > 0 else "the stamps go back"
            )
        self._check_pace(frame.stamp)
        if (image.shape, image.dtype) != self._format:
            if self._format:
                restarted = True
                shown = (
                    f"{image.shape[1]}x{image.shape[0]} {image.dtype}{' colour' * (image.ndim > 2)}"
                )
                self._starting_over(f"the image has changed to {shown}")
            self._start_format(image)
        image = self._upright(image)
        if self._may_be_depth:
            refuse_depth(image)
            self._may_be_depth = not np.nan_to_num(image[::8, ::8]).any()  # a blank first frame
        if image.dtype == np.float32 and (image := without_holes(image)).size == 0:
            return None
        full = (
            Frame(frame.stamp, image)
            if luma is None
            else VideoFrame(frame.stamp, image, lambda: self._upright(frame.image))
        )

        look = self._look(full)
        if look.palette and not brightens_steadily(look.palette):
            image = undo_palette(full.image, look.palette)
        elif image.ndim == 3:
            # Also for palettes that only get brighter: video keeps brightness best.
            image = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
        elif luma is None and np.may_share_memory(image, frame.image):
            # The extractor keeps it for a moment, and a camera library may fill the array again.
            image = image.copy()
        scale = self._to_celsius(image) if look.modality is Modality.THERMAL else None
        in_colour = full if look.coloured else None
        if restarted:
            self._holds, self._loops = HoldDetector(), LoopDetector()
            self._levels.clear()
        pixels = thumbnail(image)
        if look.modality is not Modality.THERMAL and self._is_unlit(pixels):
            return None
        repeated, frozen = self._holds.add(frame.stamp, pixels)
        frozen |= not self._may_loop and self._loops.add(frame.stamp, pixels)
        return Picture(
            frame.stamp, image, look.modality, in_colour, scale, restarted, repeated, frozen
        )

    def _is_unlit(self, pixels: np.ndarray) -> bool:
        """Between the flashes of a strobed lamp. Darkness that lasts gets through."""
        self._levels.append(level := cv2.mean(pixels)[0])
        return bool(level < _UNLIT_SHARE * max(self._levels))

    def _check_pace(self, stamp: float) -> None:
        kept = self._lately_kept
        kept.append(stamp)
        if len(kept) >= 8 and all(kept[-n] - kept[-n - 1] > _SLOWEST_STEP_S for n in range(1, 8)):
            self._warn(
                "Frames are too far apart to measure breathing. Use 4 a second or more, stamped "
                "in seconds."
            )
        if len(kept) == kept.maxlen and 0 < stamp - kept[0] < _FASTEST_STEP_S * len(kept):
            self._warn(
                "The frames' stamps barely advance, as if they were not in seconds. Correct them, "
                "or give fps."
            )

    def _starting_over(self, why: str) -> None:
        self._restarts += 1
        if self._restarts <= _RESTARTS_ALL_TOLD or self._restarts % _RESTARTS_ALL_TOLD == 0:
            logger.warning(f"Measuring starts over because {why}.")

    def _upright(self, image: np.ndarray) -> np.ndarray:
        image = image[self._rows]
        return np.ascontiguousarray(np.rot90(image, -self._turns)) if self._turns else image

    def _start_format(self, image: np.ndarray) -> None:
        self._format = (image.shape, image.dtype)
        self._rows = self._profile.image_rows(image)
        self._appearance = None
        self._may_be_depth = self._wanted == "auto" and image.dtype != np.uint8
        if self._profile.thermal and image.dtype == np.uint8:
            self._warn(
                f"camera_profile {self._profile_name} expects 16 bits a pixel, but 8 arrived, so "
                "there is no temperature. Set the driver to its raw (Y16) format, without JPEG."
            )

    def _look(self, frame: Frame) -> ModalityGuess:
        """Looks again now and then, since cameras start on blank frames and switch at dusk."""
        if self._appearance is None or abs(frame.stamp - self._checked) >= _RECHECK_S:
            self._checked = frame.stamp
            look = classify(frame.image, self._wanted)
            if self._appearance is None or look == self._proposed:
                self._appearance = look
            self._proposed = look
        return self._appearance

    def _to_celsius(self, image: np.ndarray) -> tuple[float, float] | None:
        if image.dtype == np.uint8 and self._profile_name != "custom":
            return None
        sample = image[::8, ::8]
        typical = float(np.median(sample))
        low, high = _PLAUSIBLE_SCENE_C
        if scale := self._profile.to_celsius:
            if low < typical * scale[0] + scale[1] < high:
                return scale
            if image.dtype != np.float32:
                self._warn(
                    f"By camera_profile {self._profile_name} the scene is at "
                    f"{typical * scale[0] + scale[1]:.0f} C, so no temperature is given. "
                    "Check the profile, and that the camera is in its radiometric mode."
                )
        # Fractions in the range of a room are temperatures; whole numbers may be any counts.
        if image.dtype != np.float32 or (sample == sample.round()).all():
            return None
        if low < typical - 273.15 < high:
            return 1.0, -273.15
        return (1.0, 0.0) if low < typical < high and 20 < np.percentile(sample, 98) < 100 else None

    def _warn(self, message: str) -> None:
        topic = message[:20]
        if topic not in self._warned:
            self._warned.add(topic)
            logger.warning(message)
