import numpy as np
from support.boards import board

from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.core.records.vitals import Signal, State
from respiration_ros.display.board import Board


def test_an_old_rate_is_not_shown():
    assert board().entries(51)[0].vitals.state is State.BREATHING
    assert board().entries(55)[0].vitals.state is State.UNRELIABLE


def test_the_played_waveform_has_no_jump_where_a_signal_revises_the_past():
    board, played = Board(), []
    board.set_subjects(Subjects(0, (Subject(1),)))
    for second in range(30, 40):
        times = second - np.arange(300)[::-1] / 10
        revision = 0.3 * (-1) ** second * (times > second - 4)
        board.add_signal(Signal(second, 1, "fused", 10, np.sin(times) + revision, noise=0.01))
        played += [board.entries()[0].playback_value(second + tenth / 10) for tenth in range(10)]
    assert np.ptp(played) > 1
    assert np.abs(np.diff(played)).max() < 0.2
