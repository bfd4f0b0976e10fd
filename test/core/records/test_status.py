from dataclasses import replace

from respiration_ros.core.records.status import Alert, AlertKind, Status


def test_an_alert_has_changed_only_when_it_begins_or_ends():
    active = Alert(id=1, kind=AlertKind.APNEA, onset=0)
    ended = replace(active, active=False)
    before = Status(0, alerts=(active,))
    assert before.changed_alerts(None) == [active]
    assert Status(1, alerts=(replace(active, acknowledged=True),)).changed_alerts(before) == []
    assert Status(1, alerts=(ended,)).changed_alerts(before) == [ended]
    assert Status(1).changed_alerts(before) == [ended]
    assert Status(2).changed_alerts(Status(1, alerts=(ended,))) == []
