"""The table of states: the only place where a subject's state is decided."""

from dataclasses import dataclass

from respiration_ros.core.records.reasons import Reason
from respiration_ros.core.records.vitals import State


@dataclass(frozen=True)
class StateThresholds:
    """The thresholds by which the Estimator arrives at its Conditions.

    A share is a fraction of the person's usual depth of breath, and a quality is a value of
    `Evidence.quality`. The duration of an apnea is not here: it is the parameter `apnea_s`.
    """

    min_signal_s: float = 6.0  # with less measured waveform than this, nothing is estimated
    warm_up_s: float = 30.0  # long enough for two breaths at the slowest rate
    # If nothing can be measured, the warm-up gives way to `unreliable` after only this long.
    obstructed_warm_up_s: float = 15.0

    # A rate needs this quality. The first one after an apnea needs HIGH_PROBABILITY.
    min_rate_quality: float = 0.65
    min_confidence: float = 0.4  # a rate with less confidence is not reported
    # A rest after an exhalation is a pause, which ends the rate, when it is longer than `rest_s`
    # plus `rest_periods` periods of the breathing, or longer than `max_rest_s`.
    rest_s: float = 2.5
    rest_periods: float = 0.35
    max_rest_s: float = 7.0
    max_exhale_s: float = 10.0  # any longer fall of the waveform is drift

    # One window in some hundreds takes a toy or a shadow for a breath, and an empty seat gives a
    # window every second for hours. So a first breath needs `Probabilities.belief` to exceed this
    # probability, in this many samples of each of several windows in a row. The number of windows
    # grows from the minimum to the maximum the longer the subject is still.
    first_breath_probability: float = 0.85
    first_breath_samples: int = 45
    min_first_breath_windows: int = 2
    max_first_breath_windows: int = 10
    # Until a first breath has shown that breathing is visible from here, a still sample counts as
    # measured only if its probability of `obscured` is below this.
    max_obscured_before_breath: float = 0.07
    # Movement counts for less where the network finds breathing absent. As the probability of
    # `absent` crosses `absent_ramp`, the weight falls from 1 to `absent_weight`. That leaves
    # breaths of the usual size that the network has missed too large for an apnea.
    absent_ramp: tuple[float, float] = (0.3, 0.8)
    absent_weight: float = 0.3

    # An apnea begins when the swing has stayed below this share for `apnea_s`. Sleep medicine uses
    # a tenth, but a real still chest can ripple by more, probably with the pulse. A smaller peak
    # is also not counted as a breath, except between larger ones or in panting.
    apnea_share: float = 0.2
    # A swing of this share ends an apnea. It is above `apnea_share`, to give hysteresis.
    resumed_share: float = 0.25
    # Above this quality there may be breathing, so a flat waveform neither begins an apnea nor
    # gives `no_breath_found`.
    max_still_quality: float = 0.2
    # A steady ripple of at least `panting_share` is panting, if its period is below
    # `panting_period_ratio` times the usual period.
    panting_share: float = 0.05
    panting_period_ratio: float = 0.7
    # `no_breath_found` needs the waveform to swing by less than twice its noise for this long.
    flat_s: float = 20.0


@dataclass(frozen=True)
class Conditions:
    """What the estimator has concluded from one second's evidence: the inputs of the table."""

    blocked_by: Reason | None = None  # what rules out any estimate, in the view or the subject
    has_rate: bool = False
    is_apnea: bool = False  # they breathed, and then were seen not to for `apnea_s`
    is_flat: bool = False  # they have never breathed, and a shallow breath would have shown
    is_warming_up: bool = False
    why_no_rate: Reason | None = None


def decide_state(conditions: Conditions) -> tuple[State, Reason | None]:
    """Returns the state and the reason of the first row of the table whose condition holds."""
    table = (
        (conditions.blocked_by is not None, State.UNRELIABLE, conditions.blocked_by),
        (conditions.has_rate, State.BREATHING, None),
        (conditions.is_apnea, State.APNEA, None),
        (conditions.is_warming_up, State.WARMING_UP, conditions.why_no_rate),
        (conditions.is_flat, State.NO_BREATH_FOUND, None),
        (True, State.UNRELIABLE, conditions.why_no_rate),
    )
    return next((state, reason) for holds, state, reason in table if holds)
