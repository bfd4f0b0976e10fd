"""The whole pipeline on real recordings, which is skipped where they are missing."""

import numpy as np
import pytest
from support.clips import DATA, needs_recordings, needs_second_opinion, rates

from respiration_ros.evaluation import plan
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import AlertKind, Frame, Occupancy, Pipeline, Settings, analyze
from respiration_ros.sources.opening import open_source
from respiration_ros.tracking.stage import TrackingStage

pytestmark = needs_recordings


def ids_in_each_detection_cycle(name, max_cycles=20):
    settings = Settings(source=str(DATA / name), fps=0 if name.endswith(("mp4", "avi")) else 9)
    preparer, stage, cycles = Preparer(settings), TrackingStage(settings), []
    for frame in open_source(settings).frames():
        if (picture := preparer.prepare(frame)) and (tracks := stage.update(picture)):
            cycles.append([track.id for track in tracks.subjects.subjects])
        if len(cycles) == max_cycles:
            break
    return cycles


@pytest.mark.parametrize("name", ["bottles", "cat_toy", "vibrating_camera"])
def test_things_are_never_subjects(name):
    cycles = ids_in_each_detection_cycle(f"clips/nobody_{name}.mp4")
    assert cycles and not any(cycles)


@pytest.mark.parametrize(
    "name",
    [
        "car_grey_driving.mp4",
        "car_driver_slumps.mp4",
        "thermal_car_1",
        "lepton_free.avi",
        "rgb_seated.mp4",
        "rgb_webcam_closeup.mp4",
    ],
)
def test_one_adult_is_found_within_3_s_and_keeps_one_id(name):
    cycles = ids_in_each_detection_cycle(f"clips/{name}")
    assert cycles[3:] and all(ids == [1] for ids in cycles[3:])


@needs_second_opinion
def test_a_passenger_whose_face_is_not_found_is_a_subject_too():
    assert ids_in_each_detection_cycle("clips/car_three_people.mp4", 6)[-1] == [1, 2, 3]


@needs_second_opinion
def test_a_child_who_lies_face_down_and_still_is_found_and_raises_an_alert():
    first = next(iter(open_source(Settings(source=str(DATA / "infants/013.mp4"))).frames()))
    still, random = first.image[::2, ::2, 1], np.random.default_rng(0)
    pipeline, occupancies = Pipeline(Settings(unmonitored_s=30)), []
    for index in range(180):
        image = (still + random.normal(0, 1, still.shape)).clip(0, 255).round().astype(np.uint8)
        if pipeline.process(Frame(index / 5, image)):
            occupancies.append(pipeline.status.zones[0].occupancy)
    assert set(occupancies[3:]) == {Occupancy.OCCUPIED}
    kinds = {alert.kind for alert in pipeline.status.active_alerts}
    assert kinds & {AlertKind.NO_BREATH_FOUND, AlertKind.UNMONITORED}


@pytest.mark.long
def test_rates_agree_with_a_spirometer():
    tasks = plan.recording_jobs(
        DATA / "thermal_spirometer/reference.csv", [], Settings(), ["fused"]
    )
    figures = plan.combined(list(plan.run_jobs(tasks, 1).values()))["fused"].figures()
    assert figures["coverage"] >= 11 / 12 and figures["mae"] <= 1.0
    assert figures["confident_within_2"] >= 0.95


@pytest.mark.parametrize(
    ("name", "roi", "rate"),
    [
        ("thermal_false_colour.mp4", "", 13.9),
        ("rgb_torso_only.mp4", "0,0,1,1", 15.0),
        ("blanket_10s.avi", "0,0,1,1", 15.9),
    ],
)
def test_the_median_rate_of_a_clip_is_right(name, roi, rate):
    assert np.median(rates(analyze(DATA / "clips" / name, Settings(roi=roi)))) == pytest.approx(
        rate, abs=0.7
    )


def test_a_watched_rail_does_not_take_over_the_infant_beside_it():
    vitals = list(analyze(DATA / "infants/013.mp4", Settings(roi="0,0,1,0.2")))
    assert vitals and not rates(vitals)


def test_a_sleeping_infant_is_found_and_measured():
    tasks = plan.suite_jobs(DATA / "suite.csv", Settings(), ["fused"], 20)
    figures = next(task for task in tasks if "011" in task.name).run()["fused"].figures()
    assert figures["right"] >= 0.85 and figures["false_alarm_s"] == 0


@pytest.mark.parametrize("roi", ["", "0,0,1,1"])
@pytest.mark.parametrize("name", ["bottles.mp4", "lepton_1.npz", "lepton_2.npz", "16bit.tiff"])
def test_nobody_is_never_breathing(name, roi):
    vitals = list(
        analyze(DATA / "clips" / f"nobody_{name}", Settings(roi=roi, fps=0 if "mp4" in name else 9))
    )
    assert vitals and not rates(vitals)
