from itertools import count

import numpy as np
from respiration_ros.msg import RespiratorySignal, SubjectArray
from std_msgs.msg import Header

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.message_time import seconds, stamp_of
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.signal_extractor import SignalExtractor


def test_a_silent_detector_is_reported_on_its_own_topic_and_never_as_subject_0(graph):
    def send_frame(*, with_subjects):
        stamp = next(stamps)
        if with_subjects:
            subjects.publish(build.subjects(Subjects(stamp, (person,)), "camera"))
        on_frame(Frame(stamp, rng.integers(60, 200, (60, 80), np.uint8)), "camera")
        return True

    signals, timeouts = (
        graph.collect(RespiratorySignal, "signal"),
        graph.collect(Header, "detector_timeout"),
    )
    subjects = graph.node.create_publisher(SubjectArray, "subjects", 10)
    extractor = graph.host(SignalExtractor, driver_callbacks := [])
    extractor.trigger_configure()
    extractor.trigger_activate()
    (on_frame,), stamps, rng = driver_callbacks, count(1000, 0.3), np.random.default_rng(0)
    person = Subject(7, "", 0, 0.9, Box(20, 5, 40, 50), chest=Box(20, 20, 40, 30))

    graph.wait(lambda: send_frame(with_subjects=True) and signals, 20)
    graph.wait(lambda: send_frame(with_subjects=False) and len(timeouts) >= 2, 20)

    assert extractor.failure is None
    assert timeouts[-1].frame_id == "camera"
    assert {signal.subject_id for signal in signals} == {7}
    assert stamp_of(signals[-1]) < seconds(timeouts[-1].stamp)
