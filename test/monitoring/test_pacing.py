from dataclasses import replace

import pytest

from respiration_ros.core.records.status import Alert, AlertKind, Status
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.monitoring.pacing import StatusPacer, has_changed


def test_silence_is_counted_in_full_and_once_when_it_has_lasted():
    pacer = StatusPacer(0)
    counted = [pacer.silent_seconds(at, is_paused=False) for at in (1, 1.5, 1.75, 2)]
    assert counted == [0, 0, 1.75, 0.25]
    pacer.receive_vitals(2)
    assert pacer.silent_seconds(3, is_paused=False) == 0


@pytest.mark.parametrize(("at", "is_paused"), [(2, True), (10, False)], ids=["pause", "stall"])
def test_a_paused_clock_or_a_stalled_process_is_not_silence(at, is_paused):
    pacer = StatusPacer(0)
    assert pacer.silent_seconds(at, is_paused=is_paused) == 0
    assert pacer.silent_seconds(at + 0.25, is_paused=False) == 0.25


def test_the_status_is_due_each_second_but_is_not_repeated_in_a_pause():
    pacer = StatusPacer(0)
    assert pacer.is_due(0, is_paused=False)
    pacer.mark_sent(0)
    assert [pacer.is_due(at, is_paused=False) for at in (0.75, 0.99)] == [False, True]
    assert not pacer.is_due(1, is_paused=True)
    pacer.receive_vitals(0.5)
    assert pacer.is_due(1, is_paused=True)


def test_a_new_state_or_alert_is_sent_at_once_and_a_new_rate_is_not():
    vitals = Vitals(stamp=0, subject_id=1, state=State.BREATHING, rate_bpm=15)
    before = Status(0, (vitals,))
    assert not has_changed(Status(1, (replace(vitals, stamp=1, rate_bpm=20),)), before)
    assert has_changed(Status(0, (replace(vitals, state=State.APNEA),)), before)
    assert has_changed(
        replace(before, alerts=(Alert(id=1, kind=AlertKind.APNEA, onset=0),)), before
    )
    assert has_changed(replace(before, armed=True), before)
