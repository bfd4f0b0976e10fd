import os
import signal
import time

import cv2
import numpy as np
import pytest
from sensor_msgs.msg import Image
from support.clips import CHEST, clip
from support.graph import STAGES, image_message

from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.sources.schedule import LATEST_S, Schedule


def messages_of(graph, name):
    return {
        status.message
        for array in graph.diagnostics
        for status in array.status
        if status.name == f"{graph.namespace}/{name}"
    }


def test_a_recording_is_held_back_until_it_is_due():
    assert Schedule(7.0, 100.0, live=False).lateness(7.5, 100.1) == pytest.approx(-0.4)


@pytest.mark.parametrize(("reading_s", "lost"), [(0.05, False), (0.12, True)])
def test_after_a_stall_it_is_lost_only_if_dropping_does_not_catch_up(reading_s, lost):
    schedule = Schedule(0.0, 0.0, live=False)
    late = [schedule.lateness(step / 10, 2 + step * reading_s) for step in range(1, 40)]
    assert late[0] > LATEST_S
    assert (schedule.is_lost, late[-1] > LATEST_S) == (lost, lost)


def test_a_camera_with_a_slow_clock_is_never_late():
    schedule = Schedule(0.0, 0.0, live=True)
    assert max(schedule.lateness(second, 1.0002 * second) for second in range(1, 86400)) < 0.01


def test_a_stalled_driver_drops_what_is_late_and_says_so(graph):
    graph.start("pipeline", source="sim:tiny", roi=CHEST)
    images = graph.collect(Image, "image_raw")
    graph.wait(lambda: len(images) > 2)
    graph.processes["pipeline"].send_signal(signal.SIGSTOP)
    graph.spin(3)
    images.clear()
    resumed = time.time()
    graph.processes["pipeline"].send_signal(signal.SIGCONT)
    graph.wait(lambda: "overloaded: dropping frames" in messages_of(graph, "camera_driver"))
    graph.wait(lambda: len(images) > 2 and int(graph.status("camera_driver")["dropped"]) >= 6)
    # One frame may have been on its way.
    assert stamp_of(images[1]) > resumed - 2 * LATEST_S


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


@pytest.mark.skipif(os.environ.get("ROS_DISTRO") == "humble", reason="Humble numbers no messages")
def test_frames_that_dds_discards_are_counted(graph):
    graph.start(*STAGES, roi=CHEST)
    camera = graph.camera()

    def count(key):
        return int(graph.status("signal_extractor").get(key, 0))

    def play_until(condition, frames):
        for start in range(0, len(frames), 5):
            graph.play(camera, frames[start : start + 5], speed=1)
            if condition():
                return
        pytest.fail(str(graph.status("signal_extractor")))

    # A gap shows only between two frames that did arrive.
    play_until(lambda: count("received") > 5, clip()[:60])
    assert count("lost") == 0
    burst = [image_message(clip()[60].image, 1006 + step / 1000, "camera") for step in range(1000)]
    for message in burst:
        camera.publish(message)
    play_until(lambda: count("lost") > 0, clip()[70:])
    assert not {"running", "no input"} >= messages_of(graph, "signal_extractor")
