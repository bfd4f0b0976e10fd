"""The private topics, and other people's nodes in the place of ours."""

from unittest.mock import Mock

import numpy as np
import pytest
from respiration_ros.msg import RespiratorySignal, Status, SubjectArray
from sensor_msgs.msg import Image
from support.clips import RATE, clip

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.core.records.vitals import Signal
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.messages.private_messages import evidence_message
from respiration_ros.nodes.subscribers.stage_input import subscribe_to_evidence


def test_somebody_elses_detector_takes_the_place_of_ours(graph):
    subjects = graph.node.create_publisher(SubjectArray, "subjects", 10)
    camera = graph.node.create_publisher(Image, "image_raw", 50)
    statuses = graph.collect(Status, "status")
    graph.start("signal_extractor", "rate_estimator", "monitor")
    graph.wait(lambda: subjects.get_subscription_count() == 3 and camera.get_subscription_count())
    chest = Box(48, 50, 64, 66)
    person = Subject(7, "", 0, 0.9, Box(48, 15, 64, 101), Box(66, 16, 26, 32), chest=chest)

    def detect(frame):
        if frame.stamp % 1 == 0:
            subjects.publish(build.subjects(Subjects(1000 + frame.stamp, (person,)), "camera"))

    graph.play(camera, clip(), each=detect)
    assert graph.rates()[-1] == pytest.approx(RATE, abs=0.3)
    assert ("alive", [7]) in [
        (one.zones[0].occupancy, list(one.zones[0].subject_ids)) for one in statuses
    ]


def test_somebody_elses_signal_gives_a_rate_and_an_apnea(graph):
    signals = graph.node.create_publisher(RespiratorySignal, "signal", 100)
    graph.start("rate_estimator")
    graph.wait(signals.get_subscription_count)
    graph.wait_until_active("rate_estimator")
    time = np.arange(600) / 10
    wave = np.sin(2 * np.pi * RATE / 60 * time) * (time < 40)
    for end in range(10, 601, 10):
        signal = Signal(1000 + end / 10, 3, "belt", 10.0, wave[max(end - 450, 0) : end])
        signals.publish(build.signal(signal, "belt"))
        graph.spin(0.03)
    graph.wait(lambda: ("apnea", "") in graph.states(), 10)
    assert np.median(graph.rates()) == pytest.approx(RATE, abs=0.3)


class EvidenceInput:
    """Subscribes through a mock node, and records what is delivered."""

    def __init__(self, **publisher_counts):
        node = Mock(resolve_topic_name=str, count_publishers=publisher_counts.get)
        self.subject_ids, self.timeouts = [], []
        subscribe_to_evidence(
            node,
            None,
            lambda evidence, _: self.subject_ids.append(evidence.subject_id),
            lambda *arguments: self.timeouts.append(arguments),
        )
        self.callbacks = {call.args[2]: call.args[3] for call in node.subscribe.call_args_list}

    def receive_signal(self, subject_id):
        signal = Signal(12.5, subject_id, "fused", 10.0, np.zeros(3))
        self.callbacks["signal"](build.signal(signal, "camera"))


def test_a_header_on_detector_timeout_reports_a_silent_detector():
    received = EvidenceInput(signal=1, evidence=1)
    received.callbacks["detector_timeout"](build.header(12.5, "camera"))
    assert (received.timeouts, received.subject_ids) == ([(12.5, "camera")], [])


def test_so_does_a_signal_of_subject_0_from_a_bag_of_an_earlier_release():
    received = EvidenceInput(signal=1, evidence=0)
    received.receive_signal(0)
    received.receive_signal(3)
    assert (received.timeouts, received.subject_ids) == ([(12.5, "camera")], [3])


@pytest.mark.parametrize(("signal", "evidence", "read"), [(1, 0, [3]), (1, 1, []), (2, 1, [3])])
def test_a_signal_is_read_only_if_somebody_else_publishes_it(signal, evidence, read):
    received = EvidenceInput(signal=signal, evidence=evidence)
    received.receive_signal(3)
    assert received.subject_ids == read


def test_a_signal_soon_after_evidence_of_the_same_subject_is_a_copy(monotonic):
    received = EvidenceInput(signal=2, evidence=1)
    evidence = Evidence(stamp=12.5, subject_id=3, method="fused", wave=np.zeros(3))
    received.callbacks["evidence"](evidence_message(evidence, "camera"))
    monotonic.now += 2.9
    received.receive_signal(3)
    received.receive_signal(4)
    monotonic.now += 0.2
    received.receive_signal(3)
    assert received.subject_ids == [3, 4, 3]
