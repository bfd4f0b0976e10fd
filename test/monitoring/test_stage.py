from dataclasses import replace

import pytest
from support.cabin import LEFT, REAR, RIGHT, SEATS, Cabin

from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.core.records.subjects import Role
from respiration_ros.core.records.tracks import Tracks, TrackState
from respiration_ros.pipeline import Settings, State, Vitals, Zone, load_settings


def test_an_apnea_outlasts_the_view_the_id_and_the_camera():
    cabin = Cabin().run(5, (LEFT, 15), (RIGHT, 15)).run(2, (LEFT, State.APNEA), (RIGHT, 15))
    assert cabin.run(5, (LEFT, "covered"), (RIGHT, 15)).alerts == [("apnea", 1, True)]
    assert cabin.run(100, (RIGHT, 15)).alerts == [("apnea", 1, True)]
    cabin.run(10, (RIGHT, State.NO_IMAGE))
    assert cabin.alerts == [("apnea", 1, True), ("unmonitored", 0, True)]
    # Every node has started again, and the ids have changed places.
    left, right = replace(LEFT, id=2, key=12), replace(RIGHT, id=1, key=11)
    cabin.run(5, (right, 15), (left, State.NO_BREATH_FOUND))
    assert cabin.alerts == [("apnea", 2, True), ("unmonitored", 0, False)]
    assert cabin.run(2, (right, 15), (left, 15)).alerts[0] == ("apnea", 2, False)


def test_an_alert_is_listed_until_it_has_ended_and_been_acknowledged():
    cabin = Cabin().run(1, (LEFT, State.APNEA)).run(3, (LEFT, 15)).run(1, (LEFT, State.APNEA))
    assert cabin.alerts == [("apnea", 1, False), ("apnea", 1, True)]
    cabin.monitor.alerts.acknowledge()
    assert cabin.run(1, (LEFT, State.APNEA)).alerts == [("apnea", 1, True)]
    assert cabin.run(2, (LEFT, 15)).alerts == []


def test_the_alert_of_somebody_gone_needs_both_an_acknowledgement_and_a_good_view():
    cabin = Cabin(unmonitored_s=3600).run(1, (LEFT, State.APNEA))
    assert cabin.run(100, State.NO_SUBJECT).alerts == [("apnea", 1, True)]
    cabin.run(1, View.BLACK).monitor.alerts.acknowledge()
    assert cabin.run(100, View.BLACK).alerts == [("apnea", 1, True)]
    assert cabin.run(62, State.NO_SUBJECT).alerts == []


def test_an_acknowledged_rate_alert_does_not_release_somebody_who_is_hidden_later():
    cabin = Cabin(rate_low_bpm=8).run(20, (LEFT, 6))
    assert cabin.monitor.alerts.acknowledge() == 1
    cabin.run(200, (replace(LEFT, state=TrackState.HIDDEN), "covered"))
    assert cabin.alerts == [("rate_low", 1, True), ("unmonitored", 1, True)]
    assert cabin.occupancy == ["unknown"]
    cabin.monitor.alerts.acknowledge()
    assert cabin.run(2, State.NO_SUBJECT).alerts == []


def test_an_empty_watched_zone_raises_nothing_and_a_person_without_breath_does():
    cabin = Cabin(zones=SEATS, armed=True).run(100, (REAR, "too little texture"))
    assert (cabin.alerts, cabin.occupancy) == ([], ["empty", "unknown"])
    assert cabin.run(1, (REAR, State.NO_BREATH_FOUND)).occupancy == ["empty", "empty"]
    cabin.monitor.armed = False
    cabin.run(1, (replace(LEFT, zone="left"), State.NO_BREATH_FOUND), (REAR, 30))
    assert (cabin.alerts, cabin.occupancy) == (
        [("no_breath_found", 1, True)],
        ["occupied", "alive"],
    )


@pytest.mark.parametrize(
    ("report", "occupancy"),
    [
        (State.NO_SUBJECT, "empty"),
        (State.WARMING_UP, "unknown"),
        (View.FEATURELESS, "unknown"),
        (State.NO_IMAGE, "unknown"),
        ((LEFT, State.WARMING_UP), "occupied"),
        ((LEFT, "camera shake"), "occupied"),
        ((LEFT, "movement"), "occupied"),
        ((replace(LEFT, moves=True), "movement"), "alive"),
        ((replace(LEFT, state=TrackState.HIDDEN), "out of sight"), "unknown"),
        ((replace(REAR, zone=""), "movement"), "unknown"),
    ],
)
def test_occupancy(report, occupancy):
    assert Cabin().run(20, report).occupancy == [occupancy]


def test_a_rate_must_stay_beyond_its_zones_limit_and_does_not_flap():
    cot = Zone("cot", (0, 0, 1, 1), rate_high_bpm=60)
    cabin, child = Cabin(zones=(cot,), rate_low_bpm=8, rate_high_bpm=25), replace(LEFT, zone="cot")
    assert cabin.run(30, (child, 40)).run(10, (child, 65)).run(1, (child, 58)).alerts == []
    for _ in range(3):
        assert cabin.run(15, (child, 65)).run(5, (child, 58)).alerts == [("rate_high", 1, True)]
    assert cabin.run(15, (child, 6)).alerts == [("rate_high", 1, False), ("rate_low", 1, True)]


