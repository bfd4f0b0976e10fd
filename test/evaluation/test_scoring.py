import pytest

from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.scoring import score
from respiration_ros.pipeline import State, Vitals


def test_apnea_delay_misses_and_false_alarms():
    vitals = [
        Vitals(stamp=t, state=State.APNEA if 31 <= t < 42 or 90 <= t < 93 else State.UNRELIABLE)
        for t in range(100)
    ]
    figures = score(vitals, [], Reference(holds=((20, 40), (55, 75))), [(0, 100)]).figures()
    wanted = {
        "holds": 2,
        "holds_found": 1,
        "apnea_delay_s": 11,
        "worst_apnea_clear_s": 2,
        "false_apneas": 1,
    }
    assert {key: figures[key] for key in wanted} == wanted


@pytest.mark.parametrize(("length_s", "holds"), [(14, 0), (15, 1)])
def test_only_a_hold_of_fifteen_seconds_must_be_found(length_s, holds):
    vitals = [Vitals(stamp=second, state=State.UNRELIABLE) for second in range(50)]
    reference = Reference(holds=((20, 20 + length_s),))
    assert score(vitals, [], reference, [(0, 50)]).figures()["holds"] == holds
