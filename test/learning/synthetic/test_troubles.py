import numpy as np
import pytest

from respiration_ros.learning.synthetic.motion import SyntheticMotion
from respiration_ros.learning.synthetic.troubles import CHANCES, MODELS, models_of, register_model
from respiration_ros.simulation.scenes.troubles import RENDERED, TROUBLES


def effects(motion):
    """Returns everything of a motion that the cells can measure, as one vector."""
    parts = [motion.positions, motion.head, motion.camera, motion.other_increments]
    return np.concatenate([part.ravel() for part in (*parts, motion.occlusion, motion.fit_error)])


def test_a_name_that_the_catalogue_lacks_is_refused():
    with pytest.raises(ValueError, match="Add earthquake to simulation/scenes/troubles"):
        register_model("riding", "earthquake")
    assert callable(register_model("riding"))


def test_every_trouble_of_the_catalogue_is_rendered_or_modelled():
    assert "riding" in RENDERED and "riding" in MODELS
    assert RENDERED.keys() | MODELS.keys() == TROUBLES.keys()


@pytest.mark.parametrize("name", MODELS)
def test_every_model_changes_the_motion(name):
    for seed in range(3):
        # The window is 50 s long, because a person may sit for 48 s before shifting.
        motion = SyntheticMotion(500, np.random.default_rng(seed))
        assert not effects(motion).any()
        MODELS[name](motion)
        assert effects(motion).any() and np.isfinite(effects(motion)).all()


def test_only_the_clock_is_never_drawn_by_chance():
    assert [name for name, model in MODELS.items() if model not in CHANCES] == ["clock"]


def test_models_come_in_the_order_of_the_catalogue_without_those_that_are_only_rendered():
    assert models_of(["arms", "h264", "riding"]) == [MODELS["riding"], MODELS["arms"]]
