from dataclasses import replace

import numpy as np
import pytest
from support.clips import DATA, needs_recordings, scene
from support.tracks import subjects_in

from respiration_ros.core.records.subjects import Role
from respiration_ros.evaluation.detectors import labelled_images, score_detector
from respiration_ros.evaluation.simulated import score_scene
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Settings, State, Zone, analyze
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import GROUPS, named_scene
from respiration_ros.tracking.stage import TrackingStage

LARGE = {"width": 320, "height": 240}


def test_zones_name_people_make_attendants_and_watch_empty_places():
    zones = (
        Zone("driver", (0, 0, 0.5, 1), watch=True),
        Zone("shelf", (0.5, 0, 0.5, 0.1), watch=True),
    )
    found = {
        (one.zone, one.role, bool(one.face)) for one in subjects_in(named_scene("two"), zones=zones)
    }
    assert found == {
        ("driver", Role.MONITORED, True),
        ("", Role.ATTENDANT, True),
        ("shelf", Role.MONITORED, False),
    }


def test_empty_thermal_seats_are_nobody():
    staged = named_scene("two")
    away = tuple(replace(one, present=(900, 999)) for one in staged.people)
    camera = replace(staged.camera, width=160, height=120)
    assert subjects_in(replace(staged, camera=camera))
    assert not subjects_in(replace(staged, people=away, camera=camera))


@pytest.mark.parametrize("name", GROUPS["vacant"])
def test_clutter_is_nobody(name):
    assert not subjects_in(named_scene(f"{name}:1"))


@pytest.mark.parametrize("kind", ["thermal", "colour"])
def test_regions_stay_on_somebody_who_turns_and_shifts(kind):
    moves = {"head_turns": True, "fidgets": (3, 8), "sway_px": 15}
    staged = scene(20, camera={**LARGE, "kind": kind, "fps": 1}, **moves)
    renderer, preparer, stage = Renderer(staged), Preparer(Settings()), TrackingStage(Settings())
    cycles = [stage.update(preparer.prepare(frame)) for frame in renderer.frames()][1:]
    places = []
    for tracks in cycles:
        (subject,), (face, chest) = tracks.monitored, renderer.actors[0].regions(tracks.stamp)
        assert subject.id == 1 and subject.confidence > 0
        assert np.linalg.norm(subject.face.centre - face.centre) < 0.25 * face.size
        assert face.scaled(0.8).contains(subject.nose.centre)
        assert abs(subject.chest.centre[0] - chest.centre[0]) < 0.12 * chest.width
        places.append(face.centre[0] / face.size)
    assert np.ptp(places) > 0.6


@pytest.mark.parametrize("name", ["lepton_far", pytest.param("distant", marks=pytest.mark.long)])
def test_far_people_from_end_to_end(name):
    figures = score_scene(f"{name}:50", Settings(), ["fused"])["fused"].figures()
    assert figures["mae"] <= 0.7 and figures["coverage"] >= 0.8


@needs_recordings
@pytest.mark.parametrize(("folder", "share"), [("topdon", 0.92), ("lepton", 0.8)])
@pytest.mark.long
def test_real_thermal_stills(folder, share):
    figures = score_detector(
        "auto", labelled_images(str(DATA / "thermal_boxes" / folder), 0, None), Settings()
    )
    assert figures["located"] >= share and figures["strays"] <= 0.02


@needs_recordings
@pytest.mark.parametrize("number", [1, 2])
def test_nobody_is_found_outdoors(number):
    vitals = list(analyze(DATA / f"clips/nobody_lepton_{number}.npz", Settings(fps=9)))
    assert {one.subject_id for one in vitals} == {0}
    assert {one.state for one in vitals} <= {State.WARMING_UP, State.NO_SUBJECT}
