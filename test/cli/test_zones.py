from dataclasses import replace

import cv2
import numpy as np
from support.clips import scene

from respiration_ros.pipeline import load_settings, monitor
from respiration_ros.simulation.renderer import Renderer


def test_each_person_gets_a_zone(tmp_path, respiration):
    path = tmp_path / "seats.yaml"
    assert respiration("zones", "sim:passengers", "--seconds", 3, "--output", path)[0] == 0
    assert cv2.imread(str(tmp_path / "seats.png")).shape == (480, 640, 3)
    statuses = monitor("sim:passengers", load_settings(path))
    status = next(one for one in statuses if len(one.subjects) == 2)
    assert [len(zone.subject_ids) for zone in status.zones] == [1, 1]
    assert "may hold your edits" in respiration("zones", "sim:passengers", "--output", path)[1]


def test_all_that_the_configuration_gave_is_kept(tmp_path, respiration):
    path = tmp_path / "seats.yaml"
    code, text = respiration("zones", "sim:passengers", "--config", "cabin", "--output", path)
    assert code == 0 and "left_seat: good enough" in text and "right_seat: good enough" in text
    assert load_settings(path) == load_settings("cabin")


def test_a_poor_mounting_has_its_cause_and_cure(tmp_path, respiration):
    camera = {"width": 320, "height": 240, "frozen": (5, 30)}
    frames = Renderer(replace(scene(camera=camera), duration_s=14)).frames()
    np.save(source := tmp_path / "a.npy", [one.image for one in frames])
    _, text = respiration("zones", source, "--fps", 10, "--output", tmp_path / "a.yaml")
    assert "zone_1: not good enough: frozen image. " in text
