"""What was measured of one subject: all that their state is decided from."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from respiration_ros.core.config.methods import DEFAULT_METHOD
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.vitals import Signal

SAMPLE_RATE_HZ = 10.0
WINDOW_S = 45.0  # three breaths at the slowest rate, and some to spare
RECENT_SAMPLES = 30  # a movement or a shutter this short is bridged
MIN_P_VISIBLE = 0.35  # the probability from which a step's waveform is used
MAX_P_OBSCURED = 0.5  # the probability below which a step's stillness counts as measured
SURE = 0.8  # the probability, or the quality, from which a case counts as settled
# The costs of giving a rate when breathing is absent and when it is hidden, where a right rate
# gains 1. Counting rejects most poor waveforms anyway.
_ABSENT_COST, _HIDDEN_COST = 3.0, 0.35


@dataclass(frozen=True, eq=False)
class Probabilities:
    """For each step, oldest first. The three add up to 1."""

    visible: np.ndarray  # there is breathing, and the waveform follows it
    absent: np.ndarray  # there is none
    obscured: np.ndarray  # there is, but the waveform does not show it

    @property
    def belief(self) -> np.ndarray:
        """For each step: `visible`, against the other two cases weighted by their costs."""
        doubt = _ABSENT_COST * self.absent + _HIDDEN_COST * self.obscured
        return np.asarray(self.visible / (self.visible + doubt))

    @property
    def quality(self) -> float:
        """That breathing has been seen in the last few seconds, and has not stopped since."""
        return float(min(self.belief[-RECENT_SAMPLES:].max(), 1 - self.absent[-1]))

    @property
    def is_still(self) -> bool:
        """Surely, in the last few seconds."""
        return bool(self.absent[-RECENT_SAMPLES:].min() > SURE)

    def measured(self, max_obscured: float = MAX_P_OBSCURED) -> np.ndarray:
        """For each step: it shows breathing, or it would have."""
        return np.asarray((self.visible > MIN_P_VISIBLE) | (self.obscured < max_obscured))


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """See msg/Evidence.msg."""

    stamp: float
    subject_id: int
    method: str
    wave: np.ndarray
    fused_wave: np.ndarray = field(default_factory=lambda: np.empty(0))
    sample_rate_hz: float = SAMPLE_RATE_HZ
    probabilities: Probabilities | None = None  # None where nothing has judged each step
    quality: float = 0.0
    noise: float = nan
    view: View = View.GOOD
    visibility: Visibility = Visibility.CLEAR
    obstacle: Visibility = Visibility.CLEAR
    skin_temperature_c: float = nan
    ambient_temperature_c: float = nan
    cells: tuple[Box, ...] = ()  # those in use; for display, and not part of the message
    foreign_reason: str = ""  # the words of somebody else's node; not part of the message

    @staticmethod
    def from_signal(signal: Signal) -> "Evidence":
        """Of a signal from somebody else's node or from a bag. Any reason rules out a verdict."""
        return Evidence(
            stamp=signal.stamp,
            subject_id=signal.subject_id,
            method=signal.method,
            wave=signal.samples,
            sample_rate_hz=signal.sample_rate_hz,
            quality=signal.quality,
            noise=signal.noise,
            visibility=Visibility.UNCLEAR if signal.reason else Visibility.CLEAR,
            skin_temperature_c=signal.skin_temperature_c,
            ambient_temperature_c=signal.ambient_temperature_c,
            foreign_reason=signal.reason,
        )

    @property
    def blocked_by(self) -> View | Visibility | None:
        """What rules out any verdict."""
        if self.view is not View.GOOD:
            return self.view
        return None if self.visibility is Visibility.CLEAR else self.visibility

    @property
    def signal(self) -> Signal:
        """What is published: the waveform where it was measured."""
        samples, reason = self.wave, self.blocked_by
        if self.probabilities:
            measured = self.probabilities.measured()
            # The probabilities are of the waveform of `fused`. Another method's is left whole.
            samples = (
                np.where(measured, samples, np.nan) if self.method == DEFAULT_METHOD else samples
            )
            reason = reason or (None if measured[-RECENT_SAMPLES:].any() else self.obstacle)
        return Signal(
            stamp=self.stamp,
            subject_id=self.subject_id,
            method=self.method,
            sample_rate_hz=self.sample_rate_hz,
            samples=samples.astype(np.float32),
            unit="a.u.",
            quality=0.0 if reason and reason.value else self.quality,
            noise=self.noise,
            reason=reason.value if reason else "",
            skin_temperature_c=self.skin_temperature_c,
            ambient_temperature_c=self.ambient_temperature_c,
            cells=self.cells,
        )
