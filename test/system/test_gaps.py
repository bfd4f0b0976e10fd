"""Starts, restarts, gaps and lost frames, without ROS."""

from dataclasses import replace

import numpy as np
import pytest
from support.clips import WATCHING, final_rate, long_hold, run, scene

from respiration_ros.pipeline import Frame, Settings, State
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import named_scene


@pytest.mark.parametrize("settings", [WATCHING, Settings()], ids=["a region", "a person"])
def test_an_apnea_outlasts_30_s_without_images(settings):
    vitals = run([frame for frame in long_hold() if not 32 < frame.stamp < 62], settings)
    assert {one.state for one in vitals if 31 <= one.stamp <= 32} == {State.APNEA}
    assert vitals[-3].stamp > 62
    assert {(one.state, one.subject_id) for one in vitals[-3:]} == {(State.APNEA, 1)}


def test_no_subject_is_not_said_at_a_start_or_a_loop_with_somebody_in_view():
    vitals = run(long_hold()[:50] * 2, Settings())
    assert {one.state for one in vitals} == {State.WARMING_UP}
    # The person is found in both passes, and gets a new id when the stamps go back.
    assert {one.subject_id for one in vitals} >= {1, 2}


def test_no_subject_is_not_said_before_somebody_under_a_blanket_could_have_been_found():
    vitals = run(
        Renderer(replace(named_scene("under_blanket"), duration_s=22)).frames(), Settings()
    )
    assert State.NO_SUBJECT not in {one.state for one in vitals}
    assert vitals[-1].state is State.BREATHING


def test_a_picture_that_never_changes_is_not_called_empty():
    image = next(Renderer(replace(scene(1), people=())).frames()).image
    last = run([Frame(index / 5, image) for index in range(100)], Settings())[-1]
    assert (last.state, last.reason) == (State.UNRELIABLE, "frozen image")


def test_an_empty_picture_is_warming_up_and_then_no_subject():
    states = [
        one.state for one in run(Renderer(replace(scene(14), people=())).frames(), Settings())
    ]
    assert (states[0], states[-1]) == (State.WARMING_UP, State.NO_SUBJECT)


_LOOKS_ALIKE = pytest.mark.xfail(
    strict=True, reason="a stranger who looks alike and sits nearby takes the id; see hazards.md"
)


@pytest.mark.parametrize(
    "seeds", [(3, 8), (1003, 1008), pytest.param((2003, 2008), marks=_LOOKS_ALIKE)]
)
def test_somebody_else_after_a_gap_gets_another_id_and_the_first_is_hidden(seeds):
    camera = {"width": 320, "height": 240}
    first = Renderer(scene(4, camera, seed=seeds[0])).frames()
    other = Renderer(scene(4, camera, seed=seeds[1], x=0.3)).frames()
    frames = [*first, *(Frame(frame.stamp + 20, frame.image) for frame in other)]
    last = {one.subject_id: one.state for one in run(frames, Settings())}
    assert (last.get(1), last.get(2)) == (State.UNRELIABLE, State.WARMING_UP)


@pytest.mark.parametrize("seed", [3, 1003, 2003])
def test_a_third_of_the_frames_is_enough(seed):
    breathing, random = scene(camera={"fps": 15}, seed=seed), np.random.default_rng(seed)
    kept = [frame for frame in Renderer(breathing).frames() if random.random() < 1 / 3]
    onsets = true_breaths(breathing, 0).onsets
    true_rate = 60 / np.diff(onsets[(onsets > 0) & (onsets < breathing.duration_s)]).mean()
    assert final_rate(run(kept)) == pytest.approx(true_rate, abs=0.3)
