import os
import signal
import socket
import time

import cv2
import numpy as np
import pytest
from sensor_msgs.msg import Image
from support.clips import CHEST

from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.sources.schedule import MAX_LATENESS_S


def test_a_stalled_driver_drops_what_is_late_and_says_so(graph):
    graph.start("pipeline", source="sim:tiny", roi=CHEST)
    images = graph.collect(Image, "image_raw")
    graph.wait(lambda: len(images) > 2)
    graph.processes["pipeline"].send_signal(signal.SIGSTOP)
    graph.spin(3)
    images.clear()
    resumed = time.time()
    graph.processes["pipeline"].send_signal(signal.SIGCONT)
    graph.wait(lambda: "overloaded: dropping frames" in graph.messages_of("camera_driver"))
    graph.wait(lambda: len(images) > 2 and int(graph.status("camera_driver")["dropped"]) >= 6)
    # One frame may have been on its way.
    assert stamp_of(images[1]) > resumed - 2 * MAX_LATENESS_S


def test_a_source_that_cannot_be_read_in_real_time_is_named(graph, tmp_path):
    folder = tmp_path / "frames"
    folder.mkdir()
    noise = np.random.default_rng(0).integers(0, 255, (1080, 1920, 3), np.uint8)
    cv2.imwrite(str(folder / "0.png"), noise)
    for number in range(1, 2000):
        os.link(folder / "0.png", folder / f"{number}.png")
    graph.start("pipeline", source=folder, fps=1000, roi=CHEST)
    graph.wait(lambda: "in real time" in graph.status("camera_driver").get("message", ""))
    assert graph.stop("pipeline") == 0


@pytest.fixture
def refusing_port():
    """A port that is reserved for the test, and on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@pytest.mark.parametrize("source", ["/dev/video97", "rtsp://admin:hunter2@127.0.0.1:{port}/live"])
def test_a_camera_that_is_not_there_is_retried(graph, refusing_port, source):
    graph.start("pipeline", source=source.format(port=refusing_port), roi=CHEST)
    graph.wait(lambda: graph.status("camera_driver").get("source"))
    graph.wait(lambda: graph.states().count(("no_image", "")) >= 2)
    assert graph.processes["pipeline"].poll() is None
    assert graph.log("pipeline").count("Trying again") == 1
    assert "hunter2" not in graph.log("pipeline") + str(graph.diagnostics)
