"""What was measured of one subject: all that their state is decided from."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from respiration_ros.core.config.methods import DEFAULT_METHOD
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.vitals import Signal

SAMPLE_RATE_HZ = 10.0
WINDOW_S = 45.0  # holds three breaths at the slowest rate, with some time to spare
RECENT_SAMPLES = 30  # a movement or a camera's shutter that is shorter than this is bridged
MIN_P_VISIBLE = 0.35  # above this probability of `visible`, a sample's waveform is used
MAX_P_OBSCURED = 0.5  # below this probability of `obscured`, a still sample counts as measured
HIGH_PROBABILITY = 0.8  # a probability or a quality above this is taken as certain
# These are the costs of giving a rate when breathing is absent and when it is obscured, where a
# right rate gains 1. The second is low because counting rejects most poor waveforms anyway.
_ABSENT_COST = 3.0
_OBSCURED_COST = 0.35


@dataclass(frozen=True, eq=False)
class Probabilities:
    """The network's three probabilities, which add up to 1 at each sample.

    Each has the shape (samples,), oldest first.
    """

    visible: np.ndarray  # there is breathing, and the waveform shows it
    absent: np.ndarray  # there is no breathing
    obscured: np.ndarray  # there is breathing, but the waveform does not show it

    @property
    def belief(self) -> np.ndarray:
        """The cost-weighted probability of `visible` at each sample, from 0 to 1.

        It is above 0.5 where the expected gain of giving a rate exceeds the expected cost.
        """
        expected_cost = _ABSENT_COST * self.absent + _OBSCURED_COST * self.obscured
        return np.asarray(self.visible / (self.visible + expected_cost))

    @property
    def quality(self) -> float:
        """A score from 0 to 1 that breathing was visible in the last 3 s and has not stopped."""
        return float(min(self.belief[-RECENT_SAMPLES:].max(), 1 - self.absent[-1]))

    @property
    def is_still(self) -> bool:
        """Whether breathing was almost certainly absent throughout the last 3 s."""
        return bool(self.absent[-RECENT_SAMPLES:].min() > HIGH_PROBABILITY)

    def measured(self, max_obscured: float = MAX_P_OBSCURED) -> np.ndarray:
        """Returns a mask of the samples that show breathing, or would have if there were any."""
        return np.asarray((self.visible > MIN_P_VISIBLE) | (self.obscured < max_obscured))


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """One subject's trailing window of waveform, with all that says how far to rely on it.

    The extractor gives one each second. `wave` has the shape (samples,), oldest first, with
    inhalation upward, and ends at `stamp`. msg/Evidence.msg describes the fields.
    """

    stamp: float
    subject_id: int
    method: str
    wave: np.ndarray
    fused_wave: np.ndarray = field(default_factory=lambda: np.empty(0))
    sample_rate_hz: float = SAMPLE_RATE_HZ
    probabilities: Probabilities | None = None  # None if no network has judged the samples
    quality: float = 0.0
    noise: float = nan
    view: View = View.GOOD
    visibility: Visibility = Visibility.CLEAR
    obstacle: Visibility = Visibility.CLEAR
    skin_temperature_c: float = nan
    ambient_temperature_c: float = nan
    # The last two are not part of the message.
    cells: tuple[Box, ...] = ()  # the cells that the waveform comes from, for display
    external_reason: str = ""  # the `reason` of a signal from somebody else's node

    @staticmethod
    def from_signal(signal: Signal) -> "Evidence":
        """Converts a signal from somebody else's node or a bag. Any reason makes it unusable."""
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
            external_reason=signal.reason,
        )

    @property
    def blocked_by(self) -> View | Visibility | None:
        """The problem with the view or the subject that rules out any estimate, or None."""
        if self.view is not View.GOOD:
            return self.view
        return None if self.visibility is Visibility.CLEAR else self.visibility

    @property
    def signal(self) -> Signal:
        """The public form of this evidence, in which samples that were not measured are NaN."""
        samples, reason = self.wave, self.blocked_by
        if self.probabilities:
            measured = self.probabilities.measured()
            # The probabilities describe the waveform of `fused`, so another method's is left whole.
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
