import pytest

from respiration_ros.sources.schedule import MAX_LATENESS_S, Schedule


@pytest.mark.parametrize(("live", "late_s"), [(False, -0.4), (True, 0)])
def test_only_a_recording_is_held_back_until_it_is_due(live, late_s):
    assert Schedule(7.0, 100.0, live=live).lateness(7.5, 100.1) == pytest.approx(late_s)


@pytest.mark.parametrize(("reading_s", "lost"), [(0.05, False), (0.12, True)])
def test_after_a_stall_it_is_lost_only_if_dropping_does_not_catch_up(reading_s, lost):
    schedule = Schedule(0.0, 0.0, live=False)
    late = [schedule.lateness(index / 10, 2 + index * reading_s) for index in range(1, 40)]
    assert late[0] > MAX_LATENESS_S
    assert (schedule.cannot_catch_up, late[-1] > MAX_LATENESS_S) == (lost, lost)


def test_a_camera_with_a_slow_clock_is_never_late():
    schedule = Schedule(0.0, 0.0, live=True)
    assert max(schedule.lateness(second, 1.0002 * second) for second in range(1, 86400)) < 0.01


def test_a_camera_that_falls_behind_faster_than_a_clock_drifts_is_late():
    schedule = Schedule(0.0, 0.0, live=True)
    assert (
        max(schedule.lateness(second, 1.01 * second) for second in range(1, 100)) > MAX_LATENESS_S
    )
