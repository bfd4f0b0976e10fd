from dataclasses import replace

import numpy as np
import pytest
from support.peaks import peaks_at

from respiration_ros.core.records.evidence import Evidence
from respiration_ros.estimation.breath_log import BreathLog


def reported(log, stamp, peaks):
    """Passes one window to the log, and returns the stamps of the new breaths."""
    log.count(peaks, stamp, 4)
    evidence = Evidence(stamp=stamp, subject_id=1, method="fused", wave=np.empty(0))
    return [breath.stamp for breath in log.report(peaks, evidence)]


def test_a_breath_is_reported_once_although_its_times_shift():
    log = BreathLog()
    assert reported(log, 10, peaks_at([-6, -2])) == pytest.approx([3.8, 7.8])
    assert reported(log, 14, peaks_at([-9.9, -5.9, -2])) == pytest.approx([11.8])


@pytest.mark.parametrize(("fall", "count"), [(0.01, 0), (0.03, 1)])
def test_a_breath_counts_once_it_has_peaked(fall, count):
    log = BreathLog()
    assert len(reported(log, 10, [replace(peaks_at([-1])[0], fall=fall)])) == count
    assert log.last_start == pytest.approx(8.8)


def test_breaths_from_before_a_blocked_view_are_never_reported():
    log = BreathLog()
    log.skip_to(5)
    assert reported(log, 10, peaks_at([-6, -2])) == pytest.approx([7.8])


@pytest.mark.parametrize(("of_exhalations", "depth"), [(False, 1), (True, 0.5)])
def test_an_exhalation_gives_the_depth_only_on_request(of_exhalations, depth):
    log = BreathLog(depth_of_exhalations=of_exhalations)
    whole, rising = peaks_at([-4, -0.2])
    log.count([replace(whole, fall=0.5), replace(rising, fall=0)], 10, 4)
    assert log.depth.latest == depth