def test_somebody_without_a_sign_of_life_is_unmonitored_whatever_their_ids():
    cabin = Cabin(unmonitored_s=30).run(20, (LEFT, "movement"))
    assert cabin.alerts == []
    again = replace(LEFT, id=5, key=5)
    assert cabin.run(15, (again, State.WARMING_UP)).alerts == [("unmonitored", 5, True)]
    assert cabin.run(2, (again, 15)).alerts == [("unmonitored", 5, False)]


def test_a_silent_estimator_is_an_alert():
    monitor = Cabin().run(20, (LEFT, 15)).monitor
    monitor.wait(6, 0)
    status = monitor.status()
    assert [one.detail for one in status.active_alerts] == ["rate estimator silent"]
    assert (status.subjects, status.zones[0].occupancy) == ((), "unknown")


def test_a_gap_in_a_recording_raises_what_it_would_have_live():
    cabin = Cabin().run(20, (LEFT, 15))
    cabin.stamp += 20
    assert cabin.run(1, (LEFT, 15)).alerts == [("unmonitored", 0, False)]
    assert cabin.monitor.status().alerts[0].detail == "no image"


def test_a_seat_is_not_empty_when_somebody_stopped_breathing_there_and_was_lost():
    child = replace(RIGHT, zone="rear")
    cabin = Cabin(armed=True, zones=SEATS).run(10, (child, 30)).run(3, (child, State.APNEA))
    cabin.run(30, (REAR, State.WARMING_UP)).run(50, (REAR, State.NO_BREATH_FOUND))
    assert cabin.occupancy == ["empty", "unknown"]
    assert cabin.alerts == [("left_behind", 2, True), ("apnea", 2, True)]
    cabin.monitor.alerts.acknowledge()
    assert cabin.run(15, (REAR, State.NO_BREATH_FOUND)).alerts == []


def test_a_late_message_does_not_hand_an_apnea_to_somebody_else():
    cabin = Cabin().run(3, (LEFT, State.APNEA), (RIGHT, 15)).run(3, (RIGHT, 15))
    cabin.monitor.set_tracks(Tracks(cabin.stamp))
    cabin.monitor.add_vitals(Vitals(stamp=cabin.stamp, subject_id=2, state=State.UNRELIABLE))
    assert cabin.run(9, (replace(RIGHT, id=7, key=7), 15)).alerts == [("apnea", 1, True)]


def test_an_alert_stays_with_its_id_in_another_place():
    cabin = Cabin().run(20, (LEFT, State.APNEA)).run(3, (LEFT, State.NO_IMAGE))
    assert cabin.run(9, (replace(RIGHT, id=1, key=1), 15)).alerts == [("apnea", 1, False)]


def test_left_behind_lasts_until_the_zone_is_empty():
    cabin = Cabin().run(20, (LEFT, 15))
    cabin.monitor.armed = True
    assert cabin.run(1, (LEFT, 15)).alerts == [("left_behind", 1, True)]
    assert cabin.run(30, (LEFT, View.BLACK)).alerts == [("left_behind", 1, True)]
    cabin.run(1, (replace(LEFT, state=TrackState.GONE), ""), State.WARMING_UP)
    assert cabin.run(2, State.NO_SUBJECT).alerts == [("left_behind", 1, False)]


def test_somebody_who_was_not_seen_to_go_is_still_left_behind():
    cabin = Cabin(armed=True).run(20, (LEFT, 15)).run(100, State.NO_SUBJECT)
    assert cabin.occupancy == ["unknown"]
    assert cabin.alerts == [("left_behind", 1, True), ("unmonitored", 1, True)]


def test_armed_covers_what_lies_outside_the_zones():
    outside = replace(RIGHT, role=Role.ATTENDANT)
    cabin = Cabin(armed=True, zones=SEATS[:1]).run(5, (outside, ""), State.NO_SUBJECT)
    assert (cabin.alerts, cabin.occupancy) == ([("left_behind", 2, True)], ["empty"])


def test_a_zone_is_alive_only_if_everybody_in_it_is():
    cabin = Cabin().run(20, (LEFT, 30), (RIGHT, 15))
    assert cabin.occupancy == ["alive"]
    assert cabin.run(11, (LEFT, "pause in breathing"), (RIGHT, 15)).occupancy == ["occupied"]


def test_a_new_id_every_second_resets_nothing():
    cabin = Cabin(unmonitored_s=30)
    for id_ in range(1, 33):
        cabin.run(1, (replace(LEFT, id=id_, key=id_), State.WARMING_UP))
    assert cabin.alerts == [("unmonitored", 32, True)]


def test_own_movement_keeps_the_clock_but_ends_no_apnea():
    talker = (replace(LEFT, moves=True), "movement")
    cabin = Cabin().run(200, talker)
    assert cabin.alerts == []
    assert cabin.run(1, (LEFT, State.APNEA)).run(20, talker).alerts == [("apnea", 1, True)]


