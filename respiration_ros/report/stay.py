"""One id's time in one zone, kept compactly."""

from array import array
from math import inf, nan

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.records.vitals import Breath, Signal, State, Vitals

WAVE_HZ = 10
NUMBERS = (
    *("rate_bpm", "confidence", "depth", "temperature_trend_k"),
    *("attendant_present", "seconds_since_breath"),
)
# Each window revises the newest samples of the one before it, and has a level of its own. A sample
# is final once the running mean that is taken off it has a whole span around it.
_MEAN_S, _REVISED_S = 16.0, 10.0


class Stay:
    """Times are seconds since the start of the recording."""

    def __init__(self, subject_id: int, zone: str, began_s: float) -> None:
        self.subject_id, self.zone = subject_id, zone
        self.somebody_from_s = inf
        self.centre = np.full(2, nan)  # in pixels
        self.times = array("d")
        self.states: list[State] = []
        self.reasons: list[str] = []
        self.numbers = {name: array("f") for name in NUMBERS}
        self.breaths: list[Breath] = []
        self.wave_start = max(round((began_s - _REVISED_S) * WAVE_HZ), 0)  # in samples
        self._wave = array("f")

    @property
    def wave(self) -> np.ndarray:
        """At WAVE_HZ and without drift; NaN where nothing was measured."""
        return np.array(self._wave, np.float32)

    def add_vitals(self, vitals: Vitals, time_s: float) -> None:
        self.times.append(time_s)
        self.states.append(vitals.state)
        self.reasons.append(vitals.reason)
        for name, values in self.numbers.items():
            values.append(getattr(vitals, name))

    def add_signal(self, signal: Signal, time_s: float) -> None:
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
        ages = np.arange(first - end + 1, 1) * (rate_hz / WAVE_HZ)
        new = np.interp(ages, np.arange(1 - len(samples), 1), samples)
        self._wave.extend([nan] * (end - len(self._wave)))
        self._wave[first:end] = array("f", new.astype(np.float32).tobytes())
