from respiration_ros.core.config.settings import Settings
from respiration_ros.evaluation.endurance import endurance


def test_each_round_brings_two_new_people():
    figures = list(endurance(0.1, Settings()))

    assert [(one["minutes"], one["people_so_far"]) for one in figures] == [(3, 2), (6, 4)]