def test_one_pause_is_one_apnea_whatever_comes_between():
    cabin = Cabin().run(9, (LEFT, 15))
    for between in ("movement", 15, "covered"):
        cabin.run(5, (LEFT, State.APNEA)).run(1, (LEFT, between))
    assert cabin.alerts == [("apnea", 1, True)]


def test_a_pause_after_gasps_that_gave_no_rate_is_a_new_alert():
    cabin = Cabin().run(9, (LEFT, 15)).run(5, (LEFT, State.APNEA))
    cabin.monitor.alerts.acknowledge()
    for since_s, id_ in ((40, 1), (11, 2)):
        cabin.run(15, (LEFT, "too few breaths so far"))
        pause = Vitals(stamp=cabin.stamp, subject_id=1, state=State.APNEA)
        cabin.monitor.add_vitals(replace(pause, seconds_since_breath=since_s))
        (alert,) = cabin.monitor.status().alerts
        assert (alert.id, alert.active, alert.acknowledged) == (id_, True, id_ == 1)


def test_the_words_of_a_reason_decide_nothing():
    words = ("movement", "out of sight", "image all black", "frozen image", "anything")
    cabins = [Cabin().run(5, (LEFT, 15)).run(70, (LEFT, one)) for one in words]
    outcomes = [(one.occupancy, one.alerts) for one in cabins]
    assert outcomes == [(["occupied"], [("unmonitored", 1, True)])] * len(words)


def test_an_animal_is_left_behind_only_when_armed_and_hides_no_person():
    cabin = Cabin(zones=SEATS[:1])
    cabin.objects = (SceneObject(Category.ANIMAL, LEFT.body),)
    assert (cabin.run(20, State.NO_SUBJECT).alerts, cabin.occupancy) == ([], ["empty"])
    cabin.monitor.armed = True
    assert cabin.run(1, State.NO_SUBJECT).alerts == [("left_behind", 0, True)]
    (alert,) = cabin.monitor.status().alerts
    assert (alert.zone, alert.detail) == ("left", "an animal is there")
    cabin.monitor.alerts.acknowledge()
    assert cabin.run(4, (replace(LEFT, zone="left"), 30)).alerts == [("left_behind", 1, True)]
    assert not cabin.monitor.status().alerts[0].acknowledged


def test_one_alert_is_acknowledged_alone_and_asks_again_while_it_lasts():
    both = (LEFT, State.APNEA), (RIGHT, State.APNEA)
    cabin = Cabin(remind_s=90).run(1, *both)
    assert cabin.monitor.alerts.acknowledge(2) == 1
    assert cabin.run(89, *both).acknowledged == [False, True]
    assert cabin.run(1, *both).acknowledged == [False, False]
    never = Cabin().run(1, *both)
    never.monitor.alerts.acknowledge()
    assert never.run(1000, *both).acknowledged == [True, True]


def test_alerts_of_people_long_gone_do_not_pile_up():
    cabin = Cabin()
    for id_ in range(1, 31):
        one = replace(LEFT, id=id_, key=id_)
        cabin.run(3, (one, State.NO_BREATH_FOUND)).run(1, (replace(one, state=TrackState.GONE), ""))
        cabin.run(20, State.NO_SUBJECT)
    assert cabin.alerts[-1] == ("no_breath_found", 30, True)
    assert cabin.run(600, State.NO_SUBJECT).alerts == [("no_breath_found", 30, False)]


@pytest.mark.parametrize("name", ["bedside", "cabin", "robot"])
@pytest.mark.parametrize(
    ("rate", "kinds"), [(8, ["rate_low"]), (9, []), (24, []), (25, ["rate_high"])]
)
def test_an_adults_limits_are_those_of_news2(name, rate, kinds):
    given = load_settings(name)
    cabin = Cabin(rate_low_bpm=given.rate_low_bpm, rate_high_bpm=given.rate_high_bpm)
    assert [kind for kind, *_ in cabin.run(20, (LEFT, rate)).alerts] == kinds


def test_a_removed_zone_is_forgotten_although_the_detector_knew_of_it_first():
    cabin = Cabin().run(5, (replace(LEFT, zone="left"), 15))
    cabin.monitor.adjust(Settings(zones=SEATS[:1]))
    cabin.run(2, (replace(LEFT, zone="left"), 15)).monitor.adjust(Settings())
    assert cabin.run(20, (LEFT, 15)).occupancy == ["alive"]
    assert [zone.name for zone in cabin.monitor.status().zones] == [""]


def test_a_monitor_without_zones_keeps_the_names_in_the_tracks_while_the_detector_has_zones():
    cabin = Cabin().run(5, (replace(LEFT, zone="left"), 15))
    cabin.run(5, (replace(LEFT, role=Role.ATTENDANT), 15))
    assert [zone.name for zone in cabin.monitor.status().zones] == ["left"]

    # The detector's zones are removed, so the same person is monitored outside any zone.
    assert cabin.run(20, (LEFT, 15)).occupancy == ["alive"]
    assert [zone.name for zone in cabin.monitor.status().zones] == [""]
