"""Turns a Frame into a Picture: checks its stamp, applies the profile and decides the modality."""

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

_RECLASSIFY_S = 3.0
_STAMP_HISTORY = 60  # The warnings about stamps are based on this many frames.
_MIN_INTERVAL_S, _MAX_INTERVAL_S = 0.0009, 0.65
_RESTARTS_LOGGED = 50  # After this many restarts, only every fiftieth is logged.
# A frame is unlit if its mean is under this share of the brightest of the last few frames.
_UNLIT_SHARE = 0.4
_STROBE_FRAMES = 3
_PLAUSIBLE_SCENE_C = (-40.0, 70.0)


class Preparer:
    """Prepares the frames of one camera, and remembers their stamps, format and modality."""

    def __init__(self, settings: Settings) -> None:
        self._profile = camera_profile(settings)
        self._profile_name = settings.camera_profile
        self._turns = settings.rotate // 90
        thermal = self._profile.thermal and settings.modality == "auto"
        self._wanted_modality = "thermal" if thermal else settings.modality
        self._stamps = StampGuard()
        self._holds, self._loops = HoldDetector(), LoopDetector()
        self._may_loop = settings.loop
        self._format: tuple[object, ...] = ()
        self._rows = slice(None)
        self._may_be_depth = False
        self._guess: ModalityGuess | None = None
        self._latest_guess: ModalityGuess | None = None
        self._classified_at = -inf
        self._recent_drops: deque[bool] = deque(maxlen=_STAMP_HISTORY)
        self._recent_stamps: deque[float] = deque(maxlen=_STAMP_HISTORY)
        self._recent_levels: deque[float] = deque(maxlen=_STROBE_FRAMES)
        self._restarts = 0
        self._warned: set[str] = set()

    @property
    def description(self) -> str:
        """What kind of input this is taken to be."""
        if self._guess is None:
            return "unknown"
        return f"{self._guess.modality.value} ({self._guess.description})"

    def prepare(self, frame: Frame) -> Picture | None:
        """Returns the frame as a Picture, or None if it is out of order, unlit or mostly NaN.

        Raises RespirationError for an image of an unusable shape or size, and for a depth image.
        """
        luma = frame.luma if isinstance(frame, VideoFrame) else None
        image = standard_image(frame.image) if luma is None else checked_size(luma)
        action = self._stamps.check(frame.stamp)
        self._recent_drops.append(action is StampAction.DROP)
        if sum(self._recent_drops) > 0.6 * _STAMP_HISTORY:
            self._warn_once(
                "Most frames' stamps do not advance, so those frames are dropped. Fix the "
                "camera driver, or give fps."
            )
        if action is StampAction.DROP:
            return None

        if restarted := action is StampAction.RESTART:
            leap_s = frame.stamp - self._recent_stamps[-1]
            self._log_restart(
                f"the stamps leap ahead by {leap_s:.0f} s" if leap_s > 0 else "the stamps go back"
            )
        self._check_frame_rate(frame.stamp)
        if (image.shape, image.dtype) != self._format:
            if self._format:
                restarted = True
                size = f"{image.shape[1]}x{image.shape[0]}"
                colour = " colour" if image.ndim > 2 else ""
                self._log_restart(f"the image has changed to {size} {image.dtype}{colour}")
            self._start_format(image)
        image = self._upright(image)
        if self._may_be_depth:
            refuse_depth(image)
            # A blank first frame says nothing, so the next one is checked too.
            self._may_be_depth = not np.nan_to_num(image[::8, ::8]).any()
        if image.dtype == np.float32 and (image := without_holes(image)).size == 0:
            return None
        upright_frame = (
            Frame(frame.stamp, image)
            if luma is None
            else VideoFrame(frame.stamp, image, lambda: self._upright(frame.image))
        )

        guess = self._current_guess(upright_frame)
        if guess.palette and not brightens_steadily(guess.palette):
            image = undo_palette(upright_frame.image, guess.palette)
        elif image.ndim == 3:
            # A palette that only gets brighter is read by its brightness too, since video
            # compression keeps brightness better than colour.
            image = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
        elif luma is None and np.may_share_memory(image, frame.image):
            # The extractor keeps the image for a moment, and a camera library may reuse the array.
            image = image.copy()
        scale = self._to_celsius(image) if guess.modality is Modality.THERMAL else None
        in_colour = upright_frame if guess.coloured else None
        if restarted:
            self._holds, self._loops = HoldDetector(), LoopDetector()
            self._recent_levels.clear()
        pixels = thumbnail(image)
        if guess.modality is not Modality.THERMAL and self._is_unlit(pixels):
            return None
        repeated, frozen = self._holds.add(frame.stamp, pixels)
        frozen |= not self._may_loop and self._loops.add(frame.stamp, pixels)
        return Picture(
            frame.stamp, image, guess.modality, in_colour, scale, restarted, repeated, frozen
        )

    def _is_unlit(self, pixels: np.ndarray) -> bool:
        """Whether the frame is dark between a strobed lamp's flashes. Lasting darkness is not."""
        self._recent_levels.append(level := cv2.mean(pixels)[0])
        return bool(level < _UNLIT_SHARE * max(self._recent_levels))

    def _check_frame_rate(self, stamp: float) -> None:
        stamps = self._recent_stamps
        stamps.append(stamp)
        if len(stamps) >= 8 and all(
            stamps[-n] - stamps[-n - 1] > _MAX_INTERVAL_S for n in range(1, 8)
        ):
            self._warn_once(
                "Frames are too far apart to measure breathing. Use 4 a second or more, stamped "
                "in seconds."
            )
        if len(stamps) == stamps.maxlen and 0 < stamp - stamps[0] < _MIN_INTERVAL_S * len(stamps):
            self._warn_once(
                "The frames' stamps barely advance, as if they were not in seconds. Correct them, "
                "or give fps."
            )

    def _log_restart(self, why: str) -> None:
        self._restarts += 1
        if self._restarts <= _RESTARTS_LOGGED or self._restarts % _RESTARTS_LOGGED == 0:
            logger.warning(f"Measuring starts over because {why}.")

    def _upright(self, image: np.ndarray) -> np.ndarray:
        image = image[self._rows]
        return np.ascontiguousarray(np.rot90(image, -self._turns)) if self._turns else image

    def _start_format(self, image: np.ndarray) -> None:
        self._format = (image.shape, image.dtype)
        self._rows = self._profile.image_rows(image)
        self._guess = None
        self._may_be_depth = self._wanted_modality == "auto" and image.dtype != np.uint8
        if self._profile.thermal and image.dtype == np.uint8:
            self._warn_once(
                f"camera_profile {self._profile_name} expects 16 bits a pixel, but 8 arrived, so "
                "there is no temperature. Set the driver to its raw (Y16) format, without JPEG."
            )

    def _current_guess(self, frame: Frame) -> ModalityGuess:
        """Classifies a frame now and then, since cameras start on blank frames and switch at dusk.

        A new guess takes effect once it has been made twice in a row.
        """
        if self._guess is None or abs(frame.stamp - self._classified_at) >= _RECLASSIFY_S:
            self._classified_at = frame.stamp
            guess = classify(frame.image, self._wanted_modality)
            if self._guess is None or guess == self._latest_guess:
                self._guess = guess
            self._latest_guess = guess
        return self._guess

    def _to_celsius(self, image: np.ndarray) -> tuple[float, float] | None:
        """Returns the scale and offset from pixel values to Celsius, or None if unknown."""
        if image.dtype == np.uint8 and self._profile_name != "custom":
            return None
        pixels = image[::8, ::8]
        typical = float(np.median(pixels))
        low, high = _PLAUSIBLE_SCENE_C
        if scale := self._profile.to_celsius:
            if low < typical * scale[0] + scale[1] < high:
                return scale
            if image.dtype != np.float32:
                self._warn_once(
                    f"By camera_profile {self._profile_name} the scene is at "
                    f"{typical * scale[0] + scale[1]:.0f} C, so no temperature is given. "
                    "Check the profile, and that the camera is in its radiometric mode."
                )
        # Fractional values in the range of a room are taken for kelvin or Celsius. Whole numbers
        # may be counts on any scale.
        if image.dtype != np.float32 or (pixels == pixels.round()).all():
            return None
        if low < typical - 273.15 < high:
            return 1.0, -273.15
        return (1.0, 0.0) if low < typical < high and 20 < np.percentile(pixels, 98) < 100 else None

    def _warn_once(self, message: str) -> None:
        # Only the beginning is compared, since the rest may hold a figure that changes.
        beginning = message[:20]
        if beginning not in self._warned:
            self._warned.add(beginning)
            logger.warning(message)
