"""Whether a camera is mounted well enough for one person, in words."""

from collections import Counter
from collections.abc import Sequence

from respiration_ros.core.records.cures import CURES, cure_for
from respiration_ros.core.records.reasons import Rhythm, Visibility
from respiration_ros.core.records.vitals import State, Vitals

SHORTEST_S = 15  # in which somebody who breathes slowly gets a rate
_LATEST_S, _RATED_SHARE = 8, 0.75
_NEARER = CURES[Visibility.UNCLEAR]
_KEEP_STILL = "Have them keep still and quiet, and try again."
# Somebody who is mounting a camera can try again.
_WHILE_MOUNTING = {
    Visibility.MOVEMENT.value: _KEEP_STILL,
    Rhythm.PAUSE.value: _KEEP_STILL,
    Rhythm.TOO_FEW.value: "Look for longer, with --seconds.",
    Rhythm.IRREGULAR.value: _KEEP_STILL,
}


def mounting_verdict(seconds: Sequence[Vitals]) -> str:
    """From the person's vital signs, in order."""
    latest = seconds[-_LATEST_S:]
    rates = [one.rate_bpm for one in latest if one.state is State.BREATHING]
    if rates and len(rates) >= _RATED_SHARE * len(latest):
        return f"good enough: breathing at {rates[-1]:.0f} /min."
    if reasons := Counter(one.reason for one in latest if one.reason):
        reason = reasons.most_common(1)[0][0]
        return f"not good enough: {reason}. {_WHILE_MOUNTING.get(reason) or cure_for(reason)}"
    if rates or len(seconds) < SHORTEST_S:
        return f"cannot tell after {len(seconds)} s. Look for longer, with --seconds."
    return f"not good enough: no breath was seen. If they are breathing: {_NEARER.lower()}"
