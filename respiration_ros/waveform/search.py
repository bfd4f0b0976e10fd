"""Searches the whole picture for breathing that has no track yet. It keeps no state."""

from collections.abc import Iterator, Mapping, Sequence

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.tracks import BreathingLevel, Finding, Track
from respiration_ros.core.runtime.network import Network
from respiration_ros.motion.place_cells import PlaceCells
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.tracking.ownership import (
    SAME_BREATH,
    BreathingTrace,
    correlation,
    shows_within,
)
from respiration_ros.waveform.breathing_level import SUSTAINED_SAMPLES, breathing_level
from respiration_ros.waveform.inference import Inference, infer
from respiration_ros.waveform.lighting import light_correlation
from respiration_ros.waveform.moving_regions import moving_regions
from respiration_ros.waveform.obstacles import is_moving

_MAX_PLACES = 2
# A place that correlates above this with a known breath is crosstalk. It is lower than SAME_BREATH
# because a mistake here only delays a finding.
_CROSSTALK_CORRELATION = 0.5
_MAX_LAG_SAMPLES = 6  # bedding lags behind the belly
# A place without clear breaths is still reported, which keeps the search open, if the probability
# that breathing is absent is below this.
_MAX_P_ABSENT = 0.4
_LIGHT_CORRELATION = 0.6  # from this on, a waveform may be only the changing light
_NEARBY_SCALE = 1.5  # the cells within this many times a place's size count as nearby


def search(
    network: Network,
    scene: SceneCells,
    stamp: float,
    taken: Sequence[Box],
    known: Sequence[BreathingTrace],
    lost: Mapping[Track, BreathingTrace],
) -> Iterator[Finding]:
    """Runs the network on the likeliest places, and yields those that breathe or may do so.

    `taken` are the regions to leave out, and `known` the breaths that have an owner. `lost` has the
    earlier breaths of the tracks whose cells show none now. A finding that matches one of those has
    that track's key, and any other has the key 0.
    """
    window, known = scene.window(stamp), list(known)
    if len(window.increments) < SUSTAINED_SAMPLES or window.missing:
        return
    for box in moving_regions(scene, window, scene.covered_by(taken), _MAX_PLACES):
        cells = PlaceCells(scene, box, taken)
        inference = infer(network, cells.traces(stamp)[0])
        if (level := breathing_level(inference)) < BreathingLevel.LIKELY:
            if inference.probabilities.absent[-SUSTAINED_SAMPLES:].mean() < _MAX_P_ABSENT:
                yield Finding(0, level, box, from_search=True)
            continue
        breathing = inference.breathing_trace(cells.cell_boxes)
        if not shows_within(breathing, box.scaled(_NEARBY_SCALE)):
            # Moving shade has drawn the search here, and the network has found a breath beside it.
            box = Box.robust_union(breathing.cells)
        nearby = box.scaled(_NEARBY_SCALE)
        is_crosstalk = any(_correlates(breathing, other, _CROSSTALK_CORRELATION) for other in known)
        if is_crosstalk or not shows_within(breathing, nearby):
            continue
        may_be_passer_by = is_moving(inference) and not any(
            track.is_in_plain_view_at(box) for track in lost
        )
        if may_be_passer_by or _may_be_light(inference, scene, stamp, nearby):
            level = BreathingLevel.LIKELY
        if level is BreathingLevel.SUSTAINED:
            known.append(breathing)
        owners = (
            track.key
            for track, earlier in lost.items()
            if _correlates(breathing, earlier, SAME_BREATH)
        )
        yield Finding(next(owners, 0), level, box, from_search=True)


def _may_be_light(inference: Inference, scene: SceneCells, stamp: float, nearby: Box) -> bool:
    light, cells = scene.brightness_increments(stamp), scene.covered_by([nearby])
    return light_correlation(inference.wave, light, cells) >= _LIGHT_CORRELATION


def _correlates(one: BreathingTrace, other: BreathingTrace, threshold: float) -> bool:
    return correlation(one, other, _MAX_LAG_SAMPLES) > threshold
