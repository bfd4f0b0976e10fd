import pytest

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.evaluation.recorded import _truths
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.suite import Recording
from respiration_ros.evaluation.trial import Outcome, Trial


@pytest.mark.parametrize(("people", "own", "others"), [(1, {1, 2, 3}, set()), (2, {2, 3}, {1})])
def test_the_reference_is_of_whoever_is_in_view_the_longest(people, own, others):
    subjects = {
        id_: Subject(id_, body=Box(x, 0, 50, 50)) for id_, x in {1: 0, 2: 99, 3: 104}.items()
    }
    outcome = Outcome()
    outcome.vitals[2].append(Vitals(stamp=0, subject_id=2, state=State.WARMING_UP))
    recording = Recording("a", Settings(), Reference(intervals=((0, 9, 15),)), people=people)
    truths = _truths(recording, Trial({}, subjects), outcome)
    assert [set(truth.ids) for truth in truths] == [own, others]
