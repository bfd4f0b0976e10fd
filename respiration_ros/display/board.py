"""Holds the latest results about each subject, for the live views to draw."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.numerics.ramp import ramp
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.core.records.vitals import Signal, State, Vitals
from respiration_ros.estimation.breaths import find_breaths

# Signals come once a second, so the waveform is played with this delay to let it run smoothly.
PLAYBACK_DELAY_S = 1.2
_STALE_S = 3.0  # Older vital signs are shown as unreliable.
_FADE_S = 0.9  # The jump from one signal to the next is faded out over this time.


@dataclass(frozen=True, eq=False)
class Entry:
    """Everything that a view shows about one subject."""

    subject: Subject
    vitals: Vitals | None = None
    signal: Signal | None = None
    cells: tuple[Box, ...] = ()
    earlier: Signal | None = None  # This is the signal that came before `signal`.

    def wave(self, seconds: float) -> tuple[np.ndarray, np.ndarray]:
        """Returns the stamps and samples of the last `seconds`, or empty arrays if there are none.

        The samples are scaled so that usual breaths span -1 to 1, and are clipped at 1.15. The gain
        is limited by the noise, so that a held breath stays flat.
        """
        if self.signal is None or not np.isfinite(self.signal.samples).any():
            return np.empty(0), np.empty(0)
        samples, rate_hz = self.signal.samples, self.signal.sample_rate_hz
        low, high = np.nanpercentile(samples, [2, 98])
        half_range = np.fmax((high - low) / 2, 12 * self.signal.noise) + 1e-12
        shown = samples[-round(seconds * rate_hz) :]
        stamps = self.signal.stamp - np.arange(len(shown))[::-1] / rate_hz
        return stamps, np.clip((shown - (high + low) / 2) / half_range, -1.15, 1.15)

    def playback_value(self, stamp: float) -> float:
        """Returns the delayed value of `wave` to play at this stamp, or NaN if there is none."""
        # Each signal revises the past a little, and the jump that this makes is faded out.
        value, start = self._delayed_value(stamp), self.signal.stamp if self.signal else stamp
        previous = Entry(self.subject, signal=self.earlier)
        jump = previous._delayed_value(start) - self._delayed_value(start)
        return value + float(np.nan_to_num(jump)) * (1 - ramp(stamp - start, 0, _FADE_S))

    def _delayed_value(self, stamp: float) -> float:
        stamps, values = self.wave(5)
        return float(np.interp(stamp - PLAYBACK_DELAY_S, stamps, values)) if len(stamps) else np.nan

    def breath_stamps(self) -> list[float]:
        """Returns the stamp of each breath's peak, or [] while the subject has no rate."""
        signal, vitals = self.signal, self.vitals
        if (
            signal is None
            or vitals is None
            or isnan(vitals.rate_bpm)
            or not np.isfinite(signal.samples).any()
        ):
            return []
        peaks = find_breaths(signal.samples, signal.sample_rate_hz, np.nanstd(signal.samples) / 2)
        return [signal.stamp + peak.top for peak in peaks if peak.is_breath and peak.top < 0]


class Board:
    """The latest subjects and status, and each subject's latest vital signs, signal and cells.

    Pass it each record as it arrives, and call `entries` to draw. `about_nobody` holds the latest
    vital signs if they had no subject, as when nobody is in view.
    """

    def __init__(self) -> None:
        self.subjects: Subjects | None = None
        self.about_nobody: Vitals | None = None
        self.simulated = False
        self.status: Status | None = None
        self.zones: tuple[Zone, ...] = ()
        self._vitals: dict[int, Vitals] = {}
        self._signals: dict[int, Signal] = {}
        self._earlier: dict[int, Signal | None] = {}
        self._cells: dict[int, tuple[Box, ...]] = {}

    def set_subjects(self, subjects: Subjects) -> None:
        """Replaces the subjects, and forgets the results of those who have gone."""
        self.subjects = subjects
        present = {subject.id for subject in subjects.subjects}
        for latest in (self._vitals, self._signals, self._earlier, self._cells):
            for gone in latest.keys() - present:
                del latest[gone]

    def add_signal(self, signal: Signal) -> None:
        self._earlier[signal.subject_id] = self._signals.get(signal.subject_id)
        self._signals[signal.subject_id] = signal

    def add_cells(self, subject_id: int, cells: tuple[Box, ...]) -> None:
        self._cells[subject_id] = cells

    def add_vitals(self, vitals: Vitals) -> None:
        self._vitals[vitals.subject_id] = vitals
        self.about_nobody = None if vitals.subject_id else vitals

    def add_status(self, status: Status) -> None:
        self.status = status

    def entries(self, stamp: float | None = None) -> list[Entry]:
        """Returns an Entry for each monitored subject.

        Vital signs that are stale at `stamp` are replaced by unreliable ones, and a signal that is
        much older than its vital signs is left out.
        """
        entries = []
        for subject in self.subjects.monitored if self.subjects else ():
            vitals, signal = self._vitals.get(subject.id), self._signals.get(subject.id)
            if vitals and stamp is not None and stamp - vitals.stamp > _STALE_S:
                vitals = Vitals(
                    stamp=stamp,
                    subject_id=subject.id,
                    state=State.UNRELIABLE,
                    reason="no recent vital signs",
                )
            if signal and vitals and vitals.stamp - signal.stamp > _STALE_S / 2:
                signal = None
            cells = self._cells.get(subject.id, ()) if signal else ()
            entries.append(Entry(subject, vitals, signal, cells, self._earlier.get(subject.id)))
        return entries
