from contextlib import contextmanager

import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.output.outputs import Outputs
from respiration_ros.output.tables import csv_sink
from respiration_ros.pipeline import FrameResult


@contextmanager
def failing_sink(path):
    def write(result, time_s):
        raise ValueError("no room")

    yield write


def test_an_output_that_fails_leaves_the_others_whole(tmp_path):
    bad, good = tmp_path / "bad.csv", tmp_path / "good.csv"
    with Outputs({bad: failing_sink, good: csv_sink}) as outputs:
        outputs.write(FrameResult(None), 0)
    assert good.exists() and not bad.exists()
    with pytest.raises(RespirationError, match=r"bad\.csv: no room"):
        outputs.finish("")
