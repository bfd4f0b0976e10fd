"""Says in words whether a camera is mounted well enough to measure one person."""

from collections import Counter
from collections.abc import Sequence

from respiration_ros.core.records.cures import CURES, cure_for
from respiration_ros.core.records.reasons import Rhythm, Visibility
from respiration_ros.core.records.vitals import State, Vitals

# Vital signs are reported once a second. Somebody who breathes slowly gets a rate within this many.
_MIN_REPORTS = 15
_JUDGED_REPORTS = 8  # The advice is based on this many of the latest reports.
_MIN_BREATHING_SHARE = 0.75
_CURE_FOR_UNCLEAR = CURES[Visibility.UNCLEAR]
_KEEP_STILL = "Have them keep still and quiet, and try again."
# These replace the usual cures, because somebody who is mounting a camera can try again.
_MOUNTING_CURES = {
    Visibility.MOVEMENT.value: _KEEP_STILL,
    Rhythm.PAUSE.value: _KEEP_STILL,
    Rhythm.TOO_FEW.value: "Look for longer, with --seconds.",
    Rhythm.IRREGULAR.value: _KEEP_STILL,
}


def mounting_advice(reports: Sequence[Vitals]) -> str:
    """Returns advice from one person's vital signs of each second, oldest first."""
    latest = reports[-_JUDGED_REPORTS:]
    rates = [vitals.rate_bpm for vitals in latest if vitals.state is State.BREATHING]
    if rates and len(rates) >= _MIN_BREATHING_SHARE * len(latest):
        return f"good enough: breathing at {rates[-1]:.0f} /min."
    if reasons := Counter(vitals.reason for vitals in latest if vitals.reason):
        reason = reasons.most_common(1)[0][0]
        return f"not good enough: {reason}. {_MOUNTING_CURES.get(reason) or cure_for(reason)}"
    if rates or len(reports) < _MIN_REPORTS:
        return f"cannot tell after {len(reports)} s. Look for longer, with --seconds."
    cure = _CURE_FOR_UNCLEAR.lower()
    return f"not good enough: no breath was seen. If they are breathing: {cure}"
