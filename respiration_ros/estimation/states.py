"""The table of states: the only place where a subject's state is decided."""

from dataclasses import dataclass

from respiration_ros.core.records.reasons import Reason
from respiration_ros.core.records.vitals import State


@dataclass(frozen=True)
class StateThresholds:
    """Shares are of the person's usual breath, and qualities are those of the evidence."""

    shortest_signal_s: float = 6.0
    warm_up_s: float = 30.0  # two breaths at the slowest rate
    excused_s: float = 15.0  # of the warm-up, in which an obstacle is not yet `unreliable`
    rate_quality: float = 0.65  # below this there is no rate; after an apnea, below SURE
    least_confidence: float = 0.4  # below this, the count is not given
    # A rest after an exhalation ends the rate when it outlasts so many seconds and periods.
    rest_s: float = 2.5
    rest_periods: float = 0.35
    longest_rest_s: float = 7.0
    longest_exhale_s: float = 10.0  # any longer fall of the waveform is drift
    still_quality: float = 0.2  # above this, a flat waveform is not believed
    # By itself, one window in some hundreds takes a toy or a shadow for a breath, and an empty seat
    # gives a window every second for hours. So a first breath needs this belief for so many steps,
    # in more windows in a row the longer there was none.
    first_belief: float = 0.85
    first_samples: int = 45
    first_windows: tuple[int, int] = (2, 10)
    # Until a breath has shown that this view can see one, stillness counts as measured only below
    # this probability of hidden breathing.
    obscured_before_breath: float = 0.07
    # What the network takes for no breath counts for less: over these probabilities its weight
    # falls to this. Breaths of the usual size that it has missed are still too large for an apnea.
    absent_ramp: tuple[float, float] = (0.3, 0.8)
    absent_weight: float = 0.3
    # An apnea is a swing below this share. Sleep medicine takes a tenth, but a real still chest
    # can ripple by more, probably with the pulse. Keep it below `absent_weight`.
    apnea_share: float = 0.2
    # A steady ripple of this size is panting, if its period is under this share of the usual one.
    panting_share: float = 0.05
    panting_pace: float = 0.7
    resumed_share: float = 0.25  # ends an apnea; more than starts one, so that a flicker does not
    flat_s: float = 20.0  # within the noise, for `no_breath_found`


@dataclass(frozen=True)
class Facts:
    """What the estimator has made of one second's evidence."""

    blocked_by: Reason | None = None  # the view, or whose breath it is, rules out any verdict
    has_rate: bool = False
    has_stopped: bool = False  # breathed, and then was seen not to for `apnea_s`
    is_flat: bool = False  # has never breathed, and a shallow breath would have shown
    is_warming_up: bool = False
    why_no_rate: Reason | None = None


def decide(facts: Facts) -> tuple[State, Reason | None]:
    """The first row that holds."""
    table = (
        (facts.blocked_by is not None, State.UNRELIABLE, facts.blocked_by),
        (facts.has_rate, State.BREATHING, None),
        (facts.has_stopped, State.APNEA, None),
        (facts.is_warming_up, State.WARMING_UP, facts.why_no_rate),
        (facts.is_flat, State.NO_BREATH_FOUND, None),
        (True, State.UNRELIABLE, facts.why_no_rate),
    )
    return next((state, reason) for holds, state, reason in table if holds)
