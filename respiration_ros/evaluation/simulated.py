"""Scores methods on a simulated scene."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.vitals import Pattern
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.scoreboard import NOBODY, Truth, score_people, score_seconds
from respiration_ros.evaluation.scoring import Score, score
from respiration_ros.evaluation.trial import run_trial
from respiration_ros.evaluation.verdicts import WARM_UP_S
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Person, Scene
from respiration_ros.simulation.scenes.catalogue import named_scene


def score_scene(
    spec: str, settings: Settings, methods: Sequence[str], warm_up_s: float = WARM_UP_S
) -> dict[str, Score]:
    """Renders the scene NAME[:SEED], runs the methods on it, and returns the score of each."""
    scene = named_scene(spec)
    trial = run_trial(Renderer(scene).frames(), replace(settings, zones=scene.zones), methods)
    owners = {id_: _owner(scene, subject) for id_, subject in trial.subjects.items()}
    truths = [
        Truth(
            _true_reference(scene, index),
            [id_ for id_, owner in owners.items() if owner == index],
            _measurable_spans(scene, person, trial.duration_s)
            if _is_monitored(scene, person)
            else [],
        )
        for index, person in enumerate(scene.people)
    ] or [Truth(NOBODY, owners, [(0, scene.duration_s)])]
    people = Score() if settings.roi else score_people(trial, len(scene.people))
    return {
        method: Score.joined(
            [
                *(
                    score(*outcome.for_ids(truth.ids), truth.reference, truth.measurable)
                    for truth in truths
                    if truth.measurable
                ),
                score_seconds(trial, outcome, truths, warm_up_s),
                people,
                Score(frame_ms=[1000 * outcome.cpu_s / trial.frames]),
            ]
        )
        for method, outcome in trial.outcomes.items()
    }


def _true_reference(scene: Scene, index: int) -> Reference:
    breaths, plan = true_breaths(scene, index), scene.people[index].breathing
    if plan.recorded is not None:
        return Reference.from_belt(breaths.times, breaths.volume)
    patterns = [
        Pattern.SHALLOW if depth < 1 else Pattern.DEEP if depth > 1 else Pattern.NORMAL
        for depth in breaths.depths
    ]
    return Reference(
        breath_times=breaths.onsets,
        waveform=(breaths.times, breaths.volume),
        holds=breaths.holds,
        patterns=tuple(patterns) if plan.depth_changes else (),
        not_breathing=plan.rate_bpm == 0,
    )


def _owner(scene: Scene, subject: Subject) -> int | None:
    """Returns the index of the person whose seat is horizontally nearest to the subject."""
    x = (subject.face or subject.body).centre[0] / scene.camera.width
    distances = [abs(person.x - x) if 0 < person.x < 1 else np.inf for person in scene.people]
    return int(np.argmin(distances)) if distances else None


def _is_monitored(scene: Scene, person: Person) -> bool:
    inside = any(
        zone.region[0] <= person.x <= zone.region[0] + zone.region[2] for zone in scene.zones
    )
    return 0 < person.x < 1 and (inside or not scene.zones)


def _measurable_spans(
    scene: Scene, person: Person, last_frame_s: float
) -> list[tuple[float, float]]:
    # A rate is due only at whole seconds that have a frame, but false breathing also counts in the
    # scene's last, unfinished second.
    until = last_frame_s if person.breathing.rate_bpm else scene.duration_s
    start, end = person.present[0], min(person.present[1], until)
    obscured = person.covered or scene.camera.frozen
    return [(start, obscured[0]), (obscured[1] + 1, end)] if obscured else [(start, end)]
