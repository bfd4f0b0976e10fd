from types import SimpleNamespace

import pytest

from respiration_ros.sources.containers import slowed_by


@pytest.mark.parametrize(
    ("captured", "average", "nominal", "factor"),
    [("120", 29.97, 30, 4), ("30", 30, 30, 1), ("30", 15, 30, 1), ("?", 30, 30, 1)],
    ids=["slow motion", "real time", "frames lost in dim light", "a damaged tag"],
)
def test_slow_motion_is_told_from_lost_frames(captured, average, nominal, factor):
    container = SimpleNamespace(metadata={"com.android.capture.fps": captured})
    track = SimpleNamespace(metadata={}, average_rate=average, base_rate=nominal)
    assert slowed_by(container, track) == factor
