"""A breath belongs to one body."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from respiration_ros.core.numerics.cross_correlation import peak_correlation
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.tracks import Track
from respiration_ros.tracking.overlap import reach_of

_COMPARED_STEPS, _FEWEST_STEPS = 200, 20
SAME_BREATH = 0.8  # a correlation
_TURNED_OVER = 2.5  # times the reach, for a body that no longer lies as it did


@dataclass(frozen=True, eq=False)
class BreathingTrace:
    """A waveform that shows breaths, and where in the picture it does."""

    wave: np.ndarray
    p_visible: np.ndarray
    size: float  # of the motion, to compare with another's
    cells: tuple[Box, ...]  # those that carry the newest breaths


def correlation(one: BreathingTrace, other: BreathingTrace, lag_samples: int = 0) -> float:
    """0 to 1, of the breaths that both have seen lately, at the best lag up to `lag_samples`."""
    count = min(len(one.wave), len(other.wave), _COMPARED_STEPS)
    weight = np.minimum(one.p_visible[-count:], other.p_visible[-count:])[3:]
    # Differences over 0.3 s leave out drift.
    first, second = (each.wave[-count:][3:] - each.wave[-count:][:-3] for each in (one, other))
    if weight.sum() < _FEWEST_STEPS:
        return 0.0
    first, second = np.sqrt(weight) * (first, second)
    return peak_correlation(first, second, lag_samples)


def shows_within(breathing: BreathingTrace, region: Box) -> bool:
    return any(region.contains(cell.centre) for cell in breathing.cells)


def is_own(
    track: Track, breathing: BreathingTrace, others: Sequence[tuple[Track, BreathingTrace]]
) -> bool:
    """The breath must show on the track's own body, and be no copy of another's.

    An elbow or a mattress can carry a breath a long way, so distance is no proof.
    """
    region = reach_of(track).scaled(_TURNED_OVER if track.changed_at < inf else 1)
    if track.is_somebody and not track.face and not shows_within(breathing, region):
        return False
    return not any(
        other is not track
        and _yields(track, breathing, other, theirs)
        and correlation(breathing, theirs) > SAME_BREATH
        for other, theirs in others
    )


def _yields(one: Track, own: BreathingTrace, other: Track, theirs: BreathingTrace) -> bool:
    """What may be nobody yields, then whoever had stopped, and otherwise the fainter."""
    if not (one.is_somebody and other.is_somebody):
        return other.is_somebody
    return (other.has_stopped, _claim(one, own)) < (one.has_stopped, _claim(other, theirs))


def _claim(track: Track, breathing: BreathingTrace) -> float:
    """How much of the motion lies on the track's own body."""
    body = Box.holding(track.extent, track.place)
    on_body = sum(bool(body.contains(cell.centre)) for cell in breathing.cells)
    return breathing.size * on_body / max(len(breathing.cells), 1)
