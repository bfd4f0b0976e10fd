"""What each supported camera puts in its frames."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.config.settings import Settings

# Image heights of the Lepton and Boson sensors; a few rows more are telemetry.
_SENSOR_ROWS = {80: 60, 160: 120, 320: 256, 640: 512}
_MAX_TELEMETRY_ROWS = 4


@dataclass(frozen=True)
class CameraProfile:
    thermal: bool = False  # and so delivers 16 bits when asked
    to_celsius: tuple[float, float] | None = None  # scale and offset of its whole-number values
    telemetry: bool = False
    stacked: bool = False  # a preview above the temperatures, both labelled as YUYV

    def image_rows(self, image: np.ndarray) -> slice:
        """The rows that hold the scene."""
        height, width = image.shape[:2]
        if self.stacked and height > width:
            has_temperatures = image.dtype == np.uint16
            return slice(height // 2, None) if has_temperatures else slice(height // 2)
        extra = height - _SENSOR_ROWS.get(width, height)
        if not (self.telemetry and 0 < extra <= _MAX_TELEMETRY_ROWS):
            return slice(None)
        # Both cameras can be set to put telemetry first or last; it is the end unlike the scene.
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
    if settings.temperature_scale and settings.camera_profile in ("generic", "custom"):
        scale = (settings.temperature_scale, settings.temperature_offset)
        return CameraProfile(thermal=True, to_celsius=scale, telemetry=True)
    return _PROFILES[settings.camera_profile]
