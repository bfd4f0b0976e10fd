"""Training traces for `fused`, measured on rendered and really compressed scenes."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.evaluation.plan import run_all
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.learning.fused.measuring import TraceRecorder, step_times
from respiration_ros.learning.fused.training_scenes import training_scene
from respiration_ros.learning.synthetic.labelled_traces import (
    LabelledTraces,
    load_traces,
    save_traces,
)
from respiration_ros.motion.traces import Traces
from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Scene
from respiration_ros.tracking.overlap import not_background

Random = np.random.Generator


def cached_traces(count: int, seed: int, folder: Path, jobs: int = 1) -> Iterator[LabelledTraces]:
    """Of `count` scenes. Each takes seconds to render, so a resumed training finds them saved."""
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{seed}_{number}.npz" for number in range(count)]
    missing = [(path, number) for number, path in enumerate(paths) if not path.exists()]
    run_all([partial(_render_into, path, seed, number) for path, number in missing], jobs)
    for number, path in enumerate(paths):
        yield from load_traces(path, str(number))


def _render_into(path: Path, seed: int, number: int) -> None:
    save_traces(path, list(rendered_traces(seed, number)))


def rendered_traces(seed: int, number: int) -> Iterator[LabelledTraces]:
    random = np.random.default_rng([seed, number, 12])
    scene = training_scene(random)
    renderer, preparer, measured = Renderer(scene), Preparer(Settings()), TraceRecorder()
    detector = _LooseDetector(renderer, random) if scene.people else _WatchedZone(random)
    # An infant that no detector finds counts as background.
    left_out = not any(one.infant for one in scene.people) or random.random() < 0.7
    looked_at = -1.0
    for frame in renderer.frames():
        if picture := preparer.prepare(frame):
            if (stamp := picture.stamp) >= looked_at + 1:
                subject, looked_at = detector.subject(stamp, picture.intensity.shape), stamp
            measured.add(picture, subject, [not_background(subject)] * left_out)
    for traces, breathes in _views(scene, renderer, measured):
        if traces:
            yield _labelled(scene, measured.stamp, str(number), traces, breathes=breathes)


def _views(
    scene: Scene, renderer: Renderer, measured: TraceRecorder
) -> list[tuple[Traces | None, bool]]:
    """The subject and some places, each with whether it shows the scene's breathing.

    What the search for places picks where nothing breathes is the hardest negative there is.
    """
    alive = any(one.breathing.rate_bpm for one in scene.people)
    views = [(measured.of_subject(), alive)]
    if not alive:
        views += [(measured.of_place(box), False) for box in measured.moving_regions(2)]
    if scene.people:
        face, chest = renderer.regions(0, measured.stamp)
        if alive:
            views.append((measured.of_place(chest), True))
        if not scene.people[0].infant:
            taken = [Box.holding(face, chest).scaled(1.7)]
            beside = measured.moving_regions(1, taken)
            views += [(measured.of_place(box, taken), False) for box in beside]
    return views


def _labelled(
    scene: Scene, stamp: float, person: str, traces: Traces, *, breathes: bool
) -> LabelledTraces:
    times = step_times(traces, stamp)
    if not breathes:
        return LabelledTraces(traces, 0 * times, 0 * times, np.zeros(len(times), bool), person)
    breaths, breathing = true_breaths(scene, 0), np.ones(len(times), bool)
    for start, end in breaths.holds:
        breathing &= (times < start) | (times > end)
    warm = scene.camera.kind == "thermal" and traces.heat.size > 0
    volume = np.interp(times, breaths.times, breaths.volume)
    warmth = warm * np.interp(times, breaths.times, breaths.nostril_warmth())
    if kept := scene.camera.noise_filter:
        # The camera delays the breath, and no network can know by how much.
        volume, warmth = lfilter([1 - kept], [1, -kept], [volume, warmth])
    return LabelledTraces(traces, volume, warmth, breathing, person)


class _WatchedZone:
    def __init__(self, random: Random) -> None:
        self._size = random.uniform((0.3, 0.45), 1)
        self._corner = random.uniform(0, 1 - self._size)

    def subject(self, _: float, shape: tuple[int, ...]) -> Subject:
        corners = np.array([self._corner, self._corner + self._size]) * shape[1::-1]
        zone = Box.around(corners).clipped(shape)
        return Subject(1, body=zone, chest=zone, kind=TrackKind.WATCHED)


class _LooseDetector:
    """The true regions, misplaced as a detector would, or a watched zone around them."""

    def __init__(self, renderer: Renderer, random: Random) -> None:
        self._renderer, self._watched = renderer, random.random() < 0.17
        self._sizes, self._slips = random.uniform(0.85, 1.2, 2), random.normal(0, 0.05, (3, 2))
        self._zone = log_uniform(random, 0.9, 4)

    def subject(self, time: float, shape: tuple[int, ...]) -> Subject:
        face, chest = self._renderer.regions(0, 0 if self._watched else time)
        if self._watched:
            zone = chest.scaled(self._zone).clipped(shape)
            return Subject(1, body=zone, chest=zone, kind=TrackKind.WATCHED)
        down = chest.centre - face.centre
        nose = face.scaled(0.35).shifted(
            face.size * (0.15 * down / np.hypot(*down) + self._slips[2])
        )
        face, chest = (
            box.scaled(size).shifted(slip * box.size).clipped(shape)
            for box, size, slip in zip((face, chest), self._sizes, self._slips, strict=False)
        )
        body = Box.holding(face.scaled(1.35), chest.scaled(1.2)).clipped(shape)
        return Subject(1, confidence=1, body=body, face=face, nose=nose, chest=chest)
