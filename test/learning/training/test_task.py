from types import SimpleNamespace

import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.learning.training.task import Split


def examples(people):
    return [SimpleNamespace(person=str(number)) for number in range(people) for _ in range(3)]


@pytest.mark.parametrize(("share", "people_held_out"), [(0.01, 1), (0.3, 3), (0.99, 9)])
def test_a_split_keeps_each_person_whole_and_somebody_on_each_side(share, people_held_out):
    trained, held_out = Split.by_person(examples(10), share, seed=0).apply(examples(10))
    assert (len(trained), len(held_out)) == (30 - 3 * people_held_out, 3 * people_held_out)
    assert not {example.person for example in trained} & {example.person for example in held_out}


def test_one_person_cannot_be_split_and_two_can():
    with pytest.raises(RespirationError, match="two people or more"):
        Split.by_person(examples(1), 0.5, seed=0)
    assert len(Split.by_person(examples(2), 0.5, seed=0).held_out) == 1
