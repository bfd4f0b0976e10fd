import pytest

from respiration_ros.core.records.reasons import Visibility
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.output.mounting import mounting_advice

BREATHING = Vitals(stamp=0, state=State.BREATHING, rate_bpm=15)
WAITING = Vitals(stamp=0, state=State.WARMING_UP)
MOVING = Vitals(stamp=0, state=State.UNRELIABLE, reason=Visibility.MOVEMENT.value)


@pytest.mark.parametrize(
    ("reports", "verdict"),
    [
        ([MOVING] * 10 + [BREATHING] * 6, "good enough: breathing at 15"),
        (
            [MOVING] * 10 + [BREATHING] * 5,
            f"not good enough: {MOVING.reason}. Have them keep still",
        ),
        ([WAITING] * 14, "cannot tell after 14 s"),
        ([WAITING] * 15, "not good enough: no breath was seen"),
    ],
)
def test_the_verdict_follows_the_latest_reports(reports, verdict):
    assert mounting_advice(reports).startswith(verdict)
