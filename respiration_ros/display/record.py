"""One person's whole recording, kept compactly for the report."""

from array import array
from itertools import groupby

import numpy as np

from respiration_ros.core.records import Signal, State, Vitals

_NUMBERS = (
    "rate_bpm",
    "confidence",
    "depth",
    "temperature_trend_k",
    "attendant_present",
    "seconds_since_breath",
)


class Record:
    def __init__(self) -> None:
        self.zone = ""
        self.times = array("d")
        self.states: list[State] = []
        self.numbers = {name: array("f") for name in _NUMBERS}
        self.wave_times, self.wave = array("d"), array("f")

    def add_vitals(self, vitals: Vitals, time_s: float) -> None:
        self.zone = vitals.zone or self.zone
        self.times.append(time_s)
        self.states.append(vitals.state)
        for name, values in self.numbers.items():
            values.append(getattr(vitals, name))

    def add_signal(self, signal: Signal, time_s: float) -> None:
        """Joins the windows' new ends, each about its own recent mean."""
        samples, rate_hz = signal.samples, signal.sample_rate_hz
        times = time_s - np.arange(len(samples))[::-1] / rate_hz
        new = times > (self.wave_times[-1] if self.wave_times else -1) + 0.5 / rate_hz
        recent = samples[-round(12 * rate_hz) :]
        level = np.nanmean(recent) if np.isfinite(recent).any() else 0.0
        added, shared = samples[new] - level, samples[~new][-1:] - level
        if self.wave and shared.size:
            added += np.nan_to_num(self.wave[-1] - shared[0]) * np.linspace(1, 0, len(added))
        self.wave_times.extend(times[new])
        self.wave.extend(added)

    def spells(self) -> list[tuple[State, int, int]]:
        """Each run of one state, with its first and last row."""
        runs = [
            (state, list(rows))
            for state, rows in groupby(range(len(self.states)), self.states.__getitem__)
        ]
        return [(state, rows[0], rows[-1]) for state, rows in runs]
