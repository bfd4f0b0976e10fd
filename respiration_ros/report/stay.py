"""The results of one subject id in one zone, stored compactly."""

from array import array
from math import inf, nan

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.records.vitals import Breath, Signal, State, Vitals

WAVE_HZ = 10
NUMERIC_FIELDS = (
    "rate_bpm",
    "confidence",
    "depth",
    "temperature_trend_k",
    "attendant_present",
    "seconds_since_breath",
)
# Each window of the waveform has an offset of its own, so a running mean this long is subtracted.
_MEAN_S = 16.0
# Each window overwrites this much of the newest samples. By then a sample has the whole span of
# the running mean around it, and is final.
_REVISED_S = 10.0


class Stay:
    """What was measured of one subject id while it was in one zone.

    Times are seconds since the start of the recording. `times`, `states`, `reasons` and each of
    `numbers` have an entry for each Vitals.
    """

    def __init__(self, subject_id: int, zone: str, began_s: float) -> None:
        self.subject_id, self.zone = subject_id, zone
        self.occupied_from_s = inf  # stays infinite for a watched zone that nobody breathes in
        self.centre = np.full(2, nan)  # in pixels
        self.times = array("d")
        self.states: list[State] = []
        self.reasons: list[str] = []
        self.numbers = {name: array("f") for name in NUMERIC_FIELDS}
        self.breaths: list[Breath] = []
        self.wave_start = max(round((began_s - _REVISED_S) * WAVE_HZ), 0)  # in samples
        self._wave = array("f")

    @property
    def wave(self) -> np.ndarray:
        """The detrended waveform at WAVE_HZ from `wave_start` on; NaN where it was not measured."""
        return np.array(self._wave, np.float32)

    def add_vitals(self, vitals: Vitals, time_s: float) -> None:
        self.times.append(time_s)
        self.states.append(vitals.state)
        self.reasons.append(vitals.reason)
        for name, values in self.numbers.items():
            values.append(getattr(vitals, name))

    def add_signal(self, signal: Signal, time_s: float) -> None:
        """Detrends a window that ends at `time_s`, and writes its newest part into the waveform."""
        rate_hz = signal.sample_rate_hz
        if not (rate_hz >= 1 and len(signal.samples)):
            return
        samples = signal.samples[-round((_MEAN_S + _REVISED_S) * rate_hz) :].astype(float)
        known = np.isfinite(samples)
        sums, counts = uniform_filter1d(
            np.array([np.where(known, samples, 0), known]),
            round(_MEAN_S * rate_hz),
            mode="constant",
        )
        samples = np.where(known, samples - sums / np.maximum(counts, 1e-9), nan)
        end = round(time_s * WAVE_HZ) + 1 - self.wave_start
        first = max(end - int(min(_REVISED_S, (len(samples) - 1) / rate_hz) * WAVE_HZ) - 1, 0)
        if first >= end:
            return
        positions = np.arange(first - end + 1, 1) * (rate_hz / WAVE_HZ)
        new = np.interp(positions, np.arange(1 - len(samples), 1), samples)
        self._wave.extend([nan] * (end - len(self._wave)))
        self._wave[first:end] = array("f", new.astype(np.float32).tobytes())
