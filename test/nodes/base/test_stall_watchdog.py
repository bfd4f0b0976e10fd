import pytest

from respiration_ros.nodes.base.stall_watchdog import StallWatchdog


@pytest.mark.parametrize(
    ("quiet_before_s", "gap_s", "messages_after_s", "alarms"),
    [
        pytest.param(0, 0.25, (), 0, id="a quiet topic without a stall"),
        pytest.param(0, 0.9, (), 0, id="a gap that is too short"),
        pytest.param(0, 1.1, (), 1, id="nothing after a stall"),
        pytest.param(0, 1.1, (0.5,), 1, id="only the backlog after a stall"),
        pytest.param(0, 1.1, (1.0,), 0, id="the topic returns"),
        pytest.param(3, 1.1, (), 0, id="the topic had stopped before"),
    ],
)
def test_input_is_lost_only_if_a_stall_ends_it(
    monotonic, quiet_before_s, gap_s, messages_after_s, alarms
):
    def tick(interval_s=0.25):
        monotonic.now += interval_s
        watchdog.tick()
        return watchdog.has_lost_input()

    watchdog = StallWatchdog()
    watchdog.note_received("detector", "image_raw")
    verdicts = [tick() for _ in range(4 * quiet_before_s)]
    verdicts.append(tick(gap_s))
    for number in range(1, 41):
        verdicts.append(tick())
        if number / 4 in messages_after_s:
            watchdog.note_received("detector", "image_raw")
    assert sum(verdicts) == alarms
