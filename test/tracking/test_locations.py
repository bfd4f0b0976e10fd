from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from support.depth import depth_image, true_chest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.tracks import Tracks, TrackState
from respiration_ros.imaging.lens import Lens
from respiration_ros.pipeline import Pipeline
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Camera, Person, Scene
from respiration_ros.tracking.external_subjects import track_of
from respiration_ros.tracking.locations import Locator

PERSON = Subject(
    1, confidence=1.0, body=Box(0, 0, 50, 50), face=Box(0, 0, 18, 18), chest=Box(120, 50, 20, 20)
)
UPRIGHT = Locator(Lens((160, 120), (100, 100), (80, 60)), (120, 160))


def test_the_position_follows_the_lens_and_the_rotation():
    depth = np.full((160, 120), 9000, np.uint16)
    depth[20:40, 50:70] = 2000
    turned = Locator(Lens((120, 160), (100, 100), (60, 80)), (120, 160), 90)
    assert turned.locate(PERSON, depth).position == pytest.approx([0, -1, 2])
    assert UPRIGHT.locate(PERSON, np.full((60, 80), 2.0)).position == pytest.approx([1, 0, 2])


def test_a_chest_without_depth_falls_back_on_the_face_with_a_wider_spread():
    measured = UPRIGHT.locate(PERSON, np.ones((120, 160)))
    guessed = UPRIGHT.locate(PERSON, np.zeros((120, 160), np.uint16))
    assert (measured.from_depth, guessed.from_depth) == (True, False)
    assert guessed.range_std_m > 5 * measured.range_std_m


def test_somebody_hidden_has_no_location():
    seen = track_of(PERSON)
    found = UPRIGHT.locate_all(Tracks(0, (replace(seen, id=2, state=TrackState.HIDDEN), seen)))
    assert [one.subject_id for one in found] == [1]


def errors_of(seed):
    """Returns the relative errors with and without depth, and the latter in standard deviations."""
    random = np.random.default_rng(seed)
    head, head_m = random.uniform(0.14, 0.3), random.normal(0.23, 0.012)
    camera = Camera(kind=("thermal", "night", "colour")[seed % 3])
    person = Person(x=random.uniform(0.3, 0.7), head=head, dress="any")
    scene = Scene(seed=seed, camera=camera, people=(person,))
    renderer, pipeline = Renderer(scene), Pipeline()
    results = [pipeline.run_stages(frame) for frame in islice(renderer.frames(), 40)]
    tracks = [result.tracks for result in results if result.tracks][-1]
    locator = Locator(Lens.from_field_of_view((320, 240), 57), tracks.shape)
    truth, depth = true_chest(renderer, scene, head_m=head_m), depth_image(renderer, scene, head_m)
    both = [*locator.locate_all(tracks, depth)[:1], *locator.locate_all(tracks)[:1]]
    errors = [np.linalg.norm(one.position - truth) / np.linalg.norm(truth) for one in both]
    return both and [*errors, errors[1] * np.linalg.norm(truth) / both[1].range_std_m]


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(500, 590), marks=pytest.mark.long)])
def test_simulated_adults_are_located(seeds):
    errors = np.array([found for seed in seeds if (found := errors_of(seed))])
    print(len(errors), errors.mean(axis=0), np.percentile(errors, 95, axis=0), errors.max(axis=0))
    assert len(errors) >= 0.8 * len(seeds)
    assert (errors.mean(axis=0) < [0.05, 0.25, 1]).all()
