from dataclasses import replace

from respiration_ros.core.records.reasons import Rhythm, View
from respiration_ros.core.records.vitals import State
from respiration_ros.estimation.states import Conditions, StateThresholds, decide_state


def test_each_row_of_the_table_overrides_those_below_it():
    conditions = Conditions(why_no_rate=Rhythm.TOO_FEW)
    assert decide_state(conditions) == (State.UNRELIABLE, Rhythm.TOO_FEW)
    for change, expected in [
        ({"is_flat": True}, (State.NO_BREATH_FOUND, None)),
        ({"is_warming_up": True}, (State.WARMING_UP, Rhythm.TOO_FEW)),
        ({"is_apnea": True}, (State.APNEA, None)),
        ({"has_rate": True}, (State.BREATHING, None)),
        ({"blocked_by": View.BLACK}, (State.UNRELIABLE, View.BLACK)),
    ]:
        conditions = replace(conditions, **change)
        assert decide_state(conditions) == expected


def test_a_breath_that_the_network_misses_is_large_enough_to_end_an_apnea():
    thresholds = StateThresholds()
    assert thresholds.apnea_share < thresholds.resumed_share < thresholds.absent_weight
