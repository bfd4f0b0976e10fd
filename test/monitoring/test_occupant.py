from dataclasses import replace

import pytest

from respiration_ros.core.records.status import AlertKind
from respiration_ros.core.records.tracks import Track
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.occupant import Occupant
from respiration_ros.tracking.registry import RegistryEntry


def newcomer(alerts=None):
    return Occupant(RegistryEntry(Track(1, key=1)), 0, alerts or Alerts())


def active_after(person, times, state=State.BREATHING, rate_bpm=15):
    """Gives vital signs at these times, with limits of 8 and 25. Returns the active alerts."""
    for now in times:
        person.add_vitals(Vitals(stamp=now, state=state, rate_bpm=rate_bpm), now, (8, 25))
    return list(person.alert_ids)


def test_an_apnea_alerts_at_once_and_ends_after_two_seconds_of_breathing():
    person = newcomer()
    assert active_after(person, [1], State.APNEA) == ["apnea"]
    assert active_after(person, [2]) == ["apnea"] and not person.is_alive(2)
    assert active_after(person, [3]) == [] and person.is_alive(12.9)
    assert not person.is_alive(13)


@pytest.mark.parametrize(("beyond", "limit", "kind"), [(7, 8, "rate_low"), (26, 25, "rate_high")])
def test_fifteen_rates_raise_an_alert_and_ten_end_it(beyond, limit, kind):
    person = newcomer()
    assert active_after(person, range(14), rate_bpm=beyond) == []
    assert active_after(person, [14], rate_bpm=beyond) == [kind]
    assert active_after(person, range(15, 24), rate_bpm=limit) == [kind]
    assert active_after(person, [24], rate_bpm=limit) == []


@pytest.mark.parametrize(("gap_s", "kinds"), [(30, ["rate_high"]), (31, [])])
def test_a_long_gap_restarts_the_count_of_rates(gap_s, kinds):
    assert active_after(newcomer(), [*range(14), 13 + gap_s], rate_bpm=30) == kinds


@pytest.mark.parametrize(("gap_s", "is_alive"), [(7, True), (8, False)])
def test_movement_is_a_sign_of_life_only_if_it_soon_comes_again(gap_s, is_alive):
    person = newcomer()
    person.entry.track = replace(person.track, moves=True)
    person.update_from_track(0)
    person.update_from_track(gap_s)
    assert person.is_alive(gap_s) is is_alive


@pytest.mark.parametrize(
    ("state", "now", "kinds"),
    [
        (State.UNRELIABLE, 59, []),
        (State.UNRELIABLE, 60, ["unmonitored"]),
        (State.APNEA, 60, ["apnea"]),
    ],
)
def test_unmonitored_is_raised_when_due_unless_a_graver_alert_is_active(state, now, kinds):
    person = newcomer()
    active_after(person, [1], state)
    person.check_unmonitored(now, 60)
    assert list(person.alert_ids) == kinds


def test_leaving_ends_an_apnea_only_after_ten_minutes():
    person = newcomer()
    person.check_unmonitored(60, 60)
    assert active_after(person, [61], State.APNEA) == ["unmonitored", "apnea"]
    assert not person.update_after_leaving(100) and not person.update_after_leaving(699)
    assert list(person.alert_ids) == ["apnea"]
    assert person.update_after_leaving(700) and person.alert_ids == {}


def test_a_merge_keeps_the_older_of_two_alerts():
    alerts = Alerts()
    older, newer = newcomer(alerts), newcomer(alerts)
    active_after(older, [1], State.APNEA)
    active_after(newer, [2], State.APNEA)
    older.merge(newer)
    assert older.alert_ids == {AlertKind.APNEA: 1}
    assert [alert.active for alert in alerts.listed.values()] == [True, False]
