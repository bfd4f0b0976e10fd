"""Searches the whole picture for breathing that is nobody's yet. It remembers no place."""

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
from respiration_ros.waveform.lighting import light_correlation
from respiration_ros.waveform.moving_regions import moving_regions
from respiration_ros.waveform.obstacles import is_moving
from respiration_ros.waveform.reading import read

_MOST_PLACES = 2
_LIKE_BREATH = 0.5  # a correlation; lower than SAME_BREATH, as it only delays a finding
_LAG_STEPS = 6  # bedding lags behind the belly
_MAY_BREATHE = 0.4  # below this probability of no breath, a place keeps the search open
_SAME_LIGHT = 0.6  # a correlation
_AROUND = 1.5  # times a place's size: the cells whose light and whose breaths count


def search(
    network: Network,
    scene: SceneCells,
    stamp: float,
    taken: Sequence[Box],
    known: Sequence[BreathingTrace],
    lost: Mapping[Track, BreathingTrace],
) -> Iterator[Finding]:
    """`taken` are the regions of those who breathe, and `known` their breaths.

    `lost` has the earlier breaths of those whose cells show none now.
    """
    steps, known = scene.window(stamp), list(known)
    if len(steps.change) < SUSTAINED_SAMPLES or steps.missing:
        return
    for box in moving_regions(scene, steps, scene.covered_by(taken), _MOST_PLACES):
        cells = PlaceCells(scene, box, taken)
        reading = read(network, cells.traces(stamp)[0])
        if (level := breathing_level(reading)) < BreathingLevel.LIKELY:
            if reading.probabilities.absent[-SUSTAINED_SAMPLES:].mean() < _MAY_BREATHE:
                yield Finding(0, level, box, from_search=True)
            continue
        breathing = reading.breathing(cells.cell_boxes)
        if not shows_within(breathing, box.scaled(_AROUND)):
            # Moving shade has drawn the search here, and the network has read a breath beside it.
            box = Box.holding_most(breathing.cells)
        around = box.scaled(_AROUND)
        if any(_is_same(breathing, one) for one in known) or not shows_within(breathing, around):
            continue
        may_be_passing = is_moving(reading) and not any(
            track.is_in_plain_view_at(box) for track in lost
        )
        if may_be_passing or (
            light_correlation(reading.wave, scene.light(stamp), scene.covered_by([around]))
            >= _SAME_LIGHT
        ):
            level = BreathingLevel.LIKELY
        if level is BreathingLevel.SUSTAINED:
            known.append(breathing)
        owners = (track.key for track, one in lost.items() if _is_same(breathing, one, SAME_BREATH))
        yield Finding(next(owners, 0), level, box, from_search=True)


def _is_same(one: BreathingTrace, other: BreathingTrace, least: float = _LIKE_BREATH) -> bool:
    return correlation(one, other, _LAG_STEPS) > least
