import pytest

from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.input_watchdog import InputWatchdog


@pytest.mark.parametrize(
    ("good_s", "is_working", "onset"),
    [
        pytest.param(0, False, 15, id="down from the start"),
        pytest.param(20, False, 25, id="down later"),
        pytest.param(20, True, 80, id="a poor view"),
    ],
)
def test_one_alert_is_raised_when_due_and_ends_with_a_good_view(good_s, is_working, onset):
    watchdog = InputWatchdog(alerts := Alerts())
    for now in range(1, 100):
        alerts.stamp, is_good = now, now <= good_s
        watchdog.update(now, 60, "why", is_working=is_working or is_good, has_good_view=is_good)
    (alert,) = alerts.listed.values()
    assert (alert.kind, alert.onset, alert.detail) == ("unmonitored", onset, "why")
    assert alert.active
    watchdog.update(100, 60, "", is_working=True, has_good_view=True)
    assert not alerts.listed[alert.id].active
