"""One breath belongs to one subject."""

from collections.abc import Mapping

import numpy as np

from respiration_ros.core.limbs import with_limbs
from respiration_ros.core.records import Subject
from respiration_ros.extraction.cross_correlation import peak_correlation
from respiration_ros.extraction.fused.reading import MIN_P_SEEN, Reading

_COMPARED_STEPS, _FEWEST_STEPS = 200, 20
_SAME_BREATH = 0.8  # a correlation
_FAINT_COPY = 0.35  # of the other's motion; two people in step are nearer to each other in size


def correlation(one: Reading, other: Reading, lag_steps: int = 0) -> float:
    """0 to 1, of the breaths that both have seen lately, at the best lag up to `lag_steps`."""
    count = min(len(one.wave), len(other.wave), _COMPARED_STEPS)
    weight = np.minimum(one.p_seen[-count:], other.p_seen[-count:])[3:]
    # Differences over 0.3 s leave out drift.
    first, second = (each.wave[-count:][3:] - each.wave[-count:][:-3] for each in (one, other))
    if weight.sum() < _FEWEST_STEPS:
        return 0.0
    first, second = np.sqrt(weight) * (first, second)
    return peak_correlation(first, second, lag_steps)


def borrowers(readings: Mapping[Subject, Reading]) -> set[int]:
    """The ids of those whose waveform is a neighbour's."""
    breathing = {one: reading for one, reading in readings.items() if reading.quality > MIN_P_SEEN}
    return {
        one.id
        for one, own in breathing.items()
        for other, theirs in breathing.items()
        if other is not one
        and one.body.intersection(with_limbs(other).scaled(1.2))
        and _yields(one, own, other, theirs)
        and correlation(own, theirs) > _SAME_BREATH
    }


def _yields(one: Subject, own: Reading, other: Subject, theirs: Reading) -> bool:
    """A watched zone yields to a person, and otherwise the fainter to the stronger."""
    if one.is_person != other.is_person:
        return other.is_person
    size, other_size = (
        each.motion.gain * each.wave.std() * each.motion.r_squared.sum() for each in (own, theirs)
    )
    return bool(size < other_size * (_FAINT_COPY if one.is_person else 1))
