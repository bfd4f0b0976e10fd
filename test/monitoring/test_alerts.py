from respiration_ros.core.records.status import AlertKind
from respiration_ros.monitoring.alerts import Alerts


def raised(count):
    alerts = Alerts()
    for _ in range(count):
        alerts.begin(AlertKind.APNEA, "")
    return alerts


def test_only_an_alert_that_has_ended_and_been_acknowledged_leaves_the_list():
    alerts = raised(3)
    alerts.end(1)
    alerts.end(3)
    assert [alerts.acknowledge(id_) for id_ in (2, 2, 3, 9)] == [1, 0, 1, 0]
    assert list(alerts.listed) == [1, 2]
    assert alerts.begin(AlertKind.APNEA, "") == 4


def test_the_oldest_ended_alerts_are_dropped_but_no_active_one():
    alerts = raised(202)
    for id_ in range(2, 202):
        alerts.amend(id_, active=False)
    alerts.end(202)
    assert list(alerts.listed) == [1, *range(3, 203)]


def test_of_orphaned_alerts_the_newest_of_each_kind_and_zone_stays():
    alerts = raised(3)
    alerts.begin(AlertKind.APNEA, "", zone="cot")
    alerts.begin(AlertKind.RATE_LOW, "")
    for id_ in range(1, 6):
        alerts.end(id_)
    alerts.orphan([2, 3, 4, 5])
    assert list(alerts.listed) == [1, 3, 4, 5]


def test_a_reminder_is_timed_from_the_acknowledgement_even_over_a_restart():
    before, alerts = raised(1), Alerts()
    before.acknowledge()
    before.now = 30
    alerts.restore(before.saved(), before.last_id, down_s=50)
    for now, after_s, is_acknowledged in [(9, 90, True), (10, 0, True), (10, 90, False)]:
        alerts.now = now
        alerts.remind(after_s)
        assert alerts.listed[1].acknowledged is is_acknowledged
