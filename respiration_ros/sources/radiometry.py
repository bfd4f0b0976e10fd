"""Converts a FLIR sensor's raw counts to the temperature of the scene."""

from dataclasses import dataclass

import numpy as np

_ZERO_C = 273.15
# The logarithm of saturated air's water content in g/m3, as a polynomial in Celsius.
_SATURATION = (6.8455e-7, -2.7816e-4, 6.939e-2, 1.5587)


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """A camera's Planck constants, and the conditions of the recording. `_k` means kelvin."""

    planck: tuple[float, float, float, float, float]  # R1, R2, B, F and O
    emissivity: float
    reflected_k: float
    distance_m: float
    air_k: float
    humidity: float  # from 0 to 1
    attenuation: tuple[tuple[float, float, float], ...]  # each band's weight, alpha and beta
    window_k: float
    window_transmission: float

    @property
    def is_valid(self) -> bool:
        factors = (*self.planck[:3], self.emissivity, self.window_transmission)
        return min(*factors, self.reflected_k, self.air_k, self.window_k) > 0

    def to_celsius(self, counts: np.ndarray) -> np.ndarray:
        """Converts counts to float32 Celsius, with NaN for counts beyond the calibration.

        The radiation that the window, the air and reflections add is taken out.
        """
        r1, r2, b, f, o = self.planck
        with np.errstate(all="ignore"):
            radiance = counts.astype(np.float32) + o
            for share, kelvin in (
                (self.window_transmission, self.window_k),
                (self._air_transmission(), self.air_k),
                (self.emissivity, self.reflected_k),
            ):
                added = float((1 - share) * r1 / (r2 * (np.exp(b / kelvin) - f)))
                radiance = (radiance - added) / share
            return np.asarray(b / np.log(r1 / (r2 * radiance) + f) - _ZERO_C, np.float32)

    def _air_transmission(self) -> float:
        water = self.humidity * np.exp(np.polyval(_SATURATION, self.air_k - _ZERO_C))
        weights, alphas, betas = np.transpose(self.attenuation)
        return float(
            weights @ np.exp(-np.sqrt(self.distance_m) * (alphas + betas * np.sqrt(water)))
        )
