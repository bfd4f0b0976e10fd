"""The whole pipeline on simulated scenes. docs/accuracy.md has the figures over more seeds."""

from dataclasses import replace

import numpy as np
import pytest
from support.clips import CHEST, ROOT, clip, final_rate, run, scene, the_clean_rate

from respiration_ros.core.records.box import Box
from respiration_ros.detection.anatomy import clipped_detection
from respiration_ros.detection.auto import AutoDetector
from respiration_ros.evaluation.metrics import max_cross_correlation
from respiration_ros.evaluation.simulated import score_scene
from respiration_ros.pipeline import Pipeline, Settings, State, analyze, load_settings
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing
from respiration_ros.simulation.scenes.catalogue import named_scene


def long(*case):
    return pytest.param(*case, marks=pytest.mark.long)


def figures(name):
    return score_scene(f"{name}:50", Settings(), ["fused"])["fused"].figures()


@pytest.mark.parametrize(
    ("name", "error", "coverage"),
    [
        ("colour", 0.3, 0.9),
        ("nostrils_only", 0.3, 0.9),
        long("chest_only", 0.3, 0.9),
        long("hands", 0.5, 0.75),
        long("shake_thermal", 0.5, 0.75),
        long("shutter", 0.5, 0.75),
        long("slow", 0.6, 0.75),
        long("fast", 0.6, 0.75),
        ("two", 0.5, 0.75),
        long("under_blanket", 0.5, 0.75),
    ],
)
def test_rates(name, error, coverage):
    result = figures(name)
    assert result["mae"] <= error and result["coverage"] >= coverage
    assert result["false_apneas"] == 0


def test_first_rate_within_12_s_at_15_a_minute():
    assert figures("cabin")["first_rate_s"] <= 12


@pytest.mark.parametrize(
    "name",
    [
        long("dummy_rough_ride"),
        "dummy_swaying",
        "beside_dummy",
        *map(long, ["dummy", "dummy_bare", "empty"]),
    ],
)
def test_what_does_not_breathe_is_never_breathing(name):
    result = figures(name)
    assert result["nobody_seconds"] == 90 and result["false_breathing"] == 0


def test_holds_raise_apnea_in_time():
    result = figures("apnea")
    assert result["holds_found"] == result["holds"] == 2
    assert result["worst_apnea_delay_s"] <= 13 and result["worst_apnea_clear_s"] <= 8
    assert result["apnea_held"] == 1


def test_what_is_left_of_a_shake_is_no_breath_in_a_hold(monkeypatch):
    """The regions are fixed, since the shake lies so near the limit that two pixels can decide."""
    staged = replace(named_scene("apnea_shake:44"), duration_s=115)
    face, nose, chest = Box(130, 33, 54, 66), Box(154, 54, 17, 18), Box(100, 106, 116, 134)
    person = clipped_detection(1.0, face, nose, chest, (240, 320))
    monkeypatch.setattr(AutoDetector, "detect", lambda *_: [person])
    vitals = run(Renderer(staged).frames(), Settings())
    holds = true_breaths(staged, 0).holds
    assert holds
    for start, end in holds:
        states = {one.state for one in vitals if start + 7 < one.stamp < end}
        assert State.BREATHING not in states and State.APNEA in states


@pytest.mark.long
def test_rocking_at_nearly_the_breathing_rate_does_not_hide_the_breathing():
    result = score_scene("shake_thermal:31", Settings(), ["fused"])["fused"].figures()
    assert result["mae"] <= 0.5 and result["coverage"] >= 0.75


@pytest.mark.long
def test_depths_are_named():
    assert figures("depths")["depth_named"] >= 0.9


@pytest.mark.parametrize(
    ("staged", "reason"),
    [(scene(60, covered=(20, 45)), "covered"), (scene(60, {"frozen": (20, 45)}), "frozen image")],
)
def test_a_lost_view_is_unreliable_and_recovers(staged, reason):
    vitals = run(Renderer(staged).frames(), roi=CHEST)
    assert {(one.state, one.reason) for one in vitals if 28 < one.stamp < 44} == {
        (State.UNRELIABLE, reason)
    }
    assert {one.state for one in vitals if one.stamp > 56} == {State.BREATHING}


