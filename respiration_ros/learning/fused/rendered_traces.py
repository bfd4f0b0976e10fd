"""Training traces for `fused`, measured on rendered scenes. Some pass through a real codec."""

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
from respiration_ros.learning.fused.trace_recorder import TraceRecorder, sample_times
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
from respiration_ros.tracking.overlap import foreground_box

Random = np.random.Generator


def cached_traces(count: int, seed: int, folder: Path, jobs: int = 1) -> Iterator[LabelledTraces]:
    """Yields the traces of `count` scenes, rendering those that `folder` does not hold yet.

    A scene takes seconds to render, so its traces are saved for when the training resumes.
    """
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{seed}_{number}.npz" for number in range(count)]
    missing = [(path, number) for number, path in enumerate(paths) if not path.exists()]
    run_all([partial(_render_into, path, seed, number) for path, number in missing], jobs)
    for number, path in enumerate(paths):
        yield from load_traces(path, str(number))


def _render_into(path: Path, seed: int, number: int) -> None:
    save_traces(path, list(rendered_traces(seed, number)))


def rendered_traces(seed: int, number: int) -> Iterator[LabelledTraces]:
    """Renders one training scene, and yields the traces of its subject and of some other places."""
    random = np.random.default_rng([seed, number, 12])
    scene = training_scene(random)
    renderer, preparer, recorder = Renderer(scene), Preparer(Settings()), TraceRecorder()
    detector = _NoisyDetector(renderer, random) if scene.people else _WatchedZone(random)
    # An infant that no detector finds counts as background.
    is_foreground = not any(person.infant for person in scene.people) or random.random() < 0.7
    detected_at = -1.0
    for frame in renderer.frames():
        if picture := preparer.prepare(frame):
            if (stamp := picture.stamp) >= detected_at + 1:
                subject, detected_at = detector.subject(stamp, picture.intensity.shape), stamp
            recorder.add(picture, subject, [foreground_box(subject)] if is_foreground else [])
    for traces, breathes in _regions(scene, renderer, recorder):
        if traces:
            yield _labelled(scene, recorder.stamp, str(number), traces, breathes=breathes)


def _regions(
    scene: Scene, renderer: Renderer, recorder: TraceRecorder
) -> list[tuple[Traces | None, bool]]:
    """Returns the traces of the subject and of some places, each with whether it shows breathing.

    The places that the search picks where nothing breathes are the hardest negative examples.
    """
    alive = any(person.breathing.rate_bpm for person in scene.people)
    regions = [(recorder.subject_traces(), alive)]
    if not alive:
        regions += [(recorder.place_traces(box), False) for box in recorder.moving_regions(2)]
    if scene.people:
        face, chest = renderer.regions(0, recorder.stamp)
        if alive:
            regions.append((recorder.place_traces(chest), True))
        if not scene.people[0].infant:
            taken = [Box.union(face, chest).scaled(1.7)]
            beside = recorder.moving_regions(1, taken)
            regions += [(recorder.place_traces(box, taken), False) for box in beside]
    return regions


def _labelled(
    scene: Scene, stamp: float, person: str, traces: Traces, *, breathes: bool
) -> LabelledTraces:
    times = sample_times(traces, stamp)
    if not breathes:
        return LabelledTraces(traces, 0 * times, 0 * times, np.zeros(len(times), bool), person)
    breaths, breathing = true_breaths(scene, 0), np.ones(len(times), bool)
    for start, end in breaths.holds:
        breathing &= (times < start) | (times > end)
    shows_warmth = scene.camera.kind == "thermal" and traces.heat.size > 0
    volume = np.interp(times, breaths.times, breaths.volume)
    warmth = shows_warmth * np.interp(times, breaths.times, breaths.nostril_warmth())
    if feedback := scene.camera.noise_filter:
        # The camera's filter delays the breath, and no network can know by how much. So the labels
        # are delayed in the same way.
        volume, warmth = lfilter([1 - feedback], [1, -feedback], [volume, warmth])
    return LabelledTraces(traces, volume, warmth, breathing, person)


class _WatchedZone:
    """Stands in for the detector in an empty scene, and reports one fixed, random zone."""

    def __init__(self, random: Random) -> None:
        self._size = random.uniform((0.3, 0.45), 1)
        self._corner = random.uniform(0, 1 - self._size)

    def subject(self, _: float, shape: tuple[int, ...]) -> Subject:
        corners = np.array([self._corner, self._corner + self._size]) * shape[1::-1]
        zone = Box.around(corners).clipped(shape)
        return Subject(1, body=zone, chest=zone, kind=TrackKind.WATCHED)


class _NoisyDetector:
    """Reports the true regions, misplaced as by a detector, or else a watched zone around them."""

    def __init__(self, renderer: Renderer, random: Random) -> None:
        self._renderer, self._watched = renderer, random.random() < 0.17
        self._sizes, self._offsets = random.uniform(0.85, 1.2, 2), random.normal(0, 0.05, (3, 2))
        self._zone_scale = log_uniform(random, 0.9, 4)

    def subject(self, time: float, shape: tuple[int, ...]) -> Subject:
        face, chest = self._renderer.regions(0, 0 if self._watched else time)
        if self._watched:
            zone = chest.scaled(self._zone_scale).clipped(shape)
            return Subject(1, body=zone, chest=zone, kind=TrackKind.WATCHED)
        down = chest.centre - face.centre
        nose = face.scaled(0.35).shifted(
            face.size * (0.15 * down / np.hypot(*down) + self._offsets[2])
        )
        face, chest = (
            box.scaled(size).shifted(offset * box.size).clipped(shape)
            for box, size, offset in zip((face, chest), self._sizes, self._offsets, strict=False)
        )
        body = Box.union(face.scaled(1.35), chest.scaled(1.2)).clipped(shape)
        return Subject(1, confidence=1, body=body, face=face, nose=nose, chest=chest)
