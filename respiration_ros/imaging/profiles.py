"""Camera profiles, which say what each supported camera puts in its frames.

The docstring of this package lists what must change with a new profile.
"""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.config.settings import Settings

# These are the Lepton and Boson sensors. A frame that is a few rows higher carries telemetry.
_SENSOR_HEIGHT_BY_WIDTH = {80: 60, 160: 120, 320: 256, 640: 512}
_MAX_TELEMETRY_ROWS = 4


@dataclass(frozen=True)
class CameraProfile:
    """The meaning of the values and rows of one camera model's frames."""

    thermal: bool = False  # The camera is thermal, and delivers 16 bits when asked.
    to_celsius: tuple[float, float] | None = None  # Celsius = value * scale + offset.
    telemetry: bool = False  # The first or last rows may hold telemetry.
    stacked: bool = False  # A preview lies above the temperatures, and both are labelled as YUYV.

    def image_rows(self, image: np.ndarray) -> slice:
        """Returns the rows of the image that hold the scene."""
        height, width = image.shape[:2]
        if self.stacked and height > width:
            has_temperatures = image.dtype == np.uint16
            return slice(height // 2, None) if has_temperatures else slice(height // 2)
        extra = height - _SENSOR_HEIGHT_BY_WIDTH.get(width, height)
        if not (self.telemetry and 0 < extra <= _MAX_TELEMETRY_ROWS):
            return slice(None)
        # The cameras can put telemetry first or last. It is at the end that differs more from the
        # neighbouring row of the scene.
        rows = image.astype(np.float32)
        first = np.abs(rows[:extra] - rows[extra]).mean()
        last = np.abs(rows[-extra:] - rows[-extra - 1]).mean()
        return slice(extra, None) if first > last else slice(-extra)


_INFIRAY = CameraProfile(thermal=True, to_celsius=(1 / 64, -273.15), stacked=True)
_PROFILES = {
    "generic": CameraProfile(),
    "lepton": CameraProfile(thermal=True, to_celsius=(0.01, -273.15), telemetry=True),
    "boson": CameraProfile(thermal=True, telemetry=True),
    "optris": CameraProfile(thermal=True, to_celsius=(0.1, -100.0)),
    "tc001": _INFIRAY,
    "p2pro": _INFIRAY,
}


def camera_profile(settings: Settings) -> CameraProfile:
    """Returns the profile that the settings name, or one made from their temperature scale."""
    if settings.temperature_scale and settings.camera_profile in ("generic", "custom"):
        scale = (settings.temperature_scale, settings.temperature_offset)
        return CameraProfile(thermal=True, to_celsius=scale, telemetry=True)
    return _PROFILES[settings.camera_profile]