def test_noise_on_a_cover_does_not_end_the_cover():
    reasons = {one.reason for one in analyze("sim:covered:31") if 34 < one.stamp < 59}
    assert reasons == {"covered"}


def test_a_forehead_above_a_cover_is_not_taken_for_the_neck_behind_it():
    staged = replace(named_scene("covered:30"), duration_s=56)
    vitals = run(Renderer(staged).frames(), Settings())
    assert {one.reason for one in vitals if 36 < one.stamp < 50} == {"covered"}
    assert State.APNEA not in {one.state for one in vitals}


def test_somebody_who_leaves_is_not_in_apnea():
    states = [one.state for one in analyze("sim:leaves:50")]
    assert State.BREATHING in states and State.APNEA not in states
    assert states[-1] is State.NO_SUBJECT


def test_an_attendant_is_reported_and_not_measured():
    vitals = list(analyze("sim:attended:50", Settings(zones=named_scene("attended").zones)))
    assert {one.zone for one in vitals if one.subject_id} == {"chair"}
    assert {one.attendant_present for one in vitals if 36 < one.stamp < 59} == {True}
    assert {one.attendant_present for one in vitals if not 30 <= one.stamp < 70} == {False}


def test_corrupt_frames_are_bridged():
    assert final_rate(run(clip(corrupt_share=0.05))) == the_clean_rate()


def test_inhalation_is_upward():
    pipeline = Pipeline(Settings(roi=CHEST))
    signal = [signal for frame in clip() for signal in pipeline.run_stages(frame).signals][-1]
    breaths = true_breaths(scene(), 0)
    times = signal.stamp - np.arange(len(signal.samples))[::-1] / signal.sample_rate_hz
    assert (
        max_cross_correlation(signal.samples, np.interp(times, breaths.times, breaths.volume), 2)
        > 0.95
    )


def test_skin_temperature_follows_the_camera_and_its_trend_does_not():
    staged = scene(40, {"width": 320, "height": 240, "drift_k": 2.0})
    vitals = run(Renderer(staged).frames(), replace(Settings(), camera_profile="lepton"))
    assert vitals[-1].skin_temperature_c - vitals[4].skin_temperature_c == pytest.approx(
        1.75, abs=0.25
    )
    assert vitals[-1].temperature_trend_k == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize("name", ["shifting", long("looking"), long("h264_twice")])
def test_one_trouble(name):
    result = figures(name)
    assert result["right"] >= 0.85 and result["wrong"] <= 0.03


@pytest.mark.long
def test_a_hold_is_raised_under_a_hunting_lens():
    result = figures("hunting_hold")
    assert result["holds_found"] == 1 and result["worst_apnea_delay_s"] <= 15


def test_a_child_under_a_blanket_is_found_with_no_zone():
    staged = replace(named_scene("under_blanket:50"), duration_s=30)
    vitals = run(Renderer(staged).frames(), Settings())
    assert {one.subject_id for one in vitals} == {0, 1}
    assert final_rate(vitals) == pytest.approx(staged.people[0].breathing.rate_bpm, abs=2)


def test_a_watched_seat_does_not_measure_its_neighbours():
    settings = load_settings(ROOT / "config/cabin.yaml")
    vitals = run(Renderer(replace(named_scene("passengers"), duration_s=35)).frames(), settings)
    assert "rear_bench" in {one.zone for one in vitals}
    breathing = {one.zone for one in vitals if one.state is State.BREATHING}
    assert breathing == {"left_seat", "right_seat"}


def test_a_breath_ten_times_the_last_is_no_cover_and_no_shake():
    plan = Breathing(rate_bpm=15, depth_changes=((20, 10.0), (28, 1.0)))
    vitals = run(Renderer(scene(45, breathing=plan)).frames())
    assert not {"covered", "camera shake"} & {one.reason for one in vitals}
    assert State.APNEA not in {one.state for one in vitals}
    assert final_rate(vitals) == pytest.approx(15, abs=1)
