"""A Board with one subject, for the tests of the views."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.core.records.vitals import Signal, State, Vitals
from respiration_ros.display.board import Board

HOSTILE = "<script>document.title='run'</script>[red]$x^$"

PERSON = Subject(
    1,
    HOSTILE,
    confidence=0.9,
    body=Box(40, 10, 80, 110),
    face=Box(60, 15, 40, 45),
    chest=Box(45, 60, 70, 60),
)


def board(state=State.BREATHING):
    board = Board()
    board.set_subjects(Subjects(50, (PERSON,)))
    board.add_signal(Signal(50, 1, "fused", 10, np.sin(np.arange(450) / 6), noise=0.01))
    board.add_vitals(
        Vitals(
            stamp=50,
            subject_id=1,
            state=state,
            rate_bpm=15.9 if state is State.BREATHING else np.nan,
            confidence=0.9,
        )
    )
    return board
