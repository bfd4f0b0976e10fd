import numpy as np
import pytest

from respiration_ros.core.config.settings import Settings
from respiration_ros.evaluation.filmed_stories import can_carry_stories
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.suite import Recording

RATED = Reference(intervals=((0, 30, 15),))


@pytest.mark.parametrize(
    ("seconds", "people", "reference", "can"),
    [
        (41, 1, RATED, True),
        (39, 1, RATED, False),
        (41, 2, RATED, False),
        (41, 1, Reference(), False),
    ],
)
def test_a_story_needs_one_person_who_breathes_for_long_enough(
    tmp_path, seconds, people, reference, can
):
    np.save(path := tmp_path / "a.npy", np.zeros((5 * seconds, 16, 16), "u1"))
    recording = Recording("a", Settings(source=str(path), fps=5), reference, people=people)
    assert can_carry_stories(recording) is can
