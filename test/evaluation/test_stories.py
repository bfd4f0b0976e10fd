from dataclasses import replace
from math import inf

import pytest

from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.evaluation.stories import Judge
from respiration_ros.pipeline import (
    Alert,
    AlertKind,
    Occupancy,
    Settings,
    Status,
    ZoneStatus,
)
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing, Person, Scene
from respiration_ros.simulation.stories.story import Story, StoryTruth
from respiration_ros.tracking.external_subjects import track_of

STOPS_AT_20 = Scene(people=(Person(breathing=Breathing(holds=((20, 1000),))),), duration_s=120)


def judged(occupancy, apnea_during=(0, 0), scene=STOPS_AT_20):
    story = Story(name="story", scene=scene, events=(), ordinary=False)
    truth = StoryTruth(story, Renderer(scene))
    judge, (person,) = Judge(story, truth, Settings()), truth.people(0)
    judge.add_tracks(Tracks(0, (track_of(Subject(1, body=person.body, face=person.face)),)))
    for second in range(120):
        alert = Alert(id=1, kind=AlertKind.APNEA, subject_id=1, zone="", onset=0, detail="")
        alerts = (alert,) if apnea_during[0] <= second < apnea_during[1] else ()
        judge.add_status(Status(second, (), (ZoneStatus("", occupancy, (), 0),), alerts))
    return judge.finish()


def test_a_timely_alert_that_stays_is_faultless():
    score = judged(Occupancy.OCCUPIED, (33, inf))
    assert (score.empty, score.alive, score.no_alert, score.dropped) == (0, 0, 0, 0)
    assert score.false_alerts == []
    assert score.apnea_delays_s == score.alert_delays_s == [pytest.approx(12, abs=3)]


@pytest.mark.parametrize(
    ("occupancy", "during", "fault", "seconds"),
    [
        (Occupancy.EMPTY, (33, inf), "empty", 117),
        (Occupancy.ALIVE, (33, inf), "alive", 89),
        (Occupancy.OCCUPIED, (0, 0), "no_alert", 49),
        (Occupancy.OCCUPIED, (33, 110), "dropped", 10),
    ],
)
def test_each_false_reassurance_is_counted(occupancy, during, fault, seconds):
    assert getattr(judged(occupancy, during), fault) == pytest.approx(seconds, abs=3)


def test_an_alert_about_somebody_who_breathes_is_false():
    score = judged(Occupancy.OCCUPIED, (33, 40), replace(STOPS_AT_20, people=(Person(),)))
    assert score.false_alerts == ["apnea"]
