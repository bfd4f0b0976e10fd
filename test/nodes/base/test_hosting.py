import logging
import subprocess
import sys
from unittest.mock import Mock

import pytest

from respiration_ros.nodes.base import hosting


@pytest.mark.parametrize("name", ["rate_estimator", "monitor"])
def test_a_node_that_sees_no_images_loads_no_library_for_them(name):
    program = f"import sys, respiration_ros.nodes.{name}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "rclpy" in loaded and not {"cv2", "av", "onnxruntime"} & set(loaded)


@pytest.mark.parametrize(
    ("executable", "parameters", "message"),
    [
        ("detector", {"max_subjects": 99}, "from 1 to 16"),
        ("signal_extractor", {"methd": "fused"}, "Did you mean 'method'"),
        ("camera_driver", {"source": "missing.mp4"}, "does not exist"),
    ],
)
def test_bad_input_ends_the_process_with_its_cause(graph, executable, parameters, message):
    graph.start(executable, **parameters)
    assert graph.processes[executable].wait(60) == 2
    assert message in graph.log(executable)


def test_a_warning_is_not_repeated_within_a_second(monkeypatch):
    monkeypatch.setattr(hosting, "get_logger", get_logger := Mock())
    handler = hosting._RosLogHandler()
    for text, created in (("a", 10.0), ("a", 10.9), ("a", 11.1), ("b", 11.2)):
        handler.emit(logging.makeLogRecord({"msg": text, "created": created}))
    assert [call.args[0] for call in get_logger().warning.call_args_list] == ["a", "a", "b"]
