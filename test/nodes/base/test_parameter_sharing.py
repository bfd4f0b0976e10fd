import time
from unittest.mock import Mock

from respiration_ros.nodes.base.parameter_sharing import ParameterSharing


def test_only_a_newer_value_is_applied_and_published():
    node, applied = Mock(), {}
    sharing = ParameterSharing(node, applied.update)
    for set_at, value, expected in ((5, 90, 90), (4, 0, 90), (5, 0, 90), (6, 180, 180)):
        sharing.merge({"rotate": (set_at, value)})
        assert applied == {"rotate": expected}
    assert node.create_publisher().publish.call_count == 2


def test_a_value_that_is_set_here_beats_one_from_a_clock_that_is_ahead():
    sharing, ahead = ParameterSharing(Mock(), Mock()), time.time_ns() + 10**12
    sharing.merge({"rotate": (ahead, 90)})
    sharing.share({"rotate": 180})
    assert sharing.known == {"rotate": (ahead + 1, 180)}
