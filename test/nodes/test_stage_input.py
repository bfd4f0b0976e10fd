"""The private topics, and other people's nodes in the place of ours."""

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from respiration_ros.msg import RespiratorySignal, Status, SubjectArray
from sensor_msgs.msg import Image
from support.clips import RATE, clip, long_hold

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.core.records.vitals import Signal
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.nodes.messages import private_messages as private
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.pipeline import AlertKind, Pipeline, Settings
from respiration_ros.stages import estimation_stage


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def test_recorded_tracks_and_evidence_replay_to_the_same_status_without_pixels():
    def gist(status):
        states = [(one.subject_id, one.state, one.reason) for one in status.subjects]
        return states, [one.occupancy for one in status.zones], [one.kind for one in status.alerts]

    steps = list(map(Pipeline().run_stages, long_hold()[:400]))
    estimation, monitor, replayed = estimation_stage(Settings()), MonitorStage(Settings()), []
    for step in steps:
        vitals = []
        if step.tracks:
            tracks = private.to_tracks(sent(private.tracks_message(step.tracks, "")))
            monitor.set_tracks(tracks)
            vitals += estimation.set_tracks(tracks)
        for evidence in step.evidence:
            message = sent(private.evidence_message(evidence, ""))
            vitals.append(estimation.update(private.to_evidence(message)))
        for one in vitals:
            monitor.add_vitals(one)
        replayed += [gist(monitor.status())] if vitals else []
    assert replayed == [gist(step.status) for step in steps if step.status]
    assert replayed[-1][2] == [AlertKind.APNEA]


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
