from dataclasses import replace

import pytest

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import FIRST_SEARCH_S, Track, TrackState
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.occupancy import ZoneMonitor
from respiration_ros.monitoring.occupant import Occupant
from respiration_ros.tracking.registry import RegistryEntry

BED = Zone("bed", (0, 0, 1, 1))
WATCHED = {"kind": TrackKind.WATCHED, "state": TrackState.TENTATIVE}


def occupant(verdict=State.UNRELIABLE, **fields):
    person = Occupant(RegistryEntry(Track(1, key=1, **fields)), 0, Alerts())
    person.add_vitals(Vitals(stamp=0, state=verdict), 0, (0, 0))
    return person


def monitor_of(zone, alerts=None):
    monitor = ZoneMonitor(zone.name, alerts or Alerts())
    monitor.set_zone(zone, 0)
    return monitor


def occupancy(monitor, *inside, now=0, **flags):
    monitor.update(
        now, inside, **{"has_good_view": True, "is_searched": True, "armed": False} | flags
    )
    return monitor.status.occupancy


def test_empty_needs_a_good_view_and_a_search():
    assert occupancy(monitor_of(BED)) == "empty"
    assert occupancy(monitor_of(BED), has_good_view=False) == "unknown"
    assert occupancy(monitor_of(BED), is_searched=False) == "unknown"


def test_the_person_of_whom_least_is_known_decides():
    monitor, breathing = monitor_of(BED), occupant(State.BREATHING)
    assert occupancy(monitor, breathing) == "alive"
    assert occupancy(monitor, breathing, occupant()) == "occupied"
    assert occupancy(monitor, breathing, occupant(state=TrackState.HIDDEN)) == "unknown"


def test_a_watched_zone_is_empty_only_without_breath_or_after_somebody_has_left():
    monitor = monitor_of(replace(BED, watch=True))
    assert occupancy(monitor, occupant(**WATCHED)) == "unknown"
    assert occupancy(monitor, occupant(State.NO_BREATH_FOUND, **WATCHED)) == "empty"
    assert occupancy(monitor, occupant()) == "occupied"
    assert occupancy(monitor, occupant(**WATCHED)) == "empty"


def test_a_changed_region_is_unknown_until_it_has_been_searched():
    monitor = monitor_of(BED)
    monitor.set_zone(replace(BED, region=(0, 0, 0.5, 1)), 100)
    assert occupancy(monitor, now=99 + FIRST_SEARCH_S) == "unknown"
    assert occupancy(monitor, now=100 + FIRST_SEARCH_S) == "empty"


@pytest.mark.parametrize(
    ("fields", "now", "details"),
    [
        ({}, 1, []),
        ({}, 2, ["somebody is there"]),
        ({"verdict": State.BREATHING}, 0, ["somebody is there, and alive"]),
        ({"state": TrackState.HIDDEN}, 2, ["somebody was not seen to go"]),
    ],
)
def test_left_behind_needs_a_sign_of_life_or_two_seconds(fields, now, details):
    alerts = Alerts()
    occupancy(monitor_of(BED, alerts), occupant(**fields), now=now, armed=True)
    assert [alert.detail for alert in alerts.listed.values()] == details
