from dataclasses import replace

import pytest
from support.nights import Sleeper, night_of, timed_results

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.vitals import State
from respiration_ros.report.recorder import Recorder
from respiration_ros.report.summary import Summary


def test_an_empty_watched_zone_is_nobody():
    def watched(result):
        zone = replace(result.subjects.subjects[0], kind=TrackKind.WATCHED)
        result.subjects, result.status = replace(result.subjects, subjects=(zone,)), None
        result.vitals = [replace(result.vitals[0], state=State.NO_BREATH_FOUND)]
        return result

    night = night_of(
        (watched(result), at) for result, at in timed_results([Sleeper(1, 0, 60, "cot")], 60)
    )
    assert [(one.name, Summary.of(night, one).present_s) for one in night.places] == [("cot", 0)]


def test_more_than_fourteen_days_are_refused():
    recorder, (result, _) = Recorder(), next(timed_results([], 1))
    recorder.add(result, 14 * 86400)
    with pytest.raises(RespirationError, match="more than 14 days"):
        recorder.add(result, 14 * 86400 + 1)
