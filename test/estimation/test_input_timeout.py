from respiration_ros.estimation.input_timeout import InputTimeout, Outage


def outages(*, has_subjects=None, has_evidence=False, ros_time=lambda at: at, clock_died=False):
    """Checks four times a second for 5 s. Tracks come each second if `has_subjects` is given."""
    timeout, found = InputTimeout(ros_time(0), 0), {}
    for tick in range(1, 21):
        steady, now = tick / 4, ros_time(tick / 4)
        if tick % 4 == 0 and has_subjects is not None:
            timeout.receive_tracks(now, steady, has_subjects=has_subjects)
        if tick % 4 == 0 and has_evidence:
            timeout.receive_from_extractor(now)
        if outage := timeout.check(now, steady, clock_died=clock_died):
            found[steady] = outage
    return found


def test_silence_is_reported_once_a_second_after_the_timeout():
    assert outages() == dict.fromkeys([2.75, 3.75, 4.75], Outage.IMAGES)
    assert outages(has_subjects=True, has_evidence=True) == {}


def test_the_extractor_is_missed_only_while_there_are_subjects():
    assert outages(has_subjects=True) == dict.fromkeys([3, 4, 5], Outage.EXTRACTOR)
    assert outages(has_subjects=False) == {}


def test_the_images_have_not_stopped_while_the_extractor_still_reports():
    assert outages(has_evidence=True) == {}


def test_a_paused_clock_is_no_outage_but_a_dead_one_is():
    assert outages(ros_time=lambda _: 7) == {}
    assert list(outages(ros_time=lambda _: 7, clock_died=True)) == [2.75, 3.75, 4.75]


def test_silence_is_timed_afresh_when_time_runs_backward():
    assert outages(ros_time=lambda at: at + 100 if at < 2 else at) == {4.75: Outage.IMAGES}


def test_a_stall_of_this_process_is_no_outage():
    assert InputTimeout(0, 0).check(10, 10, clock_died=False) is None
    assert InputTimeout(0, 0).check(10, 0.5, clock_died=False) is Outage.IMAGES
