from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.dashboard.history import StatusHistory


def test_the_history_keeps_ten_minutes_and_hides_no_short_apnea():
    history = StatusHistory()
    for second in range(900):
        state = State.APNEA if second == 701 else State.BREATHING
        history.add((Vitals(stamp=0, subject_id=1, state=state),), second)
    bins = history.of(1, 899)
    assert len(bins) == 120 and [age for age, state, _ in bins if state is State.APNEA] == [195]
