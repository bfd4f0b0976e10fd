"""Whether a camera is mounted well enough for one person, in words."""

from collections import Counter
from collections.abc import Sequence

from respiration_ros.core.reasons import Rhythm, Visibility
from respiration_ros.core.records import State, Vitals
from respiration_ros.imaging.view import CURES

SHORTEST_S = 15  # in which somebody who breathes slowly gets a rate
_LATEST_S, _RATED_SHARE = 8, 0.75
_NEARER = "Go nearer, and keep fans, toys and curtains away from the chest."
_KEEP_STILL = "Have them keep still and quiet, and try again."
_CURES = {
    Visibility.MOVEMENT: _KEEP_STILL,
    Visibility.CAMERA_SHAKE: "Stiffen the mount, and keep textured background in view.",
    Visibility.COVERED: "Clear the view, or mount the camera higher.",
    Visibility.OUT_OF_SIGHT: "Turn the camera so that the chest and both shoulders show.",
    Visibility.TOO_SMALL: "Go nearer, or use a longer lens.",
    Visibility.TOO_LITTLE_TEXTURE: "Add light from the side, or patterned cloth.",
    Visibility.MOVING_SHADE: "Keep curtains, mobiles and leaves out of the light.",
    Visibility.TOO_COMPRESSED: "Raise the bit rate, and turn the camera's noise filter off.",
    Visibility.NEIGHBOUR: "Mount the camera so that the two do not overlap.",
    Rhythm.PAUSE: _KEEP_STILL,
    Rhythm.TOO_FEW: "Look for longer, with --seconds.",
    Rhythm.IRREGULAR: _KEEP_STILL,
}


def mounting_verdict(seconds: Sequence[Vitals]) -> str:
    """From the person's vital signs, in order."""
    latest = seconds[-_LATEST_S:]
    rates = [one.rate_bpm for one in latest if one.state is State.BREATHING]
    if rates and len(rates) >= _RATED_SHARE * len(latest):
        return f"good enough: breathing at {rates[-1]:.0f} /min."
    if reasons := Counter(one.reason for one in latest if one.reason):
        reason = reasons.most_common(1)[0][0]
        cures = {one.value: cure for some in (_CURES, CURES) for one, cure in some.items()}
        return f"not good enough: {reason}. {cures.get(reason, _NEARER)}"
    if rates or len(seconds) < SHORTEST_S:
        return f"cannot tell after {len(seconds)} s. Look for longer, with --seconds."
    return f"not good enough: no breath was seen. If they are breathing: {_NEARER.lower()}"
