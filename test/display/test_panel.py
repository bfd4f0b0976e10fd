import pytest

from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.display.board import Entry
from respiration_ros.display.panel import Panel
from respiration_ros.display.style import ALERT_COLOUR


@pytest.mark.parametrize("state", [State.APNEA, State.UNRELIABLE])
def test_an_apnea_is_shown_even_if_not_every_card_fits(state):
    entries = [Entry(Subject(number)) for number in range(1, 12)]
    entries.append(Entry(Subject(12), Vitals(stamp=0, state=state)))
    panel = Panel().draw(entries, None, 0, height=200)
    assert (panel == ALERT_COLOUR).all(axis=2).any() == (state is State.APNEA)
