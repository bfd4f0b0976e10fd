from dataclasses import replace

from respiration_ros.core.records.status import Alert, AlertKind, Status
from respiration_ros.output.alerts import AlertLog
from respiration_ros.pipeline import FrameResult


def add(log, time_s, *alerts):
    """Returns the onset and end of each changed episode. The first frame's stamp is 100."""
    result = FrameResult(None)
    result.status = Status(100 + time_s, alerts=alerts)
    return [(episode.onset_s, episode.end_s) for episode in log.add(result, time_s)]


def test_an_id_that_comes_again_with_another_onset_is_another_episode():
    log, alert = AlertLog(), Alert(id=1, kind=AlertKind.APNEA, onset=102)
    assert add(log, 5, alert) == [(2, None)]
    assert add(log, 6, alert) == []
    assert add(log, 9, replace(alert, onset=108)) == [(2, 9), (8, None)]
    assert add(log, 12) == [(8, 12)]
