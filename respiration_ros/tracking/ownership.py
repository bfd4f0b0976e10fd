"""Detects crosstalk: decides whether a waveform is a track's own breath or a neighbour's."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from respiration_ros.core.numerics.cross_correlation import peak_correlation
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.tracks import Track
from respiration_ros.tracking.overlap import breathing_region_of

_MAX_COMPARED_SAMPLES, _MIN_VISIBLE_SAMPLES = 200, 20
# Two waveforms that correlate better than this show the same breath.
SAME_BREATH = 0.8
# The breathing region is enlarged by this for a body that has changed, and may have turned over.
_TURNED_OVER_SCALE = 2.5


@dataclass(frozen=True, eq=False)
class BreathingTrace:
    """A waveform that shows breaths, and where in the picture it does."""

    wave: np.ndarray  # samples at 10 Hz, with the newest last
    p_visible: np.ndarray  # for each sample, the probability that breathing is visible
    size: float  # the amplitude of the motion, for comparison with another trace's
    cells: tuple[Box, ...]  # the cells in which the newest breaths show, in pixels


def correlation(one: BreathingTrace, other: BreathingTrace, lag_samples: int = 0) -> float:
    """Returns the absolute correlation, from 0 to 1, at the best lag up to `lag_samples`.

    Recent samples count as far as both traces show breathing in them. With too few, it is 0.
    """
    count = min(len(one.wave), len(other.wave), _MAX_COMPARED_SAMPLES)
    weight = np.minimum(one.p_visible[-count:], other.p_visible[-count:])[3:]
    # Differences over 0.3 s leave out drift.
    first, second = (each.wave[-count:][3:] - each.wave[-count:][:-3] for each in (one, other))
    if weight.sum() < _MIN_VISIBLE_SAMPLES:
        return 0.0
    first, second = np.sqrt(weight) * (first, second)
    return peak_correlation(first, second, lag_samples)


def shows_within(breathing: BreathingTrace, region: Box) -> bool:
    """Whether the centre of any cell that shows the breath lies in the region."""
    return any(region.contains(cell.centre) for cell in breathing.cells)


def is_own(
    track: Track, breathing: BreathingTrace, others: Sequence[tuple[Track, BreathingTrace]]
) -> bool:
    """Whether `breathing` is this track's own breath. `others` may include the track itself.

    The breath must not be a copy of one to which another track has a better claim. An elbow or a
    mattress can carry a breath a long way, so distance proves nothing. For a known person without
    a face, it must also show on their own body.
    """
    region = breathing_region_of(track).scaled(_TURNED_OVER_SCALE if track.changed_at < inf else 1)
    if track.is_somebody and not track.face and not shows_within(breathing, region):
        return False
    return not any(
        other is not track
        and _yields(track, breathing, other, theirs)
        and correlation(breathing, theirs) > SAME_BREATH
        for other, theirs in others
    )


def _yields(one: Track, own: BreathingTrace, other: Track, theirs: BreathingTrace) -> bool:
    """Whether `one` gives way to `other` when both show the same breath.

    A tentative track gives way to a known person, then somebody who had stopped breathing gives
    way to somebody who had not, and otherwise the track with the fainter motion gives way.
    """
    if not (one.is_somebody and other.is_somebody):
        return other.is_somebody
    if one.has_stopped != other.has_stopped:
        return one.has_stopped
    return _amplitude_on_body(one, own) < _amplitude_on_body(other, theirs)


def _amplitude_on_body(track: Track, breathing: BreathingTrace) -> float:
    body = Box.union(track.extent, track.place)
    on_body = sum(bool(body.contains(cell.centre)) for cell in breathing.cells)
    return breathing.size * on_body / max(len(breathing.cells), 1)
