import numpy as np
from support.traces import BREATH, traces

from respiration_ros.learning.synthetic.labelled_traces import (
    LabelledTraces,
    load_traces,
    save_traces,
)


def test_cached_traces_come_back_whole_and_keep_the_names_of_earlier_releases(tmp_path):
    example, path = LabelledTraces(traces(), BREATH, -BREATH, BREATH > 0), tmp_path / "0_0.npz"
    save_traces(path, [example])
    (loaded,) = load_traces(path, "anna")
    np.testing.assert_equal(vars(loaded.traces), vars(example.traces))
    np.testing.assert_equal([loaded.volume, loaded.warmth], [BREATH, -BREATH])
    assert loaded.person == "anna"
    with np.load(path) as stored:
        assert {name.removeprefix("0.") for name in stored} == {
            *("count", "volume", "warmth", "breathing", "shift", "error", "head", "head_error"),
            *("heat", "camera", "scene", "seen", "response", "grain", "usable", "from_nose"),
            *("heat_slope", "extent", "shrink", "to_head", "thermal"),
        }
