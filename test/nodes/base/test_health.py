import pytest
from diagnostic_msgs.msg import DiagnosticStatus

from respiration_ros.nodes.base.health import Health

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


@pytest.mark.parametrize(
    ("fields", "active", "level", "message"),
    [
        ({"error": "broken"}, False, ERROR, "broken"),
        ({"bad": 1}, False, WARN, "not active"),
        ({"bad": 1, "dropped": 1}, True, WARN, "dropping bad input"),
        ({"dropped": 1, "lost": 1}, True, WARN, "overloaded: dropping frames"),
        ({"lost": 1, "idle": True}, True, WARN, "losing frames: overloaded, or a lossy link"),
        ({"idle": True}, True, OK, "idle"),
        ({"warning": "simulated"}, True, WARN, "no input"),
        ({"warning": "simulated", "received": 1}, True, WARN, "simulated"),
        ({"received": 1}, True, OK, "running"),
    ],
)
def test_the_most_serious_condition_is_reported(fields, active, level, message):
    health = Health()
    vars(health).update(fields)
    status = health.status("node", active=active)
    assert (status.level, status.message) == (level, message)


def test_a_fault_is_reported_once_and_missing_input_after_a_while(monotonic):
    health, messages = Health(), []
    health.received = health.bad = 1
    for interval_s in (1, 2.4, 0.2):
        monotonic.now += interval_s
        messages.append(health.status("node", active=True).message)
    assert messages == ["dropping bad input", "running", "no input"]
