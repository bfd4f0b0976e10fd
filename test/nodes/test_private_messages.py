import pytest
from rclpy.serialization import deserialize_message, serialize_message

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.tracks import BreathingLevel, Finding, Findings
from respiration_ros.nodes.messages.private_messages import findings_message, to_findings


@pytest.mark.parametrize(
    ("region", "sent"),
    [(Box(10, -4, 30, 20), Box(10, 0, 30, 16)), (Box(-50, 5, 30, 20), Box())],
    ids=["partly above", "wholly beside"],
)
def test_a_region_that_reaches_beyond_the_picture_can_be_sent(region, sent):
    message = findings_message(
        Findings(1.0, (Finding(1, BreathingLevel.BREATHING, region),)), "camera"
    )
    received = deserialize_message(serialize_message(message), type(message))
    assert to_findings(received).findings[0].region == sent
