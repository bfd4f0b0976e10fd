"""What happens to a sleeping child, through the whole pipeline. Simulated."""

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
    """By second."""
    steps = map(Pipeline(settings).run_stages, frames_of(scene))
    return {int(step.status.stamp): step.status for step in steps if step.status}


def since(second, by_second):
    return [status for at, status in by_second.items() if at >= second]


def kinds(status):
    return {alert.kind for alert in status.active_alerts}


def occupancies(some):
    return {status.zones[0].occupancy for status in some}


def reasons(some):
    return {one.reason for status in some for one in status.subjects}


def test_a_covered_child_is_never_empty_and_is_unmonitored_on_time():
    blanket = Blanket(during=(22, inf), centre=(0.56, 0.38), size=(0.7, 0.9), angle_deg=90)
    scene = replace(SLEEP, blankets=(blanket,))
    for settings in (WATCHED, Settings(armed=True, unmonitored_s=20)):
        said = statuses(scene, settings)
        assert occupancies(since(20, said)[:1]) == {Occupancy.ALIVE}
        assert Occupancy.EMPTY not in occupancies(said.values())
        assert AlertKind.UNMONITORED not in kinds(said[40])
        wanted = {AlertKind.UNMONITORED, *[AlertKind.LEFT_BEHIND] * settings.armed}
        assert all(kinds(status) == wanted for status in since(47, said))


@pytest.mark.parametrize(
    ("scene", "reason", "from_s"),
    [
        (with_fault(FaultKind.KNOCK), "camera moved", 24),
        (with_fault(FaultKind.CLOTH), "featureless image", 24),
        (with_fault(FaultKind.HELD, running_clock=True), "frozen image", 27),
        (with_fault(FaultKind.LOOP, running_clock=True), "frozen image", 27),
    ],
    ids=["knock", "cloth", "held", "loop"],
)
def test_a_lost_view_is_named_and_raises_an_alert(scene, reason, from_s):
    said = statuses(scene)
    assert reasons(since(from_s, said)) == {reason}
    assert occupancies(since(from_s, said)) == {Occupancy.UNKNOWN}
    assert kinds(said[49]) == {AlertKind.UNMONITORED}


def test_a_carers_breaths_do_not_end_an_apnea():
    moves = (Move((31, 34), 0.55, 0.25), Move((50, 53), 1.5, 0.25))
    carer = Person(x=1.5, y=0.25, head=0.32, chest_px=1.5, moves=moves, present=(31, 53))
    said = statuses(replace(SLEEP, duration_s=62, people=(stopping(17), carer)))
    (apnea,) = said[30].active_alerts
    assert apnea.kind is AlertKind.APNEA
    assert all(apnea in status.active_alerts for status in since(30, said))
    assert Occupancy.ALIVE not in occupancies(since(30, said))
    assert len(said[48].subjects) == 2


def test_a_cats_breaths_are_not_the_childs():
    scene = replace(SLEEP, people=(stopping(30),), pets=(Pet(arrives_at=14, centre=(0.55, 0.74)),))
    said = statuses(scene)
    (child,) = said[13].subjects
    later = [one for status in since(38, said) for one in status.subjects]
    assert State.BREATHING not in {one.state for one in later if one.subject_id == child.subject_id}
    assert [(one.kind, one.subject_id) for one in said[49].active_alerts] == [
        (AlertKind.APNEA, child.subject_id)
    ]


def test_a_cot_is_empty_once_the_child_was_seen_to_go():
    lifted = replace(CHILD, moves=(Move((20, 23), 1.9, 0.3, 70, 1.2),), present=(0, 23))
    said = statuses(replace(SLEEP, duration_s=66, people=(lifted,)))
    assert occupancies([said[19], said[65]]) == {Occupancy.ALIVE, Occupancy.EMPTY}
    assert not said[65].alerts


def test_a_head_that_sways_a_little_is_no_breath():
    """The child stops behind a cloth, so the search finds nothing that moves but the head."""
    story = random_story(6284)
    ((stops_s, _),) = story.scene.people[0].breathing.holds
    assert story.events == ("cloth_over_lens",) and stops_s < 40
    said = statuses(replace(story.scene, duration_s=72))
    assert Occupancy.ALIVE not in occupancies(since(41, said))
    assert AlertKind.UNMONITORED in kinds(said[71])
