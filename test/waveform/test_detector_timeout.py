import numpy as np

from respiration_ros.imaging.stamps import RESTART_GAP_S
from respiration_ros.waveform.detector_timeout import DetectorTimeout


def advanced(stamps, timeout=None):
    timeout = timeout or DetectorTimeout()
    for stamp in stamps:
        timeout.advance(stamp)
    return timeout


def images_until(seconds):
    return np.arange(round(10 * seconds) + 1) / 10


def test_the_detector_is_silent_after_2_3_s_of_images():
    assert not advanced(images_until(2.2)).is_silent
    assert advanced(images_until(2.4)).is_silent


def test_the_tracks_are_stale_only_after_the_gap_of_a_restart():
    silent = advanced(images_until(RESTART_GAP_S - 0.1))
    assert silent.is_silent and not silent.are_tracks_stale
    assert advanced(images_until(RESTART_GAP_S + 0.1)).are_tracks_stale


def test_a_gap_in_the_images_counts_as_0_3_s():
    assert not advanced(100 * np.arange(1, 8)).is_silent
    assert advanced(100 * np.arange(1, 9)).is_silent


def test_stamps_that_run_backward_do_not_end_a_silence():
    assert advanced([0.0], advanced(images_until(2.4))).is_silent


def test_a_silence_is_reported_at_once_and_then_every_second():
    timeout = DetectorTimeout()
    stamps = np.arange(20) / 4
    due = [stamp for stamp in stamps if advanced([stamp], timeout).is_report_due()]
    assert due == [2.5, 3.5, 4.5]


def test_tracks_end_a_silence():
    timeout = advanced(images_until(RESTART_GAP_S + 1))
    assert timeout.is_report_due()
    timeout.reset()
    assert not (timeout.is_silent or timeout.are_tracks_stale or timeout.is_report_due())
