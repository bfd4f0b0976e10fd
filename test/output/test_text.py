import pytest

from respiration_ros.core.records.status import Alert, AlertKind
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.output.text import RunSummary, alert_words


@pytest.mark.parametrize(
    ("owner", "words"),
    [({}, "apnea: 20 s"), ({"subject_id": 3, "zone": "a\nb"}, r"apnea, subject 3, a\nb: 20 s")],
)
def test_an_alert_names_only_what_it_has_and_stays_on_one_line(owner, words):
    assert alert_words(Alert(id=1, kind=AlertKind.APNEA, onset=0, detail="20 s", **owner)) == words


def test_the_summary_says_nobody_only_after_warming_up():
    summary = RunSummary()
    summary.add(Vitals(stamp=0, state=State.WARMING_UP))
    assert summary.lines() == [
        "Nobody was found, but it was too early to say that nobody is there."
    ]
    summary.add(Vitals(stamp=1, state=State.NO_SUBJECT))
    assert summary.lines() == ["Nobody was in view for 1 s."]
