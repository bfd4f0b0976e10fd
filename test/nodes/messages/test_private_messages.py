import pytest
from rclpy.serialization import deserialize_message, serialize_message
from support.clips import long_hold

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.tracks import BreathingLevel, Finding, Findings
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.nodes.messages.private_messages import (
    evidence_message,
    findings_message,
    to_evidence,
    to_findings,
    to_tracks,
    tracks_message,
)
from respiration_ros.pipeline import AlertKind, Pipeline, Settings
from respiration_ros.stages import estimation_stage


@pytest.mark.parametrize(
    ("region", "expected"),
    [(Box(10, -4, 30, 20), Box(10, 0, 30, 16)), (Box(-50, 5, 30, 20), Box())],
    ids=["partly above", "wholly beside"],
)
def test_a_region_that_reaches_beyond_the_picture_can_be_sent(region, expected):
    message = findings_message(
        Findings(1.0, (Finding(1, BreathingLevel.BREATHING, region),)), "camera"
    )
    received = deserialize_message(serialize_message(message), type(message))
    assert to_findings(received).findings[0].region == expected


def round_trip(message):
    return deserialize_message(serialize_message(message), type(message))


def test_recorded_tracks_and_evidence_replay_to_the_same_status_without_pixels():
    def summary(status):
        states = [(one.subject_id, one.state, one.reason) for one in status.subjects]
        return states, [one.occupancy for one in status.zones], [one.kind for one in status.alerts]

    results = list(map(Pipeline().run_stages, long_hold()[:400]))
    estimation, monitor, replayed = estimation_stage(Settings()), MonitorStage(Settings()), []
    for result in results:
        vitals = []
        if result.tracks:
            tracks = to_tracks(round_trip(tracks_message(result.tracks, "")))
            monitor.set_tracks(tracks)
            vitals += estimation.set_tracks(tracks)
        for evidence in result.evidence:
            message = round_trip(evidence_message(evidence, ""))
            vitals.append(estimation.update(to_evidence(message)))
        for one in vitals:
            monitor.add_vitals(one)
        replayed += [summary(monitor.status())] if vitals else []
    assert replayed == [summary(result.status) for result in results if result.status]
    assert replayed[-1][2] == [AlertKind.APNEA]
