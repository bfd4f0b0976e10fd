"""Simulated stories about a sleeping child, through the whole pipeline."""

from dataclasses import replace
from functools import cache
from math import inf

import pytest

from respiration_ros.pipeline import AlertKind, Occupancy, Pipeline, Settings, State
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import (
    Blanket,
    Breathing,
    Camera,
    Fault,
    FaultKind,
    Move,
    Person,
    Pet,
    Scene,
)
from respiration_ros.simulation.stories.places import COT
from respiration_ros.simulation.stories.plots import random_story

CHILD = Person(
    x=0.68,
    y=0.38,
    head=0.2,
    angle_deg=90,
    breathing=Breathing(rate_bpm=32, unevenness=0.06),
    chest_px=1.0,
    infant=True,
    belly=True,
    face_down=True,
)
CAMERA = Camera(kind="night", width=320, height=180, fps=10)
SLEEP = Scene(seed=5, duration_s=50, camera=CAMERA, people=(CHILD,), setting="cot")
WATCHED = Settings(zones=(COT,), unmonitored_s=20)


def stopping(at_s):
    return replace(CHILD, breathing=replace(CHILD.breathing, holds=((at_s, 1000),)))


def with_fault(kind, **more):
    return replace(SLEEP, camera=replace(CAMERA, faults=(Fault(kind, (22, inf), **more),)))


@cache
def frames_of(scene):
    return list(Renderer(scene).frames())


def statuses(scene, settings=WATCHED):
    """Returns the Status of each whole second of the scene."""
    results = map(Pipeline(settings).run_stages, frames_of(scene))
    return {int(result.status.stamp): result.status for result in results if result.status}


def since(second, by_second):
    later = [status for at, status in by_second.items() if at >= second]
    assert later, f"no status from {second} s on"
    return later


def kinds(status):
    return {alert.kind for alert in status.active_alerts}


def occupancies(some_statuses):
    return {status.zones[0].occupancy for status in some_statuses}


def reasons(some_statuses):
    return {subject.reason for status in some_statuses for subject in status.subjects}


def test_a_covered_child_is_never_empty_and_is_unmonitored_on_time():
    blanket = Blanket(during=(22, inf), centre=(0.56, 0.38), size=(0.7, 0.9), angle_deg=90)
    scene = replace(SLEEP, blankets=(blanket,))
    for settings in (WATCHED, Settings(armed=True, unmonitored_s=20)):
        by_second = statuses(scene, settings)
        assert occupancies(since(20, by_second)[:1]) == {Occupancy.ALIVE}
        assert Occupancy.EMPTY not in occupancies(by_second.values())
        assert AlertKind.UNMONITORED not in kinds(by_second[40])
        wanted = {AlertKind.UNMONITORED}
        if settings.armed:
            wanted.add(AlertKind.LEFT_BEHIND)
        assert all(kinds(status) == wanted for status in since(47, by_second))


@pytest.mark.parametrize(
    ("scene", "reason", "from_s"),
    [
        (with_fault(FaultKind.KNOCK), "camera moved", 24),
        (with_fault(FaultKind.HELD, running_clock=True), "frozen image", 27),
        (with_fault(FaultKind.LOOP, running_clock=True), "frozen image", 27),
    ],
    ids=["knock", "held", "loop"],
)
def test_a_lost_view_is_named_and_raises_an_alert(scene, reason, from_s):
    by_second = statuses(scene)
    assert reasons(since(from_s, by_second)) == {reason}
    assert occupancies(since(from_s, by_second)) == {Occupancy.UNKNOWN}
    assert kinds(by_second[49]) == {AlertKind.UNMONITORED}


@pytest.mark.parametrize("seed", [5, 3005, 4005])
def test_a_cloth_over_the_lens_is_never_reassuring_and_raises_an_alert(seed):
    by_second = statuses(replace(with_fault(FaultKind.CLOTH), seed=seed))
    assert occupancies([by_second[22]]) == {Occupancy.ALIVE}
    assert occupancies(since(23, by_second)) == {Occupancy.UNKNOWN}
    # The seed decides how dark the cloth is and how much shading it has, and so what it looks like.
    assert reasons(since(25, by_second)) <= {"featureless image", "image all black", "covered"}
    assert kinds(by_second[49]) == {AlertKind.UNMONITORED}


def test_a_carers_breaths_do_not_end_an_apnea():
    moves = (Move((31, 34), 0.55, 0.25), Move((50, 53), 1.5, 0.25))
    carer = Person(x=1.5, y=0.25, head=0.32, chest_px=1.5, moves=moves, present=(31, 53))
    by_second = statuses(replace(SLEEP, duration_s=62, people=(stopping(17), carer)))
    (apnea,) = by_second[30].active_alerts
    assert apnea.kind is AlertKind.APNEA
    assert all(apnea in status.active_alerts for status in since(30, by_second))
    assert Occupancy.ALIVE not in occupancies(since(30, by_second))
    assert len(by_second[48].subjects) == 2


def test_a_cats_breaths_are_not_the_childs():
    scene = replace(SLEEP, people=(stopping(30),), pets=(Pet(arrives_at=14, centre=(0.55, 0.74)),))
    by_second = statuses(scene)
    (child,) = by_second[13].subjects
    later = [subject for status in since(38, by_second) for subject in status.subjects]
    states = {subject.state for subject in later if subject.subject_id == child.subject_id}
    assert states and State.BREATHING not in states
    assert [(alert.kind, alert.subject_id) for alert in by_second[49].active_alerts] == [
        (AlertKind.APNEA, child.subject_id)
    ]


def test_a_cot_is_empty_once_the_child_was_seen_to_go():
    lifted = replace(CHILD, moves=(Move((20, 23), 1.9, 0.3, 70, 1.2),), present=(0, 23))
    by_second = statuses(replace(SLEEP, duration_s=66, people=(lifted,)))
    assert occupancies([by_second[19], by_second[65]]) == {Occupancy.ALIVE, Occupancy.EMPTY}
    assert not by_second[65].alerts


def test_a_head_that_sways_a_little_is_no_breath():
    """The child stops breathing while a cloth covers the lens. Afterwards only the head moves."""
    story = random_story(6284)
    ((stops_s, _),) = story.scene.people[0].breathing.holds
    assert story.events == ("cloth_over_lens",) and stops_s < 40
    by_second = statuses(replace(story.scene, duration_s=72))
    assert Occupancy.ALIVE not in occupancies(since(41, by_second))
    assert AlertKind.UNMONITORED in kinds(by_second[71])
