"""Searches the whole picture for breathing that is nobody's yet. It remembers no place."""

from collections.abc import Iterator, Mapping, Sequence

from respiration_ros.core.box import Box
from respiration_ros.core.network import Network
from respiration_ros.core.tracks import Finding, Sign, Track
from respiration_ros.motion.place_cells import PlaceCells
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.tracking.ownership import SAME_BREATH, Breathing, correlation, shows_within
from respiration_ros.waveform.lighting import light_correlation
from respiration_ros.waveform.obstacles import is_moving
from respiration_ros.waveform.places import moving_places
from respiration_ros.waveform.reading import read
from respiration_ros.waveform.signs import SUSTAINED_STEPS, sign_of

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
    known: Sequence[Breathing],
    lost: Mapping[Track, Breathing],
) -> Iterator[Finding]:
    """`taken` are the regions of those who breathe, and `known` their breaths.

    `lost` has the earlier breaths of those whose cells show none now.
    """
    steps, known = scene.window(stamp), list(known)
    if len(steps.change) < SUSTAINED_STEPS or steps.missing:
        return
    for box in moving_places(scene, steps, scene.covered_by(taken), _MOST_PLACES):
        cells = PlaceCells(scene, box, taken)
        reading = read(network, cells.traces(stamp)[0])
        if (sign := sign_of(reading)) < Sign.LIKELY:
            if reading.probabilities.absent[-SUSTAINED_STEPS:].mean() < _MAY_BREATHE:
                yield Finding(0, sign, box, from_search=True)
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
            sign = Sign.LIKELY
        if sign is Sign.SUSTAINED:
            known.append(breathing)
        owners = (track.key for track, one in lost.items() if _is_same(breathing, one, SAME_BREATH))
        yield Finding(next(owners, 0), sign, box, from_search=True)


def _is_same(one: Breathing, other: Breathing, least: float = _LIKE_BREATH) -> bool:
    return correlation(one, other, _LAG_STEPS) > least
